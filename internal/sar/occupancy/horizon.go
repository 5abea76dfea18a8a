package occupancy

import (
	"math"
)

const (
	// hidingPlace is the narrowest opening, in metres, that may hold an obstacle.
	// A narrower one is the shadow of something thin.
	hidingPlace = 0.3
	// sideMargin is kept between free space and the edge of a shadow, in metres. A face
	// that is seen edge-on is silent, and the swinging antenna sees a little way round it.
	sideMargin = 0.02
)

// faintest is the level of sheet metal or glass that faces away, relative to the
// fainter surfaces in sight: σ⁰ is about -40 dB, against plasterboard's -30.
var faintest = ratio(-10)

// horizon finds how far each ray is clear. A smooth surface that faces away is as
// silent as a doorway, so the only proof of a clear bearing is a surface at its end.
type horizon struct {
	*outline
	cautious     bool
	open, usable float32

	clear []float32 // for each column: how far the scan may pass along it
	free  []float32 // how far the grid is free

	presumed      []float32 // the range of a surface in sight, if it went on
	before, after []int32   // columns to the nearest that a surface ends
	eroded        []float32
}

func newHorizon(o *outline, opts Options) *horizon {
	v := o.view
	cols := func() []float32 { return make([]float32, v.maxCols()) }
	return &horizon{
		outline: o, cautious: opts.Cautious, open: float32(opts.OpenRange), usable: float32(v.rig.Waveform.UsableRange()),
		clear: cols(), free: cols(), presumed: cols(), eroded: cols(),
		before: make([]int32, v.maxCols()), after: make([]int32, v.maxCols()),
	}
}

func (h *horizon) trace(obstacles []Disc) {
	v := h.view
	h.measureGaps()
	h.extendSurfaces()
	faint := faintest * h.typical
	for col := range v.rays {
		ray := &v.rays[col]
		end := min(h.usable, ray.reach-float32(v.grid.RangeStep))
		h.clear[col], h.free[col] = min(h.nearest[col], end), min(h.blocked[col], end)
		if h.nearest[col] == nothing {
			h.free[col] = min(h.free[col], h.open)
		}
		if h.cautious && !h.proven[col] {
			limit := h.unproven(col, faint)
			h.free[col] = min(h.free[col], limit)
			if h.nearest[col] == nothing {
				h.clear[col] = min(end, limit)
			}
		}
		for _, disc := range obstacles {
			h.free[col] = min(h.free[col], disc.entry(ray.origin, ray.along))
		}
		if !ray.known {
			h.clear[col], h.free[col] = 0, 0
		}
	}
	for i := range h.peaks {
		if p := &h.peaks[i]; p.verdict == TooClose {
			h.cover(h.free, p, 0)
		}
	}
	for i := range h.list {
		if f := &h.list[i]; !f.certain && !f.dismissed && h.cautious {
			h.shade(h.free, f.segment, f.first, f.more)
			h.shade(h.clear, f.segment, f.first, f.more)
		}
	}
	h.keepFromEdges()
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

// extendSurfaces presumes that each surface goes on, as glass perhaps, for its own length again.
func (h *horizon) extendSurfaces() {
	v := h.view
	for col := range v.cols {
		h.presumed[col] = nothing
	}
	for i := range h.list {
		f := &h.list[i]
		if !f.exposed {
			continue
		}
		along := f.to.minus(f.from)
		length := along.length()
		if length < wallLength {
			h.shadeSides(f)
			along = along.times(hidingPlace / 2 / length)
		} else {
			along = along.times(wallLength / length)
		}
		longer := segment{f.from.minus(along), f.to.plus(along)}
		first, last := v.columnOf(longer.from, f.first), v.columnOf(longer.to, f.first+f.more)
		h.shade(h.presumed, longer, first, last-first)
	}
}

// shadeSides presumes that a short face belongs to a box, whose sides are silent if seen edge-on.
func (h *horizon) shadeSides(f *surface) {
	v := h.view
	along := f.to.minus(f.from)
	away := along.left().times(-boxDepth / along.length())
	for i, corner := range [...]vector{f.from, f.to} {
		near := f.first + i*f.more
		far := v.columnOf(corner.plus(away), near)
		if v.ray(near).along.dot(away) < grazing*boxDepth {
			continue
		}
		if i == 0 {
			h.shade(h.blocked, segment{corner.plus(away), corner}, far, near-far)
		} else {
			h.shade(h.blocked, segment{corner, corner.plus(away)}, near, far-near)
		}
	}
}

const boxDepth, grazing = 0.5, 0.8

// unproven returns how far a ray that ends on no surface is taken to be clear. Within a
// quarter turn of one, that is as far as a faint obstacle would have been seen. In the open
// only a ring ends it.
func (h *horizon) unproven(col int, faint float32) float32 {
	v, c := h.view, h.cfar
	indoors := min(h.before[col], h.after[col]) <= int32(math.Pi/2/v.grid.AzimuthStep())
	limit := h.presumed[col] - thickness
	wideEnough := hidingPlace / (float32(h.before[col]+h.after[col]) * v.step)
	for row := range v.rows {
		switch r := v.rangeOf(row); {
		case r >= limit:
			return limit
		case r < h.blind:
		case indoors && r > wideEnough && c.total[c.index(row, col)]*seedContrast*cube(r) > faint:
			return r
		case !indoors && c.ring[row] > spurCap/seedContrast*c.noise[row]:
			return r - thickness
		}
	}
	return limit
}

// keepFromEdges widens every shadow by sideMargin.
func (h *horizon) keepFromEdges() {
	v := h.view
	copy(h.eroded, h.free)
	for col, r := range h.free[:v.cols] {
		for _, side := range [...]int{-1, 1} {
			if !h.cautious || r == h.open || !v.rays[col].known || h.free[wrap(col+side, v.cols)] < r+wallDepth {
				continue
			}
			for n := 1; n <= int(sideMargin/(max(r, h.blind)*v.step)); n++ {
				beside := &h.eroded[wrap(col+side*n, v.cols)]
				*beside = min(*beside, r)
			}
		}
	}
	h.free, h.eroded = h.eroded, h.free
}
