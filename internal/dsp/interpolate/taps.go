package interpolate

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"rosar/internal/dsp/nufft"
	"rosar/internal/dsp/vec"
)

// LeastSquares returns the taps with the least mean error for a flat spectrum that is oversampled by the given factor,
// from 1.1 to 3. A place on a sample gets that sample exactly.
func LeastSquares(oversampling float64) *vec.Taps {
	const n = len(vec.Taps{}[0])
	correlation := func(lag float64) float64 {
		if lag == 0 {
			return 1
		}
		x := math.Pi * lag / oversampling
		return math.Sin(x) / x
	}
	among, with := mat.NewDense(n, n, nil), mat.NewDense(n, vec.Phases, nil)
	among.Apply(func(i, j int, _ float64) float64 { return correlation(float64(i - j)) }, among)
	with.Apply(func(i, p int, _ float64) float64 { return correlation(float64(i-n/2+1) - float64(p)/vec.Phases) }, with)
	var weights mat.Dense
	if err := weights.Solve(among, with); err != nil {
		panic("interpolate: the oversampling is out of range")
	}
	taps := &vec.Taps{}
	taps[0][n/2-1] = 1
	for p := 1; p < vec.Phases; p++ {
		for i := range n {
			taps[p][i] = float32(weights.At(i, p))
		}
	}
	return taps
}

// Kaiser is a Kaiser-Bessel kernel of four taps. It is accurate only for a signal whose spectrum was first multiplied by Boost.
type Kaiser struct{ beta float64 }

const kaiserWidth = 4

// NewKaiser returns the kernel for a signal that is oversampled by the given factor, at least 1.5.
// Its main lobe ends just short of the first alias.
func NewKaiser(oversampling float64) Kaiser {
	return Kaiser{0.97 * math.Pi * kaiserWidth * (1 - 0.5/oversampling)}
}

// Boost returns the factor that undoes the kernel's droop at f cycles a sample, within the signal's band.
func (k Kaiser) Boost(f float64) float64 { return k.spectrum(0) / k.spectrum(f) }

func (k Kaiser) spectrum(f float64) float64 {
	s := math.Sqrt(k.beta*k.beta - math.Pi*math.Pi*kaiserWidth*kaiserWidth*f*f)
	return kaiserWidth * math.Sinh(s) / s
}

// Sheet returns the taps for a sheet that is interpolated by k from row to row, and by cols from column to column.
func (k Kaiser) Sheet(cols *vec.Taps) *vec.SheetTaps {
	taps := &vec.SheetTaps{}
	for p := range vec.Phases {
		for i := range kaiserWidth {
			x := (float64(i-1) - float64(p)/vec.Phases) / (kaiserWidth / 2)
			taps.Rows[p][i] = float32(nufft.Bessel(k.beta*math.Sqrt(max(0, 1-x*x))) / k.spectrum(0))
		}
		for i, w := range cols[p] {
			taps.Cols[p][i] = [2]float32{w, w}
		}
	}
	return taps
}
