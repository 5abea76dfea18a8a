package interpolate

import (
	"math"
	"math/cmplx"
	"testing"

	"rosar/internal/dsp/vec"
)

// errorDB returns the mean error of taps, over their phases and over the tones of a band.
func errorDB(oversampling float64, taps func(phase int) []float32, boost func(f float64) float64) float64 {
	const tones = 41
	var sum float64
	for i := range tones {
		f := (float64(i)/(tones-1) - 0.5) / oversampling
		for p := range vec.Phases {
			var got complex128
			for k, w := range taps(p) {
				got += cmplx.Rect(float64(w)*boost(f), 2*math.Pi*f*(float64(k-len(taps(p))/2+1)-float64(p)/vec.Phases))
			}
			sum += math.Pow(cmplx.Abs(got-1), 2)
		}
	}
	return 10 * math.Log10(sum/(tones*vec.Phases))
}

func TestTapsInterpolateTheirBand(t *testing.T) {
	cols, kernel := LeastSquares(1.6), NewKaiser(1.7)
	sheet := kernel.Sheet(cols)
	eight := errorDB(1.6, func(p int) []float32 { return cols[p][:] }, func(float64) float64 { return 1 })
	four := errorDB(1.7, func(p int) []float32 { return sheet.Rows[p][:] }, kernel.Boost)
	t.Logf("the error of eight taps is %.1f dB, and of four %.1f dB", eight, four)
	if !(eight < -48 && four < -55) || cols[0] != [8]float32{3: 1} || sheet.Cols[9][2] != [2]float32{cols[9][2], cols[9][2]} {
		t.Fail()
	}
}
