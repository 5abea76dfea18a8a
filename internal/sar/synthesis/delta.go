package synthesis

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/weights"
)

const (
	errorDraws    = 1000
	errorQuantile = 0.99
)

// ErrorNorms returns, in rising order, the norms of the error in the steering
// vector to a point at one range, over many draws in which each phase centre's
// angle is off by a Gaussian of deviation sigmaDeg. The draws are always the same.
func ErrorNorms(a weights.Array, rangeM, sigmaDeg float64) []float64 {
	random := rand.New(rand.NewPCG(2309, 8038))
	echo := func(offset float64) complex128 {
		distance, gain := a.Look(rangeM, offset)
		return cmplx.Rect(gain, 2*a.Wavenumber*(distance-rangeM))
	}
	norms := make([]float64, errorDraws)
	for n := -a.Elements / 4; n <= a.Elements/4; n++ {
		offset := float64(n) * a.Step()
		ideal := echo(offset)
		for i := 0; i < len(norms) && ideal != 0; i++ {
			norms[i] += stats.Power(echo(offset+random.NormFloat64()*sigmaDeg*math.Pi/180) - ideal)
		}
	}
	for i := range norms {
		norms[i] = math.Sqrt(norms[i])
	}
	slices.Sort(norms)
	return norms
}

// DeltaFromSigma returns the paper's Δ: the norm that 99% of [ErrorNorms] stay within.
func DeltaFromSigma(a weights.Array, rangeM, sigmaDeg float64) float64 {
	return stat.Quantile(errorQuantile, stat.Empirical, ErrorNorms(a, rangeM, sigmaDeg), nil)
}
