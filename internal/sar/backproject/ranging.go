package backproject

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/interpolate"
	"rosar/internal/dsp/profile"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/sensor"
)

const (
	// rangeOversampling lets four taps interpolate a range profile to about -60 dB.
	rangeOversampling = 1.7
	// taperedBand is the share of the chirp's band that matters under a window: Hann's is at -14 dB there.
	taperedBand = 0.7
)

// ranging is what all leaves share: how chirps become the rows of a sheet, and how sheets and sub-images are interpolated.
type ranging struct {
	window     profile.Window
	fft        *fft.Plan
	order      []int32   // where the FFT leaves each row of a sheet
	distances  []float64 // of each row, in metres
	step       float64   // between rows
	gain       float64   // what the sum over a chirp's samples multiplies by
	wavenumber float64   // an echo from distance d has the phase 2·wavenumber·d in a row
	bias       complex128
	// envelope is how fast the phase of an echo's envelope can turn, in radians for each metre.
	envelope  float64
	taps      *vec.Taps
	sheetTaps *vec.SheetTaps
}

func newRanging(rig sensor.Rig, window imaging.Window) *ranging {
	w := rig.Waveform
	size, centre := fft.Size(int(math.Ceil(rangeOversampling*float64(w.Samples)))), profile.Centre(w.Samples)
	r := &ranging{
		fft: fft.New(size), step: w.WrapRange() / float64(size), wavenumber: w.Wavenumber(float64(centre)),
		envelope: math.Pi / w.Resolution(), taps: interpolate.LeastSquares(oversampling),
	}
	r.bias = cmplx.Rect(1, -2*r.wavenumber*rig.RangeBias)
	if window.Effective(w).FirstNull() > 1 {
		r.envelope *= taperedBand
	}
	for _, c := range window.Effective(w).Coefficients(w.Samples) {
		r.gain += c
	}
	kernel, weights := interpolate.NewKaiser(float64(size)/float64(w.Samples)), window.Weights(w)
	for m := range weights {
		weights[m] *= kernel.Boost(float64(m-centre)/float64(size)) / r.gain
	}
	r.window, r.sheetTaps = profile.NewWindow(weights), kernel.Sheet(r.taps)

	// The rows begin a tap before the antenna, and end with four that the gate shuts.
	first := int(math.Floor(rig.RangeBias/r.step)) - 1
	r.order = r.fft.Order(first, 1, size+6)
	for i := range r.order {
		r.distances = append(r.distances, float64(first+i)*r.step-rig.RangeBias)
	}
	return r
}

// turnsPerMetre returns how fast an echo's phase turns with distance.
func (r *ranging) turnsPerMetre() float64 { return r.wavenumber / math.Pi }
