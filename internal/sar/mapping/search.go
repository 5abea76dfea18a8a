package mapping

import (
	"cmp"
	"image"
	"math"
	"slices"

	"rosar/internal/sar/pose"
)

const (
	// searchReach is the farthest, in metres, that a lost rover is looked for.
	searchReach = 3.0
	// probeReach is the farthest return that the search uses, in metres. searchTurn moves it by a surfel's side.
	probeReach = 6.0
	searchTurn = surfelSide / probeReach
	// leastProbes is how many squares of surface, 2 m in all, must be in view to tell one place from another.
	leastProbes = 12
	// candidates is how many of the best poses are refined and compared.
	candidates = 8
	// Poses that are further apart than these, in metres and radians, are rivals.
	rivalPlace, rivalYaw = 2 * surfelSide, 4 * searchTurn
)

// These are shares of the probes. A pose is found if it scores leastScore and beats every rival by clearLead: views of
// other rooms lead by up to 0.11. One that is expected anyway needs no lead, but likelyScore.
const leastScore, clearLead, likelyScore = 0.3, 0.15, 0.5

// agreement counts the probes that lie on a mapped surface, and those that lie on free ground.
type agreement struct{ fits, clashes int }

func (t agreement) score() int { return t.fits - t.clashes }

// contradicts reports whether a view cannot be of this place.
func (t agreement) contradicts() bool { return t.clashes >= leastProbes && t.clashes > t.fits }

type candidate struct {
	belief
	score int
}

// searcher finds a view in the map with no first guess, by correlative scan matching (Olson, 2009).
type searcher struct {
	*surfels
	probes []complex128 // the view's returns, one to a square
	taken  []bool
	field  []int8  // what a probe scores in each square about the last known pose
	sums   []int16 // for each shift
	best   []candidate
}

// take thins a view's returns, so that each stretch of surface counts alike.
func (s *searcher) take(v *view) {
	const half = int(probeReach/surfelSide+0.5) + 1
	s.taken = slices.Grow(s.taken[:0], 4*half*half)[:4*half*half]
	clear(s.taken)
	s.probes = s.probes[:0]
	for _, p := range v.points {
		if dot(p.at, p.at) > probeReach*probeReach {
			continue
		}
		at := s.cellOf(p.at).Add(image.Pt(half, half))
		if taken := &s.taken[at.Y*2*half+at.X]; !*taken {
			*taken, s.probes = true, append(s.probes, p.at)
		}
	}
}

// worth returns 1 for a place within some metres of a mapped surface, -1 for other free ground, and 0 for the rest.
func (s *searcher) worth(at complex128, metres float64) int8 {
	middle, reach := s.fused.cellOf(at), int(math.Ceil(metres/s.fused.side))
	for y := -reach; y <= reach; y++ {
		for x := -reach; x <= reach; x++ {
			if c := s.fused.find(middle.Add(image.Pt(x, y))); c != nil && c.evidence > 0 {
				return 1
			}
		}
	}
	if s.fused.vacant(at) {
		return -1
	}
	return 0
}

// agreement holds the probes against the map.
func (s *searcher) agreement(axis pose.Pose) (t agreement) {
	placed := place(axis)
	for _, p := range s.probes {
		switch s.worth(placed.apply(p), surfelSide/2) {
		case 1:
			t.fits++
		case -1:
			t.clashes++
		}
	}
	return t
}

// search looks within some metres and radians of a pose. It fails unless one pose fits well, and no other nearly so.
func (s *searcher) search(v *view, near pose.Pose, metres, radians float64) (belief, bool) {
	if len(s.probes) < leastProbes {
		return belief{}, false
	}
	s.correlate(near, int(math.Ceil(min(metres, searchReach)/surfelSide)), int(math.Ceil(min(radians, math.Pi)/searchTurn)))
	for i := range s.best {
		c := &s.best[i]
		c.belief = s.register(v, c.belief)
		c.score = s.agreement(c.Pose).score()
	}
	slices.SortStableFunc(s.best, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	first := s.best[0]
	rivalled := slices.ContainsFunc(s.best, func(c candidate) bool {
		return rivals(c.Pose, first.Pose) && !s.reaches(first.score-c.score, clearLead)
	})
	return first.belief, !rivalled && s.reaches(first.score, leastScore)
}

// reaches reports whether a score is at least a share of the probes.
func (s *searcher) reaches(score int, share float64) bool {
	return float64(score) >= share*float64(len(s.probes))
}

// confirms reports whether a view's agreement bears out a guess. A search can judge a disputed one better, if it has the probes.
func (s *searcher) confirms(t agreement, guess support) bool {
	few, fits := len(s.probes) < leastProbes, t.fits > 0 && s.reaches(t.score(), likelyScore)
	if guess == disputed {
		return few && fits
	}
	return few || fits
}

// novelty returns the share of the probes that lie on ground that is not mapped yet.
func (s *searcher) novelty(t agreement) float64 {
	return 1 - float64(t.fits+t.clashes)/float64(max(len(s.probes), 1))
}

func rivals(a, b pose.Pose) bool {
	off := difference(a, b)
	return math.Hypot(off[0], off[1]) > rivalPlace || math.Abs(off[2]) > rivalYaw
}

// correlate scores every pose within some shifts and turns of one, and keeps the best rivals.
func (s *searcher) correlate(near pose.Pose, shifts, turns int) {
	half := shifts + int(math.Ceil(probeReach/surfelSide)) + 1
	side, span := 2*half+1, 2*shifts+1
	s.field = s.field[:0]
	for i := range side * side {
		s.field = append(s.field, s.worth(place(near).at+s.corner(image.Pt(i%side-half, i/side-half)), surfelSide*3/4))
	}
	s.sums, s.best = slices.Grow(s.sums[:0], span*span)[:span*span], s.best[:0]
	for turn := -turns; turn <= turns; turn++ {
		yaw := near.Yaw + float64(turn)*searchTurn
		ahead := heading(yaw)
		clear(s.sums)
		for _, p := range s.probes {
			at := s.cellOf(ahead*p + complex(surfelSide/2, surfelSide/2)).Add(image.Pt(half-shifts, half-shifts))
			for y := range span {
				sums := s.sums[y*span:][:span]
				for x, worth := range s.field[(at.Y+y)*side+at.X:][:len(sums)] {
					sums[x] += int16(worth)
				}
			}
		}
		for i, sum := range s.sums {
			s.offer(pose.Pose{X: near.X + float64(i%span-shifts)*surfelSide, Y: near.Y + float64(i/span-shifts)*surfelSide, Yaw: yaw}, int(sum))
		}
	}
}

// offer keeps a pose if it is among the best, and better than all near it. s.best stays in order.
func (s *searcher) offer(p pose.Pose, score int) {
	if len(s.best) == candidates && score <= s.best[candidates-1].score {
		return
	}
	if slices.ContainsFunc(s.best, func(c candidate) bool { return c.score >= score && !rivals(c.Pose, p) }) {
		return
	}
	s.best = slices.DeleteFunc(s.best, func(c candidate) bool { return !rivals(c.Pose, p) })
	s.best = append(s.best[:min(len(s.best), candidates-1)], candidate{belief: belief{p, spread(surfelSide, searchTurn)}, score: score})
	slices.SortStableFunc(s.best, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
}
