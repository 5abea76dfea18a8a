package tlv

import (
	"encoding/binary"
	"fmt"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
)

// firmwareDivisor is what the firmware divides its range FFT by.
const firmwareDivisor = 8

// Gain is the size of a rebuilt sample relative to the windowed ADC sample. At
// 256 bins, rounding then adds a quarter to the noise power of the firmware's
// own rounding, and an echo that fills a profile's 16 bits takes a third of ours.
const Gain = 4

// Rebuilder undoes the firmware's range FFT. It is not safe for concurrent use.
type Rebuilder struct {
	samples, antennas int
	fft               *fourier.CmplxFFT
	row               []complex128
}

// NewRebuilder returns a Rebuilder for chirps of some samples, which the
// firmware pads to bins.
func NewRebuilder(samples, bins, antennas int) *Rebuilder {
	return &Rebuilder{samples, antennas, fourier.NewCmplxFFT(bins), make([]complex128, bins)}
}

// Rebuild writes the chirp behind a [ComplexProfiles] value to dst: a row of
// I, Q pairs for each antenna, still under the firmware's Blackman window. It
// reports whether any sample had to be clipped. It panics if dst is too short.
func (r *Rebuilder) Rebuild(dst []int16, profiles []byte) (clipped bool, err error) {
	bins := len(r.row)
	if want := 4 * bins * r.antennas; len(profiles) != want {
		return false, fmt.Errorf("the range profiles have %d bytes, not the %d of %d bins and %d antennas", len(profiles), want, bins, r.antennas)
	}
	scale := Gain * firmwareDivisor / float64(bins)
	for antenna := range r.antennas {
		for bin := range r.row {
			value := binary.LittleEndian.Uint32(profiles[4*(bin*r.antennas+antenna):])
			r.row[bin] = complex(float64(int16(value>>16)), float64(int16(value)))
		}
		out := dst[2*r.samples*antenna:]
		for m, v := range r.fft.Sequence(r.row, r.row)[:r.samples] {
			for i, part := range [2]float64{real(v), imag(v)} {
				part = math.Round(part * scale)
				clipped = clipped || math.Abs(part) > math.MaxInt16
				out[2*m+i] = int16(max(-math.MaxInt16, min(part, math.MaxInt16)))
			}
		}
	}
	return clipped, nil
}
