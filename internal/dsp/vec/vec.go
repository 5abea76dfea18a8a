package vec

import "slices"

// Lanes is the number of values that a kernel handles at once.
const Lanes = 8

// Reals holds one real number a lane.
type Reals [Lanes]float32

// Cell holds one complex number a lane. It fills a cache line.
type Cell struct{ Re, Im Reals }

// At returns the value in a lane.
func (c *Cell) At(lane int) complex64 { return complex(c.Re[lane], c.Im[lane]) }

// Set stores v in a lane.
func (c *Cell) Set(lane int, v complex64) { c.Re[lane], c.Im[lane] = real(v), imag(v) }

// Cells returns the number of cells that n values need.
func Cells(n int) int { return (n + Lanes - 1) / Lanes }

var accelerated = supported

// Kernels names the kernels in use: "avx2", "neon" or "portable".
func Kernels() string {
	if accelerated {
		return instructionSet
	}
	return "portable"
}

// UsePortable selects the portable twins until restore is called.
// No kernel may be running during either call.
func UsePortable() (restore func()) {
	was := accelerated
	accelerated = false
	return func() { accelerated = was }
}

// Unpack sets dst[i] to the eight I, Q pairs at iq[offsets[i]:], times weights.
func Unpack(dst []Cell, iq []int16, offsets []int32, weights *Reals) {
	if len(offsets) == 0 {
		return
	}
	_ = dst[len(offsets)-1]
	if accelerated {
		unpackAsm(&dst[0], &iq[0], &offsets[0], weights, len(offsets))
		return
	}
	unpackGo(dst, iq, offsets, weights)
}

// SpreadWidth is the number of cells that a [Footprint] covers.
const SpreadWidth = 6

// Footprint says where and how strongly [Spread] adds one cell to a grid.
type Footprint struct {
	First   int32 // index of the first grid cell
	Gain    complex64
	Weights [SpreadWidth]float32
}

// Spread adds src[i]·Gain·Weights[k] to grid[First+k] for each footprint i.
func Spread(grid, src []Cell, footprints []Footprint) {
	if len(footprints) == 0 {
		return
	}
	_ = src[len(footprints)-1]
	if accelerated {
		spreadAsm(&grid[0], &src[0], &footprints[0], len(footprints))
		return
	}
	spreadGo(grid, src, footprints)
}

// Transpose gathers the cells src[order[i]] in groups of eight and exchanges
// cell and lane: lane i of dst[g·stride+l] becomes lane l of src[order[8g+i]].
// The length of order must be a multiple of eight.
func Transpose(dst []Cell, stride int, src []Cell, order []int32) {
	groups := len(order) / Lanes
	if groups == 0 {
		return
	}
	_ = dst[(groups-1)*stride+Lanes-1]
	if accelerated {
		transposeAsm(&dst[0], stride, &src[0], &order[0], groups)
		return
	}
	transposeGo(dst, stride, src, order)
}

// Interleave writes each lane as a row of ordinary complex numbers:
// dst[l·stride+i] becomes lane l of src[order[i]].
// The length of order must be a multiple of four.
func Interleave(dst []complex64, stride int, src []Cell, order []int32) {
	if len(order) < 4 {
		return
	}
	_ = dst[(Lanes-1)*stride+len(order)-1]
	if accelerated {
		interleaveAsm(&dst[0], stride, &src[0], &order[0], len(order)/4)
		return
	}
	interleaveGo(dst, stride, src, order)
}

// Span is the run of non-zero entries in one row of a banded matrix.
type Span struct{ First, Count int32 }

// Band multiplies by a banded matrix, lane by lane: dst[i] becomes the sum over
// k < Count of the next cell of coefficients times src[order[First+k]], for
// spans[i]. Every Count must be at least 1.
func Band(dst, src []Cell, order []int32, spans []Span, coefficients []Cell) {
	if len(spans) == 0 {
		return
	}
	_ = dst[len(spans)-1]
	if accelerated {
		bandAsm(&dst[0], &src[0], &order[0], &spans[0], &coefficients[0], len(spans))
		return
	}
	bandGo(dst, src, order, spans, coefficients)
}

// Stamp says where and how strongly [Scatter] adds one pattern to a grid.
type Stamp struct {
	First   int32 // index in the order of the first grid cell
	Pattern int32 // index of the pattern's first cell
	Gain    complex64
}

// Scatter adds src[i]·Gain·weights·patterns[Pattern+k] to grid[order[First+k]],
// lane by lane, for each stamp i and each k below width, which is at least 1.
func Scatter(grid, src []Cell, order []int32, stamps []Stamp, patterns []Cell, width int, weights *Reals) {
	if len(stamps) == 0 {
		return
	}
	_, _ = src[len(stamps)-1], patterns[width-1]
	if accelerated {
		scatterAsm(&grid[0], &src[0], &order[0], &stamps[0], &patterns[0], width, weights, len(stamps))
		return
	}
	scatterGo(grid, src, order, stamps, patterns, width, weights)
}

// HornerCells is the number of cells that [Horner] works on at once.
const HornerCells = 4

// Horner sets dst to the sum of coefficients[m]·z^m, lane by lane.
// The length of z must be a multiple of [HornerCells], and there must be a
// coefficient.
func Horner(dst, z []Cell, coefficients []complex64) {
	if len(z) < HornerCells {
		return
	}
	_ = dst[len(z)-1]
	if accelerated {
		hornerAsm(&dst[0], &z[0], len(z)/HornerCells, &coefficients[len(coefficients)-1], len(coefficients))
		return
	}
	hornerGo(dst, z, coefficients)
}

// MulAdd adds a[i]·b[i] to dst[i], lane by lane. A b of one cell serves for every i.
func MulAdd(dst, a, b []Cell) { products(dst, a, b, false) }

// Correlate is like [MulAdd], with the conjugate of b.
func Correlate(dst, a, b []Cell) { products(dst, a, b, true) }

func products(dst, a, b []Cell, conjugate bool) {
	const cellBytes = 2 * 4 * Lanes
	n, step := len(dst), min(len(b)-1, 1)
	if n == 0 {
		return
	}
	_, _ = a[n-1], b[(n-1)*step]
	switch {
	case !accelerated:
		productsGo(dst, a, b, step, conjugate)
	case conjugate:
		correlateAsm(&dst[0], &a[0], &b[0], step*cellBytes, n)
	default:
		mulAddAsm(&dst[0], &a[0], &b[0], step*cellBytes, n)
	}
}

// Power sets dst[i] to |src[i]|².
func Power(dst []float32, src []complex64) {
	dst = slices.Clip(dst)[:len(src)]
	done := 0
	if groups := len(src) / Lanes; accelerated && groups > 0 {
		powerAsm(&dst[0], &src[0], groups)
		done = groups * Lanes
	}
	powerGo(dst[done:], src[done:])
}

// SumLog returns the sums of p and of p·log2(p), which is taken as 0 at 0.
// The values must not be negative. The logarithm is good to 2e-5, and sums are
// kept in single precision, so p should hold a few thousand values at most.
func SumLog(p []float32) (sum, sumLog float64) {
	done := 0
	if groups := len(p) / Lanes; accelerated && groups > 0 {
		var sums [2]Reals
		sumLogAsm(&sums, &p[0], groups, &log2Constants)
		for l := range Lanes {
			sum += float64(sums[0][l])
			sumLog += float64(sums[1][l])
		}
		done = groups * Lanes
	}
	s, sl := sumLogGo(p[done:])
	return sum + s, sumLog + sl
}
