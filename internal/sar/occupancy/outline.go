package occupancy

import (
	"cmp"
	"slices"
)

// piece is part of the outline.
type piece struct {
	segment
	solid bool // or else it only closes a gap that is too narrow to pass
}

// corner is a return, or the end of a surface, that a gap may be closed from.
type corner struct {
	place   vector
	col     int
	surface bool
}

// outline drops what lies behind a surface, and joins the rest into pieces.
type outline struct {
	*surfaces
	bridge float32

	pieces  []piece
	front   []float32 // for each column: the range of the nearest surface
	wall    []float32
	blocked []float32
	typical float32
	posts   []Region
	byLevel []*surface
	nearest []float32 // of the nearest piece
	proven  []bool    // a surface ends the column
	corners []corner
}

func newOutline(s *surfaces, opts Options) *outline {
	cols := s.view.maxCols()
	return &outline{
		surfaces: s, bridge: float32(opts.Bridge), pieces: make([]piece, 0, usualPeaks), corners: make([]corner, 0, usualPeaks),
		front: make([]float32, cols), wall: make([]float32, cols), blocked: make([]float32, cols), nearest: make([]float32, cols), proven: make([]bool, cols),
	}
}

// shade ends some columns at a segment.
func (o *outline) shade(ranges []float32, s segment, first, more int) {
	for c := first; c <= first+more; c++ {
		col := wrap(c, o.view.cols)
		ranges[col] = min(ranges[col], s.meet(o.view.rays[col].origin, o.view.rays[col].along))
	}
}

// cover ends the columns of a peak at a range. They are at least a beam to either side.
func (o *outline) cover(ranges []float32, p *peak, rangeM float32) {
	beam := int(o.view.rays[p.col].width + 1)
	for c := p.col - max(p.left, beam); c <= p.col+max(p.right, beam); c++ {
		col := wrap(c, o.view.cols)
		ranges[col] = min(ranges[col], rangeM)
	}
}

func (o *outline) trace() {
	v := o.view
	o.pieces, o.corners = o.pieces[:0], o.corners[:0]
	o.promote()
	o.posts = o.posts[:0]
	for col := range v.cols {
		o.front[col] = nothing
	}
	for i := range o.list {
		if f := &o.list[i]; f.certain {
			o.shade(o.front, f.segment, f.first, f.more)
			o.corners = append(o.corners, corner{f.from, f.first, true}, corner{f.to, f.first + f.more, true})
		}
	}
	o.eachGap(func(gap segment, first, more int, _ bool) { o.shade(o.front, gap, first, more) })
	o.corners = o.corners[:0]
	for col, r := range o.front[:v.cols] {
		o.nearest[col], o.blocked[col], o.proven[col] = r, r, r != nothing
	}
	for i := range o.list {
		if f := &o.list[i]; f.certain {
			o.addSurface(f)
		}
	}
	for i := range o.peaks {
		p := &o.peaks[i]
		if p.verdict == Smeared && p.contrast > o.threshold[p.row] && o.castsShadow(p.col-p.left, p.left+p.right, p.rangeM) && p.power > brightBlob*o.cfar.clutter[o.cfar.index(p.row, p.col)] {
			p.verdict = Strong
		}
		if p.verdict.Kept() {
			o.addPeak(p)
		}
	}
	o.eachGap(func(gap segment, first, more int, ofSurface bool) {
		o.shade(o.nearest, gap, first, more)
		o.shade(o.blocked, gap, first, more)
		o.pieces = append(o.pieces, piece{gap, false})
		for c := first; c <= first+more && ofSurface; c++ {
			o.proven[wrap(c, v.cols)] = true
		}
	})
}

// promote weighs each faint surface by what lies behind it. With a wall in sight there, it was
// only the floor's echo. If it fills a gap between surfaces instead, it is what casts that shadow.
func (o *outline) promote() {
	v := o.view
	for col := range v.cols {
		o.wall[col] = nothing
	}
	for i := range o.list {
		if f := &o.list[i]; f.certain && f.to.minus(f.from).length() > wallLength {
			o.shade(o.wall, f.segment, f.first, f.more)
		}
	}
	o.typical = o.typicalLevel()
	for i := range o.list {
		f := &o.list[i]
		if f.certain {
			continue
		}
		walled, flanked := 0, false
		for c := f.first; c <= f.first+f.more; c++ {
			if r := o.wall[wrap(c, v.cols)]; r != nothing && r > max(f.from.length(), f.to.length()) {
				walled++
			}
		}
		for c := f.first - v.grid.Cols/16; c <= f.first+f.more+v.grid.Cols/16; c++ {
			flanked = flanked || o.wall[wrap(c, v.cols)] != nothing
		}
		f.dismissed = 2*walled > f.more
		f.dismissed = f.dismissed && !f.moving
		if flanked && !f.dismissed && !f.moving {
			f.certain = true
			o.claim(int32(i))
		}
	}
}

const brightBlob = 30

// castsShadow reports whether most of some columns have no wall behind a range, though there is one beside them.
func (o *outline) castsShadow(first, more int, rangeM float32) bool {
	walled, flanked := 0, false
	for c := first - o.view.grid.Cols/16; c <= first+more+o.view.grid.Cols/16; c++ {
		if r := o.wall[wrap(c, o.view.cols)]; r != nothing && r > rangeM {
			flanked = true
			if c >= first && c <= first+more {
				walled++
			}
		}
	}
	return flanked && 2*walled <= more
}

const postRadius = 0.14

// wallLength is more than the mirror image in a piece of furniture has, in metres.
const wallLength = 1.2

// addSurface adds the parts of a surface that are in sight. One that mostly is may go on behind a low box.
func (o *outline) addSurface(f *surface) {
	v := o.view
	rangeAt := func(n int) (own, front float32) {
		col := wrap(f.first+n, v.cols)
		return f.meet(v.rays[col].origin, v.rays[col].along), o.front[col]
	}
	// A glimpse through the crack between two faces does not count.
	inSight, glimpse, first, last := 0, 0, f.more, 0
	least := min(int(2*v.ray(f.first).width), f.more)
	for n := range f.more + 1 {
		glimpse++
		if own, front := rangeAt(n); own > front+2*thickness {
			glimpse = 0
		}
		if glimpse > least {
			inSight, first, last = inSight+1, min(first, n-least), n
		}
	}
	f.exposed = inSight > 0
	if 3*inSight > 2*f.more {
		first, last = 0, f.more
	}
	var run segment
	running := false
	for n := range f.more + 2 {
		own, front := rangeAt(min(n, f.more))
		shown := n >= first && n <= last && (own <= front+2*thickness || own > front+wallDepth)
		if shown {
			run.to = v.ray(f.first + n).at(own)
			if !running {
				run.from = run.to
			}
			if n == 0 {
				run.from = f.from
			}
			if n == f.more {
				run.to = f.to
			}
		} else if running {
			o.pieces = append(o.pieces, piece{run, true})
		}
		running = shown
	}
	if f.exposed {
		o.corners = append(o.corners, corner{f.from, f.first, true}, corner{f.to, f.first + f.more, true})
	}
}

// addPeak adds a return that is on no surface, unless it is behind one.
func (o *outline) addPeak(p *peak) {
	behind := p.rangeM - o.front[p.col]
	switch {
	case p.surface >= 0 && o.list[p.surface].exposed && p.power < o.beyondDoubt:
		return
	case behind > thickness && (p.power < o.beyondDoubt || behind < wallDepth && !o.outshines(p, o.front[p.col])):
		p.verdict = Hidden
		return
	}
	if p.moving {
		p.verdict = Moving
		o.cover(o.blocked, p, p.rangeM)
		return
	}
	o.cover(o.nearest, p, p.rangeM)
	if !p.flash && o.wall[p.col] != nothing && o.wall[p.col] > p.rangeM {
		centre := p.place.plus(o.view.rays[p.col].along.times(postRadius / 2))
		o.posts = append(o.posts, Disc{float64(centre.x), float64(centre.y), postRadius}.Region())
	} else {
		o.cover(o.blocked, p, p.rangeM)
	}
	if p.flash {
		// A flash comes from a flat face, which may end anywhere near it.
		cols := int(hidingPlace / (p.rangeM * o.view.step))
		o.shade(o.blocked, segment{p.place, p.place}, p.col-cols, 2*cols)
	}
	o.corners = append(o.corners, corner{p.place, p.col, false})
	if !p.foreign {
		o.pieces = append(o.pieces, piece{o.body(p), true})
	}
}

// body returns as much of a flash as its beam does not account for, or else the point.
func (o *outline) body(p *peak) segment {
	ray := &o.view.rays[p.col]
	if !p.flash {
		return segment{p.place, p.place}
	}
	side := vector{-ray.along.y, ray.along.x}.times(p.rangeM * o.view.step)
	beyondBeam := func(cols int) float32 { return min(max(float32(cols)-ray.width, 0), o.flashCols(p)/2) }
	return segment{p.place.minus(side.times(beyondBeam(p.left))), p.place.plus(side.times(beyondBeam(p.right)))}
}

// eachGap visits the gaps between corners that are within a bridge of each other.
func (o *outline) eachGap(visit func(gap segment, first, more int, ofSurface bool)) {
	v := o.view
	for i, a := range o.corners {
		for _, b := range o.corners[:i] {
			apart := b.place.minus(a.place)
			if apart.dot(apart) > o.bridge*o.bridge {
				continue
			}
			from, to := a, b
			if wrap(b.col-a.col, v.cols) > v.cols/2 {
				from, to = b, a
			}
			more := wrap(to.col-from.col, v.cols)
			if more > v.grid.Cols/4 { // they are one place, seen a turn apart
				continue
			}
			visit(segment{from.place, to.place}, from.col, more, a.surface || b.surface)
		}
	}
}

// typicalLevel returns the level that three quarters of all exposed surface exceed, or +Inf.
func (o *outline) typicalLevel() float32 {
	o.byLevel = o.byLevel[:0]
	columns := 0
	for i := range o.list {
		if f := &o.list[i]; f.certain && f.level != nothing {
			o.byLevel, columns = append(o.byLevel, f), columns+f.more
		}
	}
	slices.SortFunc(o.byLevel, func(a, b *surface) int { return cmp.Compare(a.level, b.level) })
	for _, f := range o.byLevel {
		columns -= 4 * f.more
		if columns <= 0 {
			return f.level
		}
	}
	return nothing
}
