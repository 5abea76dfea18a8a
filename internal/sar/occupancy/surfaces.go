package occupancy

import (
	"math"
	"slices"
)

const (
	// thickness is how far from a surface's face a return is still part of it, in metres: a range cell.
	thickness = 0.045
	// wallDepth is how far behind its face the upper part of a wall appears, in metres.
	// The beam reaches 20° up, which adds 6% to a range of 5 m.
	wallDepth = 0.3
	// wallLength is the least length of a wall, in metres. The mirror image in a piece of furniture is shorter.
	wallLength = 0.8
	// widestPane is the widest gap in a wall, in metres, that a flash shows to be glazed.
	widestPane = 3
	// partnerLooks is how far from a seed another may be, for the line through both to be tried.
	// A faint surface has a seed every four looks.
	partnerLooks = 5
	// A line is given up when its evidence has fallen by so much: at first, and once it looks
	// like a surface. Noise takes 0.64 a look, and a surface falls so far with odds of exp(−patience).
	firstPatience, patience = 3, 4
	// faintEvidence is the least for a surface. Noise and floor have that about twice in a room.
	faintEvidence = 12
	// cornerEvidence is the least for a face at right angles to the end of another. Noise has it on one line in a thousand.
	cornerEvidence = 7
	// fadeDepth is how far below its peaks a surface is still taken to go on: 10 dB.
	fadeDepth = 0.1
	// edgeOn is the sine of the least angle, 6°, at which a surface is seen.
	edgeOn = 0.1
	// refits bounds how often a line is fitted to its peaks and followed again.
	refits = 6
	// linesPerCell·exp(−evidence) bounds the rate of false cells that lines add. Noise needs about a
	// thousand, and the floor's echo, whose level is less well known, the rest.
	linesPerCell = 3e5
)

// standing is how much a surface is believed.
type standing uint8

const (
	dismissed standing = iota // it was only clutter
	faint                     // it ends free space
	certain                   // it is an obstacle
)

// surface is a straight run of returns.
type surface struct {
	span
	level    float32 // the power of its peaks at 1 m, or 0 if it has none of its own
	standing standing
	moving   bool // nearly all of it lies where a mover's echoes do
	exposed  bool // it is certain, and in sight
	pane     bool // it is the presumed glass about a flash
}

// surfaces finds the straight surfaces through a detector's peaks.
type surfaces struct {
	*detector
	tracker
	certainty float32 // the evidence that noise exceeds at the false-alarm rate

	list  []surface
	wall  []float32 // for each column: the range of the nearest wall
	seeds []uint64  // the bits of a peak's contrast, and then its index
}

func newSurfaces(d *detector, r response, opts Options) *surfaces {
	grid := d.view.grid
	return &surfaces{
		detector:  d,
		tracker:   tracker{background: d.cfar, nearest: d.blind, depth: r.depth() * float32(grid.RangeStep)},
		certainty: float32(math.Log(linesPerCell * opts.Resolution / thickness / opts.FalseAlarmRate)),
		list:      make([]surface, 0, usualPeaks/8), seeds: make([]uint64, 0, usualPeaks), wall: make([]float32, d.view.maxCols()),
	}
}

// find grows a surface from each peak that is neither on one yet nor behind a wall, strongest first.
func (s *surfaces) find() {
	s.list, s.seeds = s.list[:0], s.seeds[:0]
	s.view.reset(s.wall)
	for i := range s.peaks {
		// Of a faint surface's three peaks or more, one nearly always has half as much again as it must.
		if p := &s.peaks[i]; p.sharp() && p.contrast > 1.5*seedContrast && !p.foreign && s.view.rays[p.col].resolved && p.rangeM >= s.blind {
			s.seeds = append(s.seeds, uint64(math.Float32bits(p.contrast))<<32|uint64(i))
		}
	}
	slices.Sort(s.seeds)
	for _, seed := range slices.Backward(s.seeds) {
		p := &s.peaks[uint32(seed)]
		if p.surface >= 0 || !p.sharp() || p.rangeM > s.wall[p.col]+wallDepth {
			continue
		}
		if l, promising := s.aim(p); promising {
			s.grow(l)
		}
	}
	for i := range s.peaks {
		// A flash proves a face, square to its ray, even if it outshines all of that face's speckle.
		if p := &s.peaks[i]; p.flash && p.verdict == Strong && p.surface < 0 && !p.moving && p.power > s.trusted {
			s.addFlash(p)
		}
	}
	for i := range s.peaks {
		if p := &s.peaks[i]; p.flash && p.verdict == Strong && p.rangeM < s.wall[p.col]-thickness {
			s.addPane(p)
		}
	}
	for i := range len(s.list) {
		if f := s.list[i]; f.standing == certain && f.level > 0 {
			s.turnCorner(f.from, f.first, -1, f.direction())
			s.turnCorner(f.to, f.first+f.more, 1, f.direction())
		}
	}
}

// addFlash adds the face of a flash. Farther out, its own ring could pass for that.
func (s *surfaces) addFlash(p *peak) {
	l, q := line{p.place, s.view.rays[p.col].along.left(), p.col}, quest{patience: firstPatience}
	from, to := s.follow(l, -1, q), s.follow(l, 1, q)
	from.t, to.t = max(from.t, -wallLength/2), min(to.t, wallLength/2)
	s.add(surface{span: s.between(l, from, to), standing: certain})
}

// addPane fills the gap in a wall that has a flash in it. That is glass, and what is seen
// through it may be a mirror image. Only the flash is an obstacle.
func (s *surfaces) addPane(p *peak) {
	l := line{p.place, s.view.rays[p.col].along.left(), p.col}
	from, to := float32(-widestPane), float32(widestPane)
	for i := range s.list {
		wall := &s.list[i]
		near, far := wall.from.minus(l.at), wall.to.minus(l.at)
		if far.length() < near.length() {
			near, far = far, near
		}
		// A flash gives its face's direction to a few degrees.
		inLine := abs(l.along.cross(near)) < 3*thickness && abs(l.along.cross(wall.direction())) < 2*skew
		switch t := l.along.dot(near); {
		case wall.standing != certain, wall.level == 0, !inLine, t*l.along.dot(far) < 0:
		case t < 0:
			from = max(from, t)
		default:
			to = min(to, t)
		}
	}
	if to-from < widestPane {
		s.add(surface{span: s.between(l, end{t: from, col: p.col}, end{t: to, col: p.col}), standing: faint, pane: true})
	}
}

// aim returns the best line through a peak and a weaker one near it.
func (s *surfaces) aim(p *peak) (best line, promising bool) {
	ray := &s.view.rays[p.col]
	across, deep := lookWidths*ray.width*s.view.step*p.rangeM, lookWidths*s.depth
	reach, most := int(partnerLooks*lookWidths*ray.width), float32(faintEvidence/2)
	for q := range s.within(p.col-reach, 2*reach) {
		if abs(q.rangeM-p.rangeM) > partnerLooks*deep || q.contrast >= p.contrast || !q.sharp() {
			continue
		}
		apart := q.place.minus(p.place)
		if looks := (vector{ray.along.cross(apart) / across, ray.along.dot(apart) / deep}).length(); looks < 1 || looks > partnerLooks {
			continue
		}
		l, glance := line{p.place, apart.times(1 / apart.length()), p.col}, quest{patience: firstPatience}
		if evidence := s.follow(l, 1, glance).evidence + s.follow(l, -1, glance).evidence; evidence > most {
			best, most, promising = l, evidence, true
		}
	}
	return best, promising
}

// grow follows a line and fits it to the peaks on the way, until it has no more of them.
func (s *surfaces) grow(l line) {
	var on support
	var first, last float32 // a surface ends at its last peaks
	q := quest{patience: patience}
	for range refits {
		before := on.peaks
		on = s.gather(l, s.follow(l, -1, q), s.follow(l, 1, q), q.level/fadeDepth)
		if !on.speckled() {
			return
		}
		start, stop := l.point(on.first), l.point(on.last)
		centre, along := on.fit()
		l = line{l.at.plus(centre), along, s.view.columnOf(l.at.plus(centre), l.col)}
		first, last = along.dot(start.minus(l.at)), along.dot(stop.minus(l.at))
		q.level = fadeDepth * on.level()
		if on.peaks <= before {
			break
		}
	}
	first, last = min(first, last), max(first, last)
	from, to := s.follow(l, -1, quest{length: -first}), s.follow(l, 1, quest{length: last})
	from.t, to.t = first, last
	// A saturated peak counts once, and its looks not at all, or a post would be a surface.
	evidence := from.evidence - from.saturated + to.evidence - to.saturated + mostEvidence*float32(on.saturated)
	// A surface that is seen edge-on is dim, while a line along a ray crosses the floor's echo where that
	// is least well known. The odds are taken to go as the square of its echo, which goes as that of this sine.
	facing := max(abs(l.along.cross(s.view.ray(from.col).along)), abs(l.along.cross(s.view.ray(to.col).along)))
	evidence += 4 * float32(math.Log(float64(facing)))
	if evidence < min(faintEvidence, s.certainty) || facing < edgeOn {
		return
	}
	found := surface{span: s.between(l, from, to), level: on.level(), standing: faint, moving: 4*on.moving > 3*on.peaks}
	if evidence > s.certainty && !found.moving {
		found.standing = certain
	}
	s.add(found)
}

// turnCorner looks for a face about at right angles to the end of a surface, since rooms and furniture
// are mostly square. It takes the way that leads out of that surface's columns, to one side.
func (s *surfaces) turnCorner(corner vector, col int, side float32, along vector) {
	square := along.left()
	if side*s.view.ray(col).along.cross(square) < 0 {
		square = square.times(-1)
	}
	var best line
	var last end
	for _, shift := range [...]float32{0, -thickness, thickness} {
		for _, lean := range [...]float32{0, -skew, skew} {
			way := square.times(sqrt(1 - lean*lean)).plus(along.times(lean))
			l := line{corner.plus(along.times(shift)).plus(way.times(2 * thickness)), way, col}
			l.col = s.view.columnOf(l.at, col)
			if e := s.follow(l, 1, quest{patience: firstPatience}); e.evidence > last.evidence {
				best, last = l, e
			}
		}
	}
	if last.evidence < cornerEvidence {
		return
	}
	first := end{t: -2 * thickness, col: col}
	if on := s.gather(best, first, last, 0); on.sharp > 0 && !on.smooth() {
		last.t = on.last + thickness
		s.add(surface{span: s.between(best, first, last), standing: certain})
	}
}

func (s *surfaces) between(l line, from, to end) span {
	return s.view.spanOf(segment{l.point(from.t), l.point(to.t)}, from.col, to.col)
}

// slack returns how far from a line a peak on it may be. A wide beam places it less well.
func (s *surfaces) slack(p *peak, along vector) float32 {
	ray := &s.view.rays[p.col]
	return vector{thickness, ray.along.dot(along) * ray.width * s.view.step * p.rangeM / 2}.length()
}

// spoken reports whether a peak lies on a surface that is certain.
func (s *surfaces) spoken(p *peak) bool {
	return p.surface >= 0 && s.list[p.surface].standing == certain
}

// gather sums up the peaks on a line between two ends. Its level may be 0, for not known.
func (s *surfaces) gather(l line, from, to end, level float32) support {
	on := support{first: nothing, last: -nothing}
	spare := int(s.view.ray(l.col).width)
	for p := range s.within(min(from.col, to.col)-spare, abs(to.col-from.col)+2*spare) {
		offset := p.place.minus(l.at)
		t, aside := l.along.dot(offset), l.along.cross(offset)
		if abs(aside) > wallDepth || t < from.t-thickness || t > to.t+thickness || !p.lit() || s.spoken(p) {
			continue
		}
		slack := s.slack(p, l.along)
		// A line may have begun in a bright wall's upper part. Brighter peaks just before it draw it to the face.
		if p.sharp() && level > 0 && p.level() > level && p.contrast > saturation && aside*l.along.cross(s.view.rays[p.col].along) < 0 {
			slack *= 3
		}
		if abs(aside) <= slack {
			on.add(p, offset, t)
		}
	}
	return on
}

func (s *surfaces) add(f surface) {
	if f.from == f.to {
		return
	}
	s.list = append(s.list, f)
	s.claim(len(s.list) - 1)
	if f.standing == certain && f.length() > wallLength {
		s.view.occlude(s.wall, f.span)
	}
}

// claim gives a surface the peaks on it. One that is certain also hides those of its upper part.
func (s *surfaces) claim(index int) {
	f := &s.list[index]
	along, length := f.direction(), f.length()
	for p := range s.within(f.first-1, f.more+2) {
		offset := p.place.minus(f.from)
		t, behind := along.dot(offset), offset.cross(along)
		if abs(behind) > wallDepth || !p.lit() || s.spoken(p) && int(p.surface) != index {
			continue
		}
		switch slack := s.slack(p, along); {
		case behind > slack:
			if face := f.meet(&s.view.rays[p.col]); f.standing == certain && p.rangeM < face+wallDepth && !s.outshines(p, face) {
				p.verdict = Hidden
			}
		case behind < -slack, t < -thickness, t > length+thickness:
		case p.verdict == Strong:
			p.surface = int32(index)
		case f.standing == certain:
			p.surface, p.verdict, p.notable = int32(index), OnSurface, true
		case p.verdict == Clutter:
			p.surface, p.verdict, p.notable = int32(index), Faint, true
		}
	}
}

// outshines reports whether a peak is too strong to be multipath, or to belong to a face at some range before it.
func (s *surfaces) outshines(p *peak, face float32) bool {
	return p.power >= s.trusted && p.power > s.view.at(s.view.rowOf(face), p.col)
}
