package backproject

import (
	"math"
	"math/cmplx"

	"rosar/internal/sar/sweep"
)

// Exact returns a pixel of the last image by the direct sum, in double precision. It is the definition that
// [Imager.Image] approximates, and takes about a millisecond. The chirps must not have changed.
func (im *Imager) Exact(row, col int) complex128 {
	w := im.rig.Waveform
	window := im.window.Weights(w)
	k0, dk := w.Wavenumber(0), w.Wavenumber(1)-w.Wavenumber(0)
	bearing := im.grid.Azimuth(im.firstCol + wrap(col-im.firstCol, im.grid.Cols))
	point := cmplx.Rect(im.grid.Range(row), bearing)
	var pixel complex128
	for n := range im.antennas {
		a := &im.antennas[n]
		if math.Abs(a.Heading-bearing) > math.Pi {
			continue // another pass
		}
		for rx, channel := range a.Channels {
			look := point - complex(a.Place(rx))
			d := math.Hypot(cmplx.Abs(look), channel.Up)
			weight := im.weights.At(n, rx, a.Heading+sweep.Diff(cmplx.Phase(look), a.Heading))
			weight *= im.gate.open(d, im.chirps[n].blind)
			if weight == 0 {
				continue
			}
			iq := im.samples(im.chirps[n])[2*rx*w.Samples:]
			d += im.rig.RangeBias
			phasor, step := cmplx.Rect(weight, -2*k0*d)*channel.Correction, cmplx.Rect(1, -2*dk*d)
			for m, taper := range window {
				pixel += complex(taper*float64(iq[2*m]), taper*float64(iq[2*m+1])) * phasor
				phasor *= step
			}
		}
	}
	return pixel / complex(im.ranging.gain, 0)
}
