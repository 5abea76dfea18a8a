package imaging

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/nufft"
	"rosar/internal/dsp/profile"
	"rosar/internal/dsp/vec"
	"rosar/internal/dsp/workers"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// negligible is the share of a row's mean energy in a block below which a
// coefficient at either end of the band is dropped.
const negligible = 1e-9

// rangeAxis describes the padded range FFT that rows are interpolated from.
type rangeAxis struct {
	size     int
	binWidth float64 // metres
	carrier  float64 // 2k at the sample that profiles refer to
}

func newRangeAxis(w sensor.Waveform) rangeAxis {
	size := nufft.GridSize(w.Samples)
	return rangeAxis{size, w.WrapRange() / float64(size), 2 * w.Wavenumber(float64(profile.Centre(w.Samples)))}
}

// boosted returns the weights of a chirp's samples with the interpolator's droop
// undone.
func (x rangeAxis) boosted(weights []float64) []float64 {
	out := make([]float64, len(weights))
	for m, w := range weights {
		out[m] = w * nufft.Boost(m-profile.Centre(len(weights)), x.size)
	}
	return out
}

// taps returns how to read a profile at a distance: from bin first onward.
func (x rangeAxis) taps(distance float64) (first int, weights [nufft.Width]float32) {
	return nufft.Weights(distance / x.binWidth)
}

// matrix is banded. Most take the range bins of one block of harmonics to the image's rows.
type matrix struct {
	spans        []vec.PackedSpan
	coefficients []vec.Packed
}

// add appends a row whose entries begin in the given column.
func (m *matrix) add(first int, entries []vec.Cell) {
	span := vec.PackedSpan{Span: vec.Span{First: int32(first), Count: int32(len(entries))}}
	m.coefficients, span.Scale = vec.Pack(m.coefficients, entries)
	m.spans = append(m.spans, span)
}

// matrixBuilder computes the matrices row by row. The coefficient of a range bin
// at harmonic ν is the transform, over the aperture, of each element's weight,
// carrier phase and share in that bin.
type matrixBuilder struct {
	rig      sensor.Rig
	axis     rangeAxis
	aperture aperture
	plan     *nufft.Plan
	firstBin int // that spans count from

	matrices   []matrix
	boosts     []vec.Reals // by block
	elements   []element
	distances  []float64
	footprints []vec.Footprint
	shares     []vec.Cell // by element
	grid       []vec.Cell
	harmonics  []vec.Cell // by block and bin
	energies   []float32  // of harmonics
}

// bandWidth returns the usual number of bins that a row draws on: its elements
// are at most an arm's length apart in distance.
func bandWidth(rig sensor.Rig, axis rangeAxis) int {
	return int(rig.Radius/axis.binWidth) + nufft.Width + 1
}

// buildMatrices returns a matrix for each block of harmonics, and the range bins
// that their spans count through.
func buildMatrices(rig sensor.Rig, grid polar.Grid, axis rangeAxis, ap aperture, plan *nufft.Plan) (matrices []matrix, firstBin, bins int) {
	b := &matrixBuilder{
		rig: rig, axis: axis, aperture: ap, plan: plan,
		matrices: make([]matrix, plan.Blocks()),
		boosts:   make([]vec.Reals, plan.Blocks()),
		grid:     make([]vec.Cell, plan.GridLen()),
	}
	b.firstBin, _ = axis.taps(rig.RangeBias)
	for block := range b.boosts {
		for l := range vec.Lanes {
			// One boost is for this transform, and one for that of the chirps.
			if nu := nufft.Harmonic(block, l); max(nu, -nu) <= ap.band {
				b.boosts[block][l] = float32(plan.Boost(nu) * plan.Boost(nu) / (2 * math.Pi))
			}
		}
	}
	step := 1
	if ap.symmetric {
		step = 2
	}
	for block := 0; block < plan.Blocks(); block += step {
		b.matrices[block].coefficients = make([]vec.Packed, 0, grid.Rows*bandWidth(rig, axis))
	}
	for row := range grid.Rows {
		first, width := b.transformRow(row, grid.Range(row))
		floor := negligible * b.applyBoosts(width, step)
		for block := 0; block < plan.Blocks(); block += step {
			b.appendRow(block, first, width, floor)
		}
		bins = max(bins, first+width-b.firstBin)
	}
	for block := 1; ap.symmetric && block < plan.Blocks(); block += 2 {
		b.matrices[block] = b.matrices[block-1]
	}
	return b.matrices, b.firstBin, bins
}

// transformRow fills b.harmonics for the bins first to first+width-1.
func (b *matrixBuilder) transformRow(row int, rangeM float64) (first, width int) {
	b.elements = b.aperture.row(b.elements[:0], row)
	b.distances, b.footprints = b.distances[:0], b.footprints[:0]
	arm := armPlace(b.rig)
	nearest, _ := arm.look(b.rig, rangeM, 0)
	farthest := nearest
	for _, e := range b.elements {
		angle := b.aperture.angle(e)
		d, _ := arm.look(b.rig, rangeM, angle)
		farthest = max(farthest, d)
		b.distances = append(b.distances, d)
		b.footprints = append(b.footprints, b.plan.Footprint(-angle, complex64(e.weight*cmplx.Rect(1, -b.axis.carrier*d))))
	}
	first, _ = b.axis.taps(nearest)
	last, _ := b.axis.taps(farthest)
	width = vec.Cells(last+nufft.Width-first) * vec.Lanes

	b.harmonics = workers.Resize(b.harmonics, b.plan.Blocks()*width)
	b.shares = workers.Resize(b.shares, len(b.elements))
	for from := 0; from < width; from += vec.Lanes {
		clear(b.shares)
		for i, d := range b.distances {
			bin, weights := b.axis.taps(d)
			for k, w := range weights {
				if lane := bin + k - first - from; lane >= 0 && lane < vec.Lanes {
					b.shares[i].Re[lane] = w
				}
			}
		}
		vec.Spread(b.grid, b.shares, b.footprints)
		b.plan.Finish(b.harmonics[from:], width, b.grid)
	}
	return first, width
}

// applyBoosts scales every step-th block of b.harmonics, fills b.energies, and
// returns the mean energy of a block.
func (b *matrixBuilder) applyBoosts(width, step int) float32 {
	b.energies = workers.Resize(b.energies, len(b.harmonics))
	var total float32
	for block := 0; block < len(b.boosts); block += step {
		for i := block * width; i < (block+1)*width; i++ {
			var energy float32
			c := &b.harmonics[i]
			for l, boost := range &b.boosts[block] {
				re, im := c.Re[l]*boost, c.Im[l]*boost
				c.Re[l], c.Im[l] = re, im
				energy += re*re + im*im
			}
			b.energies[i] = energy
			total += energy
		}
	}
	return total * float32(step) / float32(len(b.boosts))
}

func (b *matrixBuilder) appendRow(block, first, width int, floor float32) {
	energies := b.energies[block*width:]
	from, to := 0, width
	for to > 1 && energies[to-1] <= floor {
		to--
	}
	for from < to-1 && energies[from] <= floor {
		from++
	}
	b.matrices[block].add(first+from-b.firstBin, b.harmonics[block*width+from:block*width+to])
}
