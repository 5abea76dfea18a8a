package occupancy

import (
	"math"

	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// Scan is the nearest return on each of a fixed number of bearings. Ray i
// points i·2π/len(Ranges) counter-clockwise from x. As in REP 117, +Inf means
// nothing in range, -Inf too close, and NaN no chirps.
type Scan struct {
	Ranges             []float32
	RangeMin, RangeMax float32 // metres
}

// AngleIncrement returns the angle between rays, in radians.
func (s Scan) AngleIncrement() float64 { return 2 * math.Pi / float64(len(s.Ranges)) }

const (
	wallWidth = 0.16 // metres that a run of returns must span to hide what is behind it
	wallDepth = 0.2  // metres behind its face that a return still belongs to a wall
	// maxBridge is the widest angle that is bridged, in radians.
	maxBridge = math.Pi / 6
)

var nothing = float32(math.Inf(1))

// horizon is the first return in each column.
type horizon struct {
	grid     polar.Grid
	bridge   float32
	open     float32
	usable   float32
	cos, sin []float32

	nearest []float32 // as detected
	first   []float32 // with the gaps in surfaces closed
	free    []float32 // how far each column is free; 0 where nothing is known
	surface []bool    // the column is part of a wall
	bridged []bool    // it has no return there, but the wall around it is dense
	scan    Scan
}

func newHorizon(grid polar.Grid, rig sensor.Rig, opts Options) *horizon {
	h := &horizon{
		grid: grid, bridge: float32(opts.Bridge), open: float32(opts.OpenRange),
		usable:  float32(min(rig.Waveform.UsableRange(), lastRange(grid)-grid.RangeStep)),
		nearest: make([]float32, grid.Cols), first: make([]float32, grid.Cols), free: make([]float32, grid.Cols),
		surface: make([]bool, grid.Cols), bridged: make([]bool, grid.Cols),
		scan: Scan{Ranges: make([]float32, opts.Rays), RangeMin: float32(rig.Radius + opts.BlindZone), RangeMax: float32(lastRange(grid))},
	}
	for col := range grid.Cols {
		sin, cos := math.Sincos(grid.Azimuth(col))
		h.cos, h.sin = append(h.cos, float32(cos)), append(h.sin, float32(sin))
	}
	return h
}

func (h *horizon) trace(d *detector, c *coverage) {
	for col := range h.nearest {
		h.nearest[col] = nothing
	}
	for _, hit := range d.hits {
		h.nearest[hit.col] = min(h.nearest[hit.col], hit.rangeM)
	}
	copy(h.first, h.nearest)
	for col, r := range h.nearest {
		if r != nothing {
			h.closeGap(col, r)
		}
	}
	for _, hit := range d.tooClose {
		h.first[hit.col] = -nothing
	}
	for col, r := range h.first {
		if r == nothing {
			r = h.besideReturn(col)
		}
		h.free[col] = min(max(r, 0), h.usable)
		if c.blind[col] {
			h.free[col] = 0
		}
	}
	h.findSurfaces()
	h.fillScan(c)
}

// chord returns the range, i columns along, of the straight line between two
// returns that are n columns apart.
func (h *horizon) chord(from, to float32, i, n int) float32 {
	return from * to * h.sin[n] / (from*h.sin[i] + to*h.sin[n-i])
}

// besideReturn returns how far a column without a return is free. Right next to
// a far one it is as far as that, or the way there would be thinner than a cell.
func (h *horizon) besideReturn(col int) float32 {
	r := h.open
	for n := -tileCols / 2; n <= tileCols/2; n++ {
		if beside := h.first[wrap(col+n, h.grid.Cols)]; beside != nothing && beside > r {
			r = beside
		}
	}
	return r
}

// closeGap joins a return to the next one that is near it. A rough surface
// speckles, and a ray through one of its dark spots has not found a way out.
func (h *horizon) closeGap(col int, r float32) {
	cols := h.grid.Cols
	for n := 1; n <= int(min(float64(h.bridge/r), maxBridge)/h.grid.AzimuthStep()); n++ {
		to := h.nearest[wrap(col+n, cols)]
		if to == nothing || r*r+to*to-2*r*to*h.cos[n] > h.bridge*h.bridge {
			continue
		}
		for i := 1; i < n; i++ {
			between := h.chord(r, to, i, n)
			if first := &h.first[wrap(col+i, cols)]; *first > between+wallDepth/2 {
				*first = between
			}
		}
		return
	}
}

// hides reports whether a wall stands in front of a return.
func (h *horizon) hides(hit hit) bool {
	face := h.first[hit.col]
	if face < 0 || face > hit.rangeM-wallDepth {
		return false
	}
	// Far away a single reflector is wider than wallWidth, but never than a tile.
	need := max(tileCols+1, int(wallWidth/float64(face)/h.grid.AzimuthStep()))
	run := 1
	for _, direction := range [...]int{-1, 1} {
		for n := 1; run < need && h.first[wrap(hit.col+direction*n, h.grid.Cols)] <= hit.rangeM-wallDepth; n++ {
			run++
		}
	}
	return run >= need
}

func (h *horizon) fillScan(c *coverage) {
	perRay := float64(h.grid.Cols) / float64(len(h.scan.Ranges))
	reach := max(perRay, 1) / 2
	for i := range h.scan.Ranges {
		r, known := nothing, false
		centre := float64(i) * perRay
		for n := math.Ceil(centre - reach); n <= centre+reach; n++ {
			if col := wrap(int(n), h.grid.Cols); !c.blind[col] {
				r, known = min(r, h.first[col]), true
			}
		}
		switch {
		case !known:
			r = float32(math.NaN())
		case r > 0:
			r = max(r, h.scan.RangeMin) // a bridge may cut a corner of the blind zone
		}
		h.scan.Ranges[i] = r
	}
}
