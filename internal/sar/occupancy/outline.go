package occupancy

const (
	// hidingPlace is the narrowest opening, in metres, that may hold an obstacle.
	// A narrower one is the shadow of something thin.
	hidingPlace = 0.3
	// postRadius is the ground that is withheld about a post, in metres. The rest of its
	// shadow is seen, from the two sides of the aperture.
	postRadius = hidingPlace / 2
	// mostGaps are closed from one corner. It bounds the work in a thicket, where more would close nothing new.
	mostGaps = 4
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
	*context
	bridge float32

	pieces []piece
	posts  []Region // about ghosts, and the lone returns that a wall is seen behind

	// For each column:
	front   []float32 // the range of the nearest surface
	nearest []float32 // that of the nearest piece
	blocked []float32 // that at which a shadow begins
	proven  []bool    // whether a surface ends it

	corners []corner
}

func newOutline(c *context, opts Options) *outline {
	cols := func() []float32 { return make([]float32, c.view.maxCols()) }
	return &outline{
		context: c, bridge: float32(opts.Bridge),
		pieces: make([]piece, 0, usualPeaks/4), posts: make([]Region, 0, usualPeaks/16), corners: make([]corner, 0, usualPeaks/8),
		front: cols(), nearest: cols(), blocked: cols(), proven: make([]bool, c.view.maxCols()),
	}
}

func (o *outline) trace() {
	v := o.view
	v.reset(o.front)
	for i := range o.list {
		if f := &o.list[i]; f.standing == certain || f.pane() {
			v.occlude(o.front, f.span)
		}
	}
	for col, r := range o.front[:v.cols] {
		o.nearest[col], o.blocked[col], o.proven[col] = r, r, r != nothing
	}
	o.pieces, o.posts, o.corners = o.pieces[:0], o.posts[:0], o.corners[:0]
	for i := range o.list {
		if f := &o.list[i]; f.standing == certain {
			o.addSurface(f)
		}
	}
	for i := range o.peaks {
		switch p := &o.peaks[i]; {
		case p.verdict.Kept():
			o.addPeak(p)
		case p.verdict == Ghost && p.contrast > o.threshold[p.row]:
			o.withhold(p)
		case p.verdict == Moving && p.contrast > o.threshold[p.row]:
			// It may as well be something that stands.
			v.cover(o.blocked, p, thickness, p.rangeM)
		}
	}
	for gap, ofSurface := range o.gaps {
		v.occlude(o.nearest, gap)
		v.occlude(o.blocked, gap)
		o.pieces = append(o.pieces, piece{gap.segment, false})
		for c := gap.first; c <= gap.first+gap.more && ofSurface; c++ {
			o.proven[wrap(c, v.cols)] = true
		}
	}
}

// gaps yields those between corners that are within a bridge of each other, and whether either is a surface's.
func (o *outline) gaps(yield func(span, bool) bool) {
	v := o.view
	for i, a := range o.corners {
		for j, joined := i-1, 0; j >= 0 && joined < mostGaps; j-- {
			b := o.corners[j]
			if apart := b.place.minus(a.place); apart.dot(apart) > o.bridge*o.bridge {
				continue
			}
			joined++
			from, to := a, b
			if wrap(b.col-a.col, v.cols) > v.cols/2 {
				from, to = b, a
			}
			// Over a quarter turn apart they are one place, seen twice.
			gap := span{segment{from.place, to.place}, wrap(from.col, v.cols), wrap(to.col-from.col, v.cols)}
			if gap.more <= v.grid.Cols/4 && !yield(gap, a.surface || b.surface) {
				return
			}
		}
	}
}

// depthAt returns how far behind the front a surface lies in its nth column.
func (o *outline) depthAt(f *surface, n int) float32 {
	col := wrap(f.first+n, o.view.cols)
	return f.meet(&o.view.rays[col]) - o.front[col]
}

// inSight returns the first and the last of a surface's columns that lie behind no other, counted
// from its first. It takes all of one that mostly does, since a wall goes on behind a low box.
func (o *outline) inSight(f *surface) (first, last int, some bool) {
	// A glimpse of less than two beams, as through the crack between two faces, does not count.
	least, glimpse, count := min(int(2*o.view.ray(f.first).width), f.more), 0, 0
	first = f.more
	for n := range f.more + 1 {
		glimpse++
		if o.depthAt(f, n) > 2*thickness {
			glimpse = 0
		}
		if glimpse > least {
			count, first, last = count+1, min(first, n-least), n
		}
	}
	if 3*count > 2*f.more {
		return 0, f.more, true
	}
	return first, last, count > 0
}

// addSurface adds what is in sight of a surface, but for any of it that may be another's upper part.
func (o *outline) addSurface(f *surface) {
	first, last, some := o.inSight(f)
	if !some {
		return
	}
	f.exposed = true
	o.corners = append(o.corners, corner{f.from, f.first, true}, corner{f.to, f.first + f.more, true})
	start := first
	for n := first; n <= last+1; n++ {
		if depth := o.depthAt(f, min(n, last)); n <= last && (depth <= 2*thickness || depth > wallDepth) {
			continue
		}
		if n > start {
			o.pieces = append(o.pieces, piece{segment{o.placeAt(f, start), o.placeAt(f, n-1)}, true})
		}
		start = n + 1
	}
}

// placeAt returns where a surface meets its nth column.
func (o *outline) placeAt(f *surface, n int) vector {
	switch n {
	case 0:
		return f.from
	case f.more:
		return f.to
	}
	ray := o.view.ray(f.first + n)
	return ray.at(f.meet(ray))
}

// addPeak adds a return that no surface stands for, unless it is behind one.
func (o *outline) addPeak(p *peak) {
	v, sure := o.view, p.power >= o.trusted
	if p.surface >= 0 && o.list[p.surface].exposed && !sure {
		return
	}
	if behind := p.rangeM - o.front[p.col]; behind > thickness && (!sure || behind < wallDepth && !o.outshines(p, o.front[p.col])) {
		p.verdict = Hidden
		return
	}
	o.corners = append(o.corners, corner{p.place, p.col, false})
	if !p.foreign {
		o.pieces = append(o.pieces, piece{o.body(p), true})
	}
	v.cover(o.nearest, p, 0, p.rangeM)
	switch wall := o.wall[p.col]; {
	case p.flash:
		// Its face may end anywhere near it.
		v.cover(o.blocked, p, hidingPlace, p.rangeM)
	case wall != nothing && wall > p.rangeM:
		o.withhold(p)
	default:
		v.cover(o.blocked, p, thickness, p.rangeM)
	}
}

// withhold keeps the ground of a peak, and a little behind it, from being free.
func (o *outline) withhold(p *peak) {
	centre := p.place.plus(o.view.rays[p.col].along.times(postRadius / 2))
	o.posts = append(o.posts, Disc{float64(centre.x), float64(centre.y), postRadius}.Region())
}

// body returns as much of a flash as its beam does not account for, or else the point.
func (o *outline) body(p *peak) segment {
	if !p.flash {
		return segment{p.place, p.place}
	}
	ray := &o.view.rays[p.col]
	side := ray.along.left().times(p.rangeM * o.view.step)
	beyondBeam := func(cols int) float32 { return min(max(float32(cols)-ray.width, 0), o.flashCols(p)/2) }
	return segment{p.place.minus(side.times(beyondBeam(p.left))), p.place.plus(side.times(beyondBeam(p.right)))}
}
