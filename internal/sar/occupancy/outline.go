package occupancy

const (
	// hidingPlace is the narrowest opening, in metres, that may hold an obstacle.
	// A narrower one is the shadow of something thin.
	hidingPlace = 0.3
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
		if f := &o.list[i]; f.standing == certain || f.pane {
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

// inSight reports whether most of a surface lies behind no other. For a wall a glimpse is enough, since it goes on behind a low box.
func (o *outline) inSight(f *surface) bool {
	// Less than two beams, as through the crack between two faces, is no glimpse.
	least, glimpse, count := min(int(2*o.view.ray(f.first).width), f.more), 0, 0
	for n := range f.more + 1 {
		glimpse++
		if o.depthAt(f, n) > 2*thickness {
			glimpse = 0
		}
		if glimpse > least {
			count++
		}
	}
	return 2*count > f.more || count > 0 && f.length() > wallLength && o.squareToAWall(f)
}

// addSurface adds a surface that is in sight, but for any of it that may be another's upper part.
func (o *outline) addSurface(f *surface) {
	f.exposed = o.inSight(f)
	if !f.exposed {
		return
	}
	o.corners = append(o.corners, corner{f.from, f.first, true}, corner{f.to, f.first + f.more, true})
	start := 0
	for n := range f.more + 2 {
		if depth := o.depthAt(f, min(n, f.more)); n <= f.more && (depth <= 2*thickness || depth > wallDepth) {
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
		o.pieces = append(o.pieces, piece{segment{p.place, p.place}, true})
	}
	v.cover(o.nearest, p, 0, p.rangeM)
	switch wall := o.wall[p.col]; {
	case p.flash:
		// Its face may end anywhere near it.
		v.cover(o.blocked, p, hidingPlace, p.rangeM)
	case wall != nothing && wall > p.rangeM:
		// The rest of its shadow is seen, from the two sides of the aperture.
		o.withhold(p)
	default:
		v.cover(o.blocked, p, thickness, p.rangeM)
	}
}

// withhold keeps the ground of a peak, and a little behind it, from being free. A weak one may be all that shows of a box.
func (o *outline) withhold(p *peak) {
	radius := float32(hidingPlace / 2)
	if p.contrast > flashContrast {
		radius /= 2
	}
	centre := p.place.plus(o.view.rays[p.col].along.times(radius / 2))
	o.posts = append(o.posts, Disc{float64(centre.x), float64(centre.y), float64(radius)}.Region())
}
