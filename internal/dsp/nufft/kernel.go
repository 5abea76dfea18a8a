package nufft

import (
	"math"
	"sync"

	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/vec"
)

// Width is the number of grid points that the kernel covers.
const Width = vec.SpreadWidth

const (
	// oversampling is the least ratio of a grid's length to the band it carries.
	oversampling = 1.75
	// beta puts the end of the kernel's main lobe just short of the first alias.
	beta = 0.98 * math.Pi * Width * (1 - 0.5/oversampling)
	// phases is the number of table rows between two grid points.
	phases = 512
)

// GridSize returns the length of the FFT that carries a band of n frequencies.
func GridSize(n int) int { return fft.Size(int(math.Ceil(oversampling * float64(n)))) }

var table = sync.OnceValue(func() *[phases + 2][Width]float32 {
	var t [phases + 2][Width]float32
	area := transform(0)
	for p := range t {
		for k := range Width {
			x := (float64(k-Width/2+1) - float64(p)/phases) / (Width / 2)
			t[p][k] = float32(Bessel(beta*math.Sqrt(max(0, 1-x*x))) / area)
		}
	}
	return &t
})

// Weights returns the kernel centred on grid coordinate x, at the grid points
// first, first+1, and so on.
func Weights(x float64) (first int, weights [Width]float32) {
	floor := math.Floor(x)
	at := (x - floor) * phases
	t, p := table(), int(at)
	below, above, frac := &t[p], &t[p+1], float32(at-float64(p))
	for k := range weights {
		weights[k] = below[k] + frac*(above[k]-below[k])
	}
	return int(floor) - Width/2 + 1, weights
}

// Boost returns the factor that undoes the kernel's droop at frequency k of an
// FFT of length n. It needs |k| ≤ n/3.
func Boost(k, n int) float64 { return transform(0) / transform(float64(k)/float64(n)) }

// transform returns the kernel's spectrum at f cycles a grid step.
func transform(f float64) float64 {
	s := math.Sqrt(beta*beta - math.Pi*math.Pi*Width*Width*f*f)
	return Width * math.Sinh(s) / s
}

// Bessel returns the modified Bessel function I0(x), by its power series.
func Bessel(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-12*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
