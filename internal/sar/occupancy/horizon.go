package occupancy

import "math"

const (
	// boxDepth is how deep the furniture behind a short face is presumed to be, in metres.
	boxDepth = 0.4
	// widestDoor is how far past its end a wall is presumed to go on, in metres.
	widestDoor = 1.2
)

// faintest is the level of sheet metal that faces away, relative to the
// fainter surfaces in sight: σ⁰ is about -35 dB, against plasterboard's -29.
var faintest = ratio(-6)

// horizon finds how far each ray is clear. A smooth surface that faces away is as
// silent as a doorway, so the only proof of a clear bearing is a surface at its end.
type horizon struct {
	*outline
	cautious     bool
	open, usable float32

	// For each column:
	clear         []float32 // how far the scan may pass along it
	free          []float32 // how far the grid is free
	presumed      []float32 // the range of a surface in sight, if it went on
	mirrors       []float32 // that of the plane of a flash
	before, after []int32   // how many columns away the nearest proven one is
}

func newHorizon(o *outline, opts Options) *horizon {
	v := o.view
	cols := func() []float32 { return make([]float32, v.maxCols()) }
	return &horizon{
		outline: o, cautious: opts.Cautious, open: float32(opts.OpenRange), usable: float32(v.rig.Waveform.UsableRange()),
		clear: cols(), free: cols(), presumed: cols(), mirrors: cols(),
		before: make([]int32, v.maxCols()), after: make([]int32, v.maxCols()),
	}
}

func (h *horizon) trace(obstacles []Disc) {
	v := h.view
	if h.cautious {
		h.measureGaps()
		h.presume()
		h.presumeMirrors()
	}
	for col := range v.rays {
		h.clear[col], h.free[col] = h.limits(col)
		for _, disc := range obstacles {
			h.free[col] = min(h.free[col], disc.entry(&v.rays[col]))
		}
	}
	for i := range h.peaks {
		if p := &h.peaks[i]; p.verdict == TooClose {
			v.cover(h.free, p, thickness, 0)
		}
	}
	for i := range h.list {
		if f := &h.list[i]; f.standing == faint && (h.cautious || f.moving) {
			v.occlude(h.free, f.span)
			v.occlude(h.clear, f.span)
		}
	}
}

// limits returns how far a column is clear to the scan, and free in the grid.
func (h *horizon) limits(col int) (clear, free float32) {
	ray := &h.view.rays[col]
	if !ray.resolved {
		return 0, 0
	}
	end, limit := min(h.usable, ray.reach-float32(h.view.grid.RangeStep)), nothing
	if h.cautious && !h.proven[col] {
		limit = h.unproven(col)
	} else if r := h.presumed[col]; h.cautious && r < h.blocked[col]-wallDepth && h.masked(col, r) {
		// What ends the ray may be seen through a wall that a ring hides.
		return r - thickness, r - thickness
	}
	if h.nearest[col] == nothing {
		return min(end, limit, h.blocked[col]), min(end, limit, h.blocked[col], h.open)
	}
	// A costmap is better told of a return, even if the way there is not proven.
	return min(end, h.nearest[col]), min(end, limit, h.blocked[col])
}

// masked reports whether a ring would hide a typical surface at some range of a column.
func (h *horizon) masked(col int, rangeM float32) bool {
	i := h.cfar.index(h.view.rowOf(rangeM), col)
	return h.cfar.total[i] > h.cfar.clutter[i] && h.cfar.total[i]*seedContrast*cube(rangeM) > h.typical
}

// measureGaps fills before and after.
func (h *horizon) measureGaps() {
	cols := h.view.cols
	for side, distance := range [...][]int32{h.before, h.after} {
		since := int32(cols)
		for c := range 2 * cols {
			col := wrap((1-2*side)*c, cols)
			since++
			if h.proven[col] {
				since = 0
			}
			distance[col] = since
		}
	}
}

// presume lets each surface go on, as glass perhaps, and a short one turn a corner at each end.
func (h *horizon) presume() {
	v := h.view
	v.reset(h.presumed)
	for i := range h.list {
		f := &h.list[i]
		if !f.exposed && f.standing != faint || f.pane {
			continue
		}
		short, onward := f.length() < wallLength, float32(widestDoor)
		// While the rover drives, a flash's ring may hide all the rest of its wall.
		if short && (f.level > 0 || v.sight == nil) {
			onward = hidingPlace / 2
		}
		v.occlude(h.presumed, h.lengthened(f, onward))
		if !short {
			continue
		}
		// A box ends up to a beam beyond its last peak, and its sides may be silent from any angle.
		front := h.lengthened(f, max(thickness, lookWidths*v.ray(f.first).width*v.step*f.from.length()))
		v.occlude(h.blocked, front)
		h.presumeSides(front)
	}
}

// presumeMirrors takes each flash with no wall in sight near it for all that is seen of a smooth wall.
// That goes on for twice its distance each way, so that four close an oblong room.
func (h *horizon) presumeMirrors() {
	v := h.view
	v.reset(h.mirrors)
	for i := range h.peaks {
		p := &h.peaks[i]
		if !p.flash || p.verdict != Strong {
			continue
		}
		if _, beside := h.backdrop(p.col, 0, p.rangeM); beside == 0 {
			onward := v.rays[p.col].along.left().times(2 * p.rangeM)
			v.occlude(h.mirrors, v.spanOf(segment{p.place.minus(onward), p.place.plus(onward)}, p.col, p.col))
		}
	}
}

func (h *horizon) lengthened(f *surface, metres float32) span {
	more := f.direction().times(metres)
	return h.view.spanOf(segment{f.from.minus(more), f.to.plus(more)}, f.first, f.first+f.more)
}

// presumeSides ends free space at the sides behind a front, where they lie out of its shadow.
func (h *horizon) presumeSides(front span) {
	away := front.direction().left().times(-boxDepth)
	for i, corner := range [...]vector{front.from, front.to} {
		if col, outward := front.first+i*front.more, float32(2*i-1); outward*h.view.ray(col).along.cross(away) > 0 {
			h.view.occlude(h.blocked, h.view.spanOf(segment{corner, corner.plus(away)}, col, col))
		}
	}
}

// unproven returns how far a ray that ends on no surface is taken to be clear. Within a
// quarter turn of one, that is as far as a faint obstacle would have been seen. In the open
// only a ring ends it, as a round wall may be too faint to be told from a spur.
func (h *horizon) unproven(col int) float32 {
	v, c := h.view, h.cfar
	indoors := min(h.before[col], h.after[col]) <= int32(math.Pi/2/v.grid.AzimuthStep())
	limit, faint := min(h.presumed[col], h.mirrors[col])-thickness, faintest*h.typical
	wideEnough := hidingPlace / (float32(h.before[col]+h.after[col]) * v.step)
	if indoors && h.typical == 0 { // there are only flashes, so every wall is too faint to be seen
		return min(limit, h.front[wrap(col-int(h.before[col]), v.cols)], h.front[wrap(col+int(h.after[col]), v.cols)]) - thickness
	}
	for row := v.rowOf(h.blind); row < v.rows; row++ {
		switch r := v.rangeOf(row); {
		case r >= limit:
			return limit
		case indoors && r > wideEnough && c.total[c.index(row, col)]*seedContrast*cube(r) > faint:
			return r
		case !indoors && r < h.open && c.ring[row] > saturation*c.noise[row]:
			return r - thickness
		}
	}
	return limit
}
