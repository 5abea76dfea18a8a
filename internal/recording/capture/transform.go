package capture

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
)

// transform makes the plain range spectra by which a capture is judged.
type transform struct {
	fft    *fourier.CmplxFFT
	window []float64
}

func newTransform(samples int) *transform {
	t := &transform{fft: fourier.NewCmplxFFT(1 << bits.Len(uint(samples-1)))}
	for m := range samples {
		t.window = append(t.window, 1-math.Cos(2*math.Pi*float64(m)/float64(samples)))
	}
	return t
}

// spectrum transforms the first receiver's samples under a Hann window.
func (t *transform) spectrum(words []int16) []complex128 {
	samples := make([]complex128, t.fft.Len())
	for m, w := range t.window {
		samples[m] = complex(w*float64(words[2*m]), w*float64(words[2*m+1]))
	}
	return t.fft.Coefficients(samples, samples)
}
