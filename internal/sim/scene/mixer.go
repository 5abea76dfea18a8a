package scene

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"rosar/internal/sar/sensor"
)

const (
	oversampling = 4       // bins of the fine grid to a range resolution, at least
	phasorCount  = 1 << 12 // steps of the phase table; its error is 67 dB down
	stopBand     = 1.1     // share of the sample rate beyond which the IF filter passes nothing
)

// highPassCorners are the IWR6843's lowest settings, in hertz.
var highPassCorners = [...]float64{175e3, 350e3}

var phasors = func() (table [phasorCount]complex128) {
	for i := range table {
		table[i] = cmplx.Rect(1, 2*math.Pi*(float64(i)+0.5)/phasorCount)
	}
	return table
}()

// mixer sums echoes into the samples of one chirp. It spreads each onto a fine
// range grid with a cubic B-spline, transforms the grid and divides the spline
// out, so that an echo costs the same whatever the number of samples.
type mixer struct {
	reach       float64 // metres
	binsPerM    float64
	phasorsPerM float64
	grid        []complex128 // entry i is bin i-1; longer than the transform, and folded onto it
	response    []complex128 // for each entry of grid: the IF filter, and the shift of time to mid-chirp
	folded      []complex128
	unspline    []float64
	silent      bool // nothing has been added since the last transform
}

func newMixer(w sensor.Waveform, filter bool) *mixer {
	n := 1 << bits.Len(uint(oversampling*w.Samples-1))
	m := &mixer{
		reach:       stopBand * w.WrapRange(),
		binsPerM:    float64(n) / w.WrapRange(),
		phasorsPerM: 2 * w.MidWavenumber() / (2 * math.Pi) * phasorCount,
		grid:        make([]complex128, int(stopBand*float64(n))+5),
		folded:      make([]complex128, n),
	}
	mid := float64(w.Samples-1) / 2
	for i := range m.grid {
		share := float64(i-1) / float64(n)
		h := cmplx.Rect(1, -2*math.Pi*share*mid)
		if filter {
			h *= ifFilter(w, share*w.WrapRange())
		}
		m.response = append(m.response, h)
	}
	for i := range w.Samples {
		sinc := 1.0
		if x := math.Pi * (float64(i) - mid) / float64(n); x != 0 {
			sinc = math.Sin(x) / x
		}
		m.unspline = append(m.unspline, math.Pow(sinc, -4))
	}
	return m
}

// ifFilter returns the receiver's response to an echo from a distance: two
// first-order high passes, and a cosine edge from the usable range outward.
func ifFilter(w sensor.Waveform, distance float64) complex128 {
	beat := complex(0, distance/w.WrapRange()*w.SampleRate)
	edge := (distance - w.UsableRange()) / (stopBand*w.WrapRange() - w.UsableRange())
	h := complex((1+math.Cos(math.Pi*min(max(edge, 0), 1)))/2, 0)
	for _, corner := range highPassCorners {
		h *= beat / (beat + complex(corner, 0))
	}
	return h
}

// add takes an echo whose path is twice distance long.
func (m *mixer) add(distance float64, strength complex128) {
	if !(distance >= 0 && distance < m.reach) {
		return
	}
	m.silent = false
	z := strength * phasors[int(distance*m.phasorsPerM)&(phasorCount-1)]
	u := distance * m.binsPerM
	bin := int(u)
	f := u - float64(bin)
	g := 1 - f
	f3, g3 := f*f*f, g*g*g
	taps := m.grid[bin : bin+4]
	taps[0] += scale(z, g3*(1.0/6))
	taps[1] += scale(z, 2.0/3-f*f+f3/2)
	taps[2] += scale(z, 2.0/3-g*g+g3/2)
	taps[3] += scale(z, f3*(1.0/6))
}

// samples returns the sum of the echoes added since the last call. The next
// call overwrites it.
func (m *mixer) samples() []complex128 {
	clear(m.folded)
	if m.silent {
		return m.folded[:len(m.unspline)]
	}
	m.silent = true
	for i, z := range m.grid {
		m.folded[(i-1)&(len(m.folded)-1)] += z * m.response[i]
	}
	clear(m.grid)
	out := fourier.SequenceRadix2(m.folded)[:len(m.unspline)]
	for i, x := range m.unspline {
		out[i] = scale(out[i], x)
	}
	return out
}
