package imaging

import (
	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// convolver is the fast path: it applies an aperture in the harmonic domain.
type convolver struct {
	*analyser
	grid polar.Grid
	turn *turn

	axis     rangeAxis
	rangeFFT *fft.Plan
	binOrder []int32
	matrices []matrix
	rowOrder []int32 // 0, 1, 2... up to a whole number of cells

	// focused is indexed by cell of rows, then by block and lane of harmonics.
	focused    []vec.Cell
	azimuthFFT *fft.Plan
	colOrder   []int32

	edges   *edger // nil unless the aperture is a flat beam
	scratch []convolverScratch
	lastRow []complex64 // room for a whole cell of rows where the image ends
}

type convolverScratch struct{ bins, rows, cols []vec.Cell }

func newConvolver(rig sensor.Rig, grid polar.Grid, opts Options, ap aperture, t *turn) *convolver {
	axis := newRangeAxis(rig.Waveform)
	c := &convolver{
		analyser: newAnalyser(rig, axis.boosted(opts.Window.Weights(rig.Waveform)), ap.band, opts.Threads),
		grid:     grid, turn: t, axis: axis,
		rangeFFT: fft.New(axis.size), azimuthFFT: fft.New(grid.Cols),
		lastRow: make([]complex64, vec.Lanes*grid.Cols),
	}
	var firstBin, bins int
	c.matrices, firstBin, bins = buildMatrices(rig, grid, axis, ap, c.plan)
	c.binOrder = c.rangeFFT.Order(firstBin, 1, bins)
	c.colOrder = c.azimuthFFT.Order(0, -1, grid.Cols)
	for row := range vec.Cells(grid.Rows) * vec.Lanes {
		c.rowOrder = append(c.rowOrder, int32(row))
	}
	c.focused = make([]vec.Cell, len(c.rowOrder)*c.plan.Blocks())
	for range opts.Threads {
		c.scratch = append(c.scratch, convolverScratch{
			bins: make([]vec.Cell, axis.size),
			rows: make([]vec.Cell, len(c.rowOrder)),
			cols: make([]vec.Cell, grid.Cols),
		})
	}
	return c
}

func (c *convolver) stages() []stage {
	stages := []stage{c.harmonicStage(c.turn), {name: "range", tasks: fixed(c.plan.Blocks() / 2), do: c.focus}}
	if c.edges != nil {
		stages = append(stages, stage{name: "edges", tasks: c.edges.countGroups, do: c.edges.read})
	}
	return append(stages, stage{name: "azimuth", tasks: fixed(vec.Cells(c.grid.Rows)), do: c.synthesise})
}

// focus compresses range for a block of harmonics and its mirror image. With a
// symmetric aperture they share a matrix, which is then read from memory once.
func (c *convolver) focus(member, pair int) {
	s := &c.scratch[member]
	for block := 2 * pair; block < 2*pair+2; block++ {
		c.window.Pad(s.bins, c.block(member, block))
		c.rangeFFT.Forward(s.bins)
		m := &c.matrices[block]
		vec.PackedBand(s.rows, s.bins, c.binOrder, m.spans, m.coefficients)
		vec.Transpose(c.focused[block*vec.Lanes:], c.plan.Blocks()*vec.Lanes, s.rows, c.rowOrder)
	}
}

// synthesise turns the harmonics of eight rows into pixels.
func (c *convolver) synthesise(member, cell int) {
	cols, n := c.scratch[member].cols, c.plan.Blocks()*vec.Lanes
	harmonics := c.focused[cell*n : (cell+1)*n]
	band := min(n/2-1, c.turn.band)
	for nu := 0; nu <= band; nu += vec.Lanes {
		pair := (*[2 * vec.Lanes]vec.Cell)(harmonics[2*nu:])
		copy(cols[nu:], pair[:vec.Lanes])
		for l := range vec.Lanes {
			if nu+l > 0 {
				cols[len(cols)-nu-l] = pair[vec.Lanes+l]
			}
		}
	}
	clear(cols[band+1 : len(cols)-band])
	c.azimuthFFT.Forward(cols)
	if c.edges != nil {
		c.edges.restore(member, cell, cols)
	}

	pixels := c.turn.image.Pixels[cell*vec.Lanes*c.grid.Cols:]
	if len(pixels) >= len(c.lastRow) {
		vec.Interleave(pixels, c.grid.Cols, cols, c.colOrder)
		return
	}
	vec.Interleave(c.lastRow, c.grid.Cols, cols, c.colOrder)
	copy(pixels, c.lastRow)
}
