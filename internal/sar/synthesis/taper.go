package synthesis

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/weights"
)

// taper is a symmetric taper: value[i] belongs to the phase centres index[i]
// steps to either side of the pixel.
type taper struct {
	index []int
	value []complex128
}

// copies returns how many phase centres share an index.
func copies(index int) float64 { return float64(min(index, 1) + 1) }

func (t taper) norm() float64 {
	sum := 0.0
	for i, v := range t.value {
		sum += copies(t.index[i]) * stats.Power(v)
	}
	return math.Sqrt(sum)
}

// count returns the number of phase centres in use.
func (t taper) count() int { return (&weights.Band{Index: t.index}).Count() }

// above returns the part of t whose weights, at norm 1, reach the threshold.
// The greatest weight always stays.
func (t taper) above(threshold float64) taper {
	greatest := 0.0
	for _, v := range t.value {
		greatest = max(greatest, cmplx.Abs(v))
	}
	threshold = min(greatest, threshold*t.norm())
	var kept taper
	for i, v := range t.value {
		if cmplx.Abs(v) >= threshold {
			kept.index, kept.value = append(kept.index, t.index[i]), append(kept.value, v)
		}
	}
	return kept
}

// taperOf returns the taper of a band.
func taperOf(b *weights.Band) taper {
	t := taper{index: b.Index}
	for i := range b.Index {
		t.value = append(t.value, complex(b.Re[i], b.Im[i]))
	}
	return t
}

// store puts t into b at norm 1, to six decimals.
func (t taper) store(b *weights.Band) {
	scale := 1e6 / t.norm()
	b.Index, b.Re, b.Im = t.index, nil, nil
	for _, v := range t.value {
		b.Re = append(b.Re, math.Round(real(v)*scale)/1e6)
		b.Im = append(b.Im, math.Round(imag(v)*scale)/1e6)
	}
}

// unknowns returns the solver's form of t. Each weight is scaled by the root of
// its copies, so that the norm of the unknowns is that of the whole taper.
func (t taper) unknowns() []float64 {
	var x []float64
	for i, v := range t.value {
		scale := math.Sqrt(copies(t.index[i]))
		x = append(x, scale*real(v), scale*imag(v))
	}
	return x
}

// taperFrom undoes [taper.unknowns].
func taperFrom(support []int, x []float64) taper {
	t := taper{index: support}
	for i, index := range support {
		scale := 1 / math.Sqrt(copies(index))
		t.value = append(t.value, complex(scale*x[2*i], scale*x[2*i+1]))
	}
	return t
}
