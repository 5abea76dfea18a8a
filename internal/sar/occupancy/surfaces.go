package occupancy

import (
	"cmp"
	"math"
	"slices"
)

const (
	// thickness is how far from a surface's face a return is still part of it, in metres: a range cell.
	thickness = 0.045
	// wallDepth is how far behind its face the upper part of a wall appears, in metres.
	// The beam reaches 20° up, which adds 6% to a range of 5 m.
	wallDepth = 0.3
	// partnerLooks is how far from a seed another may be, for the line through both to be tried.
	partnerLooks = 5
	// A line is given up when its evidence has fallen by so much: at first, and once it looks like a surface.
	firstPatience, patience = 3, 7
	// faintEvidence is the least that ends free space. Noise has that about once in a room.
	faintEvidence = 10
	// peakEvidence is what a saturated peak counts for. Its looks count for nothing, or a post would be a surface.
	peakEvidence = gain*saturation - loss
	// leastPeaks lie on a surface. Any two lie on a line.
	leastPeaks = 3
	// edgeOn is the sine of the least angle, 10°, at which a surface is seen.
	edgeOn = 0.17
	// refits bounds how often a line is fitted to its peaks and followed again.
	refits = 6
)

// surface is a straight run of returns.
type surface struct {
	segment             // counter-clockwise
	first, more int     // its first column, and how many follow
	evidence    float32 // log-likelihood ratio
	level       float32 // the geometric mean of its peaks' power, brought to a range of 1 m
	certain     bool    // or else it is faint
	moving      bool
	dismissed   bool // it is faint, and a wall is in sight behind it
	exposed     bool // much of it lies behind no other
}

// surfaces finds the straight surfaces through a detector's peaks.
type surfaces struct {
	*detector
	tracker
	certainty float32 // the evidence that noise exceeds at the false-alarm rate

	list  []surface
	seeds []seed
}

type seed struct {
	contrast float32
	peak     int32
}

// linesPerCell is the number of false cells for each cell of noise, at an evidence of 0, were
// they to go on as exp(−evidence). It is about a look a cell, times the directions of a line
// and the cells that it covers, and such that lines add a quarter to the false alarms.
const linesPerCell = 100

func newSurfaces(d *detector, r response, opts Options) *surfaces {
	area := opts.Resolution / DefaultOptions().Resolution
	return &surfaces{
		detector: d, tracker: tracker{d.cfar, make([]bool, d.view.grid.Rows*d.view.maxCols()/tileCols), r.depth() * float32(d.view.grid.RangeStep)},
		certainty: float32(math.Log(linesPerCell * area / opts.FalseAlarmRate)),
		list:      make([]surface, 0, usualPeaks/8), seeds: make([]seed, 0, usualPeaks),
	}
}

// usable reports whether a peak may be speckle of a surface.
func (p *peak) usable() bool {
	return p.contrast > seedContrast && (p.verdict <= Clutter)
}

// lit reports whether a peak may lie on a surface that others have shown to be there.
func (p *peak) lit() bool { return p.contrast > seedContrast && p.verdict <= Smeared }

// find grows a surface from each peak that is on none yet, strongest first.
func (s *surfaces) find() {
	s.list, s.seeds = s.list[:0], s.seeds[:0]
	clear(s.taken)
	for i := range s.peaks {
		if p := &s.peaks[i]; p.usable() && p.rangeM >= s.blind {
			s.seeds = append(s.seeds, seed{p.contrast, int32(i)})
		}
	}
	slices.SortFunc(s.seeds, func(a, b seed) int { return cmp.Compare(b.contrast, a.contrast) })
	for _, seed := range s.seeds {
		p := &s.peaks[seed.peak]
		if p.surface >= 0 || !p.usable() {
			continue
		}
		if l, promising := s.aim(p); promising {
			s.grow(l)
		}
	}
	for i := range s.peaks {
		// A flash proves a face, square to its ray.
		if p := &s.peaks[i]; p.flash && p.verdict == Strong && p.surface < 0 && !p.moving && p.power > sureFlash*s.beyondDoubt {
			along := s.view.rays[p.col].along.left()
			l := line{p.place, along, p.col}
			s.accept(l, s.follow(l, -1, firstPatience, nothing), s.follow(l, 1, firstPatience, nothing), p.power)
		}
	}
	for i := range len(s.list) {
		if s.list[i].certain {
			s.turnCorners(s.list[i])
		}
	}
}

const sureFlash = 1

const faceContrast = 30
const faceReach = 3
const fitCap = 300

// cornerEvidence is the least for a face at right angles to the end of another. Rooms and furniture are mostly square.
const cornerEvidence = 4

// turnCorners looks for a face at right angles to each end of a surface, where none was found.
func (s *surfaces) turnCorners(f surface) {
	along := f.to.minus(f.from)
	along = along.times(1 / along.length())
	for _, corner := range [...]struct {
		place vector
		col   int
		side  float32
	}{{f.from, f.first, -1}, {f.to, f.first + f.more, 1}} {
		// Only one of the two ways leads out of the surface's own columns.
		way := along.left()
		if corner.side*s.view.ray(corner.col).along.cross(way) < 0 {
			way = way.times(-1)
		}
		l := line{corner.place.plus(way.times(2 * thickness)), way, corner.col}
		l.col = s.view.columnOf(l.at, l.col)
		end := s.follow(l, 1, firstPatience, nothing)
		if end.evidence > cornerEvidence && !s.covered(l.point(end.t/2)) {
			s.accept(l, startOf(l, -2*thickness, corner.col), end, 0)
		}
	}
}

func startOf(l line, t float32, col int) end { return end{t: t, col: col} }

// covered reports whether a place lies on or just behind a surface that was found.
func (s *surfaces) covered(place vector) bool {
	return slices.ContainsFunc(s.list, func(f surface) bool {
		along, offset := f.to.minus(f.from), place.minus(f.from)
		t, depth := along.dot(offset), f.behind(place)
		return f.certain && t > 0 && t < along.dot(along) && depth > -2*thickness && depth < 2*thickness
	})
}

// accept lists a surface that needs no more proof.
func (s *surfaces) accept(l line, from, to end, power float32) {
	found := surface{segment: segment{l.point(from.t), l.point(to.t)}, evidence: s.certainty, level: nothing, certain: true}
	first, last := s.view.columnOf(found.from, from.col), s.view.columnOf(found.to, to.col)
	if last < first {
		first, last, found.segment = last, first, segment{found.to, found.from}
	}
	if found.from == found.to {
		return
	}
	found.first, found.more = wrap(first, s.view.cols), last-first
	s.list = append(s.list, found)
	s.claim(int32(len(s.list) - 1))
}

// aim returns the best line through a peak and a weaker one near it.
func (s *surfaces) aim(p *peak) (best line, promising bool) {
	width := lookWidths * s.view.rays[p.col].width
	reach, most := int(partnerLooks*width), float32(faintEvidence/2)
	s.within(p.col-reach, 2*reach, func(q *peak) {
		deep := (q.rangeM - p.rangeM) / (lookWidths * s.depth)
		if abs(deep) > partnerLooks || q.contrast >= p.contrast || !q.usable() {
			return
		}
		apart := q.place.minus(p.place)
		looks := vector{s.view.rays[p.col].along.cross(apart) / (p.rangeM * s.view.step * width), deep}.length()
		if looks < 1 || looks > partnerLooks {
			return
		}
		l := line{p.place, apart.times(1 / apart.length()), p.col}
		if evidence := s.follow(l, 1, firstPatience, nothing).evidence + s.follow(l, -1, firstPatience, nothing).evidence; evidence > most {
			best, most, promising = l, evidence, true
		}
	})
	return best, promising
}

// grow follows a line and fits it to the peaks on the way, until it has no more of them.
func (s *surfaces) grow(l line) {
	var on moments
	for range refits {
		before := on.n
		on = s.gather(l, s.follow(l, -1, patience, nothing), s.follow(l, 1, patience, nothing))
		if on.n < leastPeaks || on.sharp < 2 || on.sharp < on.smeared {
			return
		}
		from, to := l.point(on.first), l.point(on.last)
		centre, along := on.fit()
		l = line{l.at.plus(centre), along, s.view.columnOf(l.at.plus(centre), l.col)}
		on.first, on.last = along.dot(from.minus(l.at)), along.dot(to.minus(l.at))
		if on.n <= before {
			break
		}
	}
	// A surface ends at its last peak.
	from, to := s.follow(l, -1, 0, -min(on.first, on.last)), s.follow(l, 1, 0, max(on.first, on.last))
	found := surface{
		segment:  segment{l.point(min(on.first, on.last)), l.point(max(on.first, on.last))},
		evidence: from.evidence - from.saturated + to.evidence - to.saturated + peakEvidence*on.saturated,
		level:    float32(math.Exp(float64(on.levels) / float64(on.n))),
	}
	// A surface that is seen edge-on is dim, and so seldom what was seen.
	facing := max(abs(l.along.cross(s.view.ray(from.col).along)), abs(l.along.cross(s.view.ray(to.col).along)))
	found.evidence += 4 * float32(math.Log(float64(facing)))
	if found.evidence < min(faintEvidence, s.certainty) || facing < edgeOn {
		return
	}
	first, last := s.view.columnOf(found.from, from.col), s.view.columnOf(found.to, to.col)
	if last < first {
		first, last, found.segment = last, first, segment{found.to, found.from}
	}
	found.first, found.more, found.certain = wrap(first, s.view.cols), last-first, found.evidence > s.certainty
	if 4*on.moving > 3*on.n {
		found.certain, found.moving = false, true
	}
	s.list = append(s.list, found)
	s.claim(int32(len(s.list) - 1))
}

// slack returns how far from a line a peak on it may be. A wide beam places it less well.
func (s *surfaces) slack(p *peak, along vector) float32 {
	ray := &s.view.rays[p.col]
	return vector{thickness, ray.along.dot(along) * ray.width * s.view.step * p.rangeM / 2}.length()
}

// gather sums the peaks on a line between two ends.
func (s *surfaces) gather(l line, from, to end) moments {
	on := moments{first: nothing, last: -nothing}
	spare := int(s.view.rays[wrap(l.col, s.view.cols)].width)
	s.within(min(from.col, to.col)-spare, abs(to.col-from.col)+2*spare, func(p *peak) {
		offset := p.place.minus(l.at)
		t, aside, slack := l.along.dot(offset), l.along.cross(offset), s.slack(p, l.along)
		// A line may have begun in a bright wall's upper part, which appears behind its face.
		face := p.usable() && p.contrast > faceContrast && abs(aside) < faceReach*slack && aside*l.along.cross(s.view.rays[p.col].along) < 0
		if !p.lit() || p.surface >= 0 && p.verdict.Kept() || t < from.t-thickness || t > to.t+thickness || abs(aside) > slack && !face {
			return
		}
		// Noise moves a peak by its amplitude's share, and speckle moves even a strong one.
		weight := min(p.contrast, fitCap)
		if p.verdict == Sidelobe {
			weight = seedContrast
		}
		on.add(offset, weight)
		on.first, on.last = min(on.first, t), max(on.last, t)
		on.levels += float32(math.Log(float64(p.power * cube(p.rangeM))))
		if p.moving {
			on.moving++
		}
		if p.verdict == Smeared {
			on.smeared++
		}
		if !p.usable() {
			return
		}
		on.sharp++
		if p.contrast > saturation {
			on.saturated++
		}
	})
	return on
}

// behind returns how far a place lies behind a surface's line, or minus how far before it.
func (f *surface) behind(place vector) float32 {
	along := f.to.minus(f.from)
	return place.minus(f.from).cross(along) / max(along.length(), 1e-6)
}

// outshines reports whether a peak is too strong to be multipath, or to belong to a face at some range before it.
func (s *surfaces) outshines(p *peak, face float32) bool {
	row := round((face - s.view.rangeOf(0)) / float32(s.view.grid.RangeStep))
	return p.power >= s.beyondDoubt && p.power > s.view.at(row, p.col)
}

// claim gives a surface the peaks on it, and hides those of its upper part.
func (s *surfaces) claim(index int32) {
	f := &s.list[index]
	if f.certain {
		s.take(f)
	}
	along := f.to.minus(f.from)
	length := along.length()
	s.within(f.first-1, f.more+2, func(p *peak) {
		t := along.dot(p.place.minus(f.from)) / length
		depth, slack := f.behind(p.place), s.slack(p, along.times(1/length))
		switch {
		case !p.lit(), depth < -slack, p.verdict.Kept() && p.surface >= 0:
		case depth > slack:
			face := f.meet(s.view.rays[p.col].origin, s.view.rays[p.col].along)
			if f.certain && p.rangeM < face+wallDepth && !s.outshines(p, face) {
				p.verdict = Hidden
			}
		case t < -thickness || t > length+thickness:
		case f.certain:
			p.surface, p.notable = index, true
			if p.verdict != Strong {
				p.verdict = OnSurface
			}
		case p.verdict == Clutter:
			p.surface, p.verdict, p.notable = index, Faint, true
		}
	})
}
