package pipeline

import (
	"math/cmplx"

	"rosar/internal/sar/polar"
)

// averager keeps a running coherent mean of a parked rig's images. Noise stays
// Gaussian in it, so detection keeps its false-alarm rate.
type averager struct {
	mean  []complex64
	count int
}

func (a *averager) reset() { a.count = 0 }

// add replaces img by the mean. The first n images count equally; after that
// each new one has the weight 1/n.
func (a *averager) add(img *polar.Image, n int) {
	if n <= 1 {
		return
	}
	if a.count == 0 {
		a.mean, a.count = append(a.mean[:0], img.Pixels...), 1
		return
	}
	// The radar recalibrates now and then, which turns every phase alike.
	var match complex128
	for i, p := range img.Pixels {
		match += complex128(p) * cmplx.Conj(complex128(a.mean[i]))
	}
	a.count = min(a.count+1, n)
	fresh := 1 / float32(a.count)
	keep := complex64(cmplx.Rect(float64(1-fresh), cmplx.Phase(match)))
	for i, p := range img.Pixels {
		a.mean[i] = keep*a.mean[i] + complex(fresh*real(p), fresh*imag(p))
	}
	copy(img.Pixels, a.mean)
}
