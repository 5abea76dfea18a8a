package egomotion

import "math"

const (
	// startPoints is how many echoes of a turn a first guess is tried on.
	startPoints = 160
	// A guess must score this many times as much as a simpler one.
	clearlyBetter = 1.15
	// fairScore is more than the best guess scores on noise.
	fairScore = 0.5
)

// probe is an echo, as a first guess needs it.
type probe struct {
	view    *view
	bearing complex128 // in the axis's frame
	rest    float64    // its closing speed, less what the arm's turning explains
}

// guess is a steady velocity of the axis, in its own frame.
type guess struct {
	velocity complex128
	score    float64 // from 0 to 1: how many echoes it explains
}

// starter finds a path near enough for a fit to begin from, by trying them all.
type starter struct {
	probes []probe
	width  float64 // m/s by which a guess may be off
	reach  int     // the widths to try to either side
}

// take picks the strongest echo or two of each view of a turn. side is -1 to
// try the board the other way up.
func (s *starter) take(f *fit, t *turn, side, squint float64) {
	s.probes, s.width = s.probes[:0], f.tip/4
	each, period := 1+startPoints/(len(t.echoes.Looks)+1), f.matcher.Period()
	for i := range f.views {
		v := &f.views[i]
		if v.turn != t {
			continue
		}
		s.width = min(s.width, v.Wrap/8)
		forward := heading(v.angle)
		// Each share of the ranges gives one, so that a person cannot give all.
		for part := range each {
			var best *point
			for j := v.first + part*(v.end-v.first)/each; j < v.first+(part+1)*(v.end-v.first)/each; j++ {
				if best == nil || f.points[j].SNR > best.SNR {
					best = &f.points[j]
				}
			}
			if best == nil || best.SNR < v.Sure {
				continue
			}
			if sine := wrapped(side*best.measured+squint, period); math.Abs(sine) <= maxSine {
				own := complex(math.Sqrt(1-sine*sine), sine)
				s.probes = append(s.probes, probe{v, own * forward, best.Closing - v.rate*dot(own, left(f.lever))})
			}
		}
	}
	s.reach = int(min(min(topSpeed, 1.7*f.tip)/s.width, 16))
}

// score rates a velocity that may change with time.
func (s *starter) score(velocity func(*view) complex128) (score float64) {
	for i := range s.probes {
		p := &s.probes[i]
		score += 1 / (1 + square(wrapped(p.rest-dot(velocity(p.view), p.bearing), p.view.Wrap)/s.width))
	}
	return score / float64(max(len(s.probes), 1))
}

// search returns the best steady velocity.
func (s *starter) search() guess {
	const ample = 0.9 // nothing far from rest can score more
	rest := guess{0, s.score(func(*view) complex128 { return 0 })}
	if rest.score > ample {
		return rest
	}
	best := rest
	for x := -s.reach; x <= s.reach; x++ {
		for y := -s.reach; y <= s.reach; y++ {
			if x*x+y*y > s.reach*s.reach {
				continue
			}
			velocity := scaled(s.width, complex(float64(x), float64(y)))
			if score := s.score(func(*view) complex128 { return velocity }); score > best.score {
				best = guess{velocity, score}
			}
		}
	}
	if best.score < clearlyBetter*rest.score {
		return rest
	}
	return best
}

// centroid returns the squint that puts the middle of the beam along the arm.
// Every reflector crosses the whole beam, so it is good to about 0.1.
func (f *fit) centroid() float64 {
	period := f.matcher.Period()
	var sum complex128
	for i := range f.points {
		sum += scaled(math.Log(f.points[i].SNR), heading(2*math.Pi*f.points[i].measured/period))
	}
	return -math.Atan2(imag(sum), real(sum)) * period / (2 * math.Pi)
}

// guess returns the steady velocity that best explains the newest turn. Unless
// that does well, it also tries another squint, and the board the other way up
// until that has been settled.
func (t *Tracker) guess() guess {
	const good, minProbes = 0.7, 12
	f, s, turn := t.fit, &t.starter, t.turns[1]
	s.take(f, turn, 1, f.bias[squint])
	best := s.search()
	if best.score > good && (best.velocity == 0 || t.oriented) || len(s.probes) < minProbes {
		return best
	}
	// Of two guesses that score alike, rest is the likelier.
	merit := func(g guess) float64 {
		if g.velocity == 0 {
			return g.score * clearlyBetter
		}
		return g.score
	}
	bestSide, centroid, margin := 1.0, f.centroid(), clearlyBetter
	for _, side := range [...]float64{1, -1} {
		if side < 0 && t.oriented {
			break
		}
		for _, trial := range [...]float64{0, side * centroid} {
			s.take(f, turn, side, trial)
			if other := s.search(); other.score > fairScore && merit(other) > margin*merit(best) {
				best, bestSide, f.bias[squint], margin = other, side, trial, 1
			}
		}
	}
	if bestSide < 0 {
		t.matcher.Mirrored = !t.matcher.Mirrored
		for i := range f.points {
			f.points[i].measured *= -1
		}
	}
	t.oriented = t.oriented || best.score > good && turn.whole
	s.take(f, turn, 1, f.bias[squint])
	return best
}
