package echo

import (
	"math"
	"math/bits"
	"math/cmplx"

	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/sensor"
)

// Receivers is how many a [Mixer] serves at once.
const Receivers = 4

const (
	oversampling = 4       // bins of the fine grid to a range resolution, at least
	phasorCount  = 1 << 12 // steps of the phase table; its error is 67 dB down
	stopBand     = 1.1     // share of the sample rate beyond which the IF filter passes nothing
	splineTaps   = 4
)

// highPassCorners are the IWR6843's lowest settings, in hertz.
var highPassCorners = [...]float64{175e3, 350e3}

var phasors = func() (table [phasorCount]complex128) {
	for i := range table {
		table[i] = cmplx.Rect(1, 2*math.Pi*(float64(i)+0.5)/phasorCount)
	}
	return table
}()

// bin holds one complex value for each receiver, real part first.
type bin [2 * Receivers]float32

// Mixer gathers the echoes of one chirp. It is not safe for concurrent use.
type Mixer struct {
	reach     float64 // metres
	binsPerM  float64
	turnsPerM float64     // of the carrier's phase
	grid      []bin       // entry i is bin i-1; longer than the transform, and folded onto it
	response  []complex64 // for each entry of grid: the IF filter, and the shift of time to mid-chirp
	plan      *fft.Plan
	folded    []vec.Cell
	order     []int32 // where the transform leaves each sample
	unspline  []float32
	silent    bool // nothing has been added since the last transform
}

// NewMixer returns a mixer for a valid waveform, with or without the receiver's IF filter.
func NewMixer(w sensor.Waveform, filter bool) *Mixer {
	n := 1 << bits.Len(uint(oversampling*w.Samples-1))
	m := &Mixer{
		reach:     stopBand * w.WrapRange(),
		binsPerM:  float64(n) / w.WrapRange(),
		turnsPerM: w.MidWavenumber() / math.Pi,
		grid:      make([]bin, int(stopBand*float64(n))+splineTaps+2),
		plan:      fft.New(n),
		folded:    make([]vec.Cell, n),
		silent:    true,
	}
	m.order = m.plan.Order(0, -1, w.Samples)
	mid := float64(w.Samples-1) / 2
	for i := range m.grid {
		share := float64(i-1) / float64(n)
		h := cmplx.Rect(1, -2*math.Pi*share*mid)
		if filter {
			h *= ifFilter(w, share*w.WrapRange())
		}
		m.response = append(m.response, complex64(h))
	}
	for i := range w.Samples {
		sinc := 1.0
		if x := math.Pi * (float64(i) - mid) / float64(n); x != 0 {
			sinc = math.Sin(x) / x
		}
		m.unspline = append(m.unspline, float32(math.Pow(sinc, -splineTaps)))
	}
	return m
}

// Reach returns the distance in metres beyond which nothing is heard.
func (m *Mixer) Reach() float64 { return m.reach }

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

// spline returns the weights of four bins for a place f of the way from the second to the third.
func spline(f float32) [splineTaps]float32 {
	g := 1 - f
	f3, g3 := f*f*f, g*g*g
	return [splineTaps]float32{g3 * (1.0 / 6), 2.0/3 - f*f + f3/2, 2.0/3 - g*g + g3/2, f3 * (1.0 / 6)}
}

// Add gives one receiver an echo whose path is twice distance long.
func (m *Mixer) Add(receiver int, distance float64, strength complex128) {
	if !(distance >= 0 && distance < m.reach) {
		return
	}
	m.silent = false
	z := complex64(strength * phasors[int(distance*m.turnsPerM*phasorCount)&(phasorCount-1)])
	u := distance * m.binsPerM
	first := int(u)
	for k, weight := range spline(float32(u - float64(first))) {
		tap := &m.grid[first+k]
		tap[2*receiver] += weight * real(z)
		tap[2*receiver+1] += weight * imag(z)
	}
}

// Samples writes the sum of the echoes added since the last call: a row of dst
// for each of the first receivers, as long as the chirp.
func (m *Mixer) Samples(dst [][]complex64) {
	if m.silent {
		for _, row := range dst {
			clear(row)
		}
		return
	}
	m.silent = true
	clear(m.folded)
	for i, h := range m.response {
		from, to := &m.grid[i], &m.folded[(i-1)&(len(m.folded)-1)]
		for rx := range min(len(dst), Receivers) {
			re, im := from[2*rx], from[2*rx+1]
			to.Re[rx] += re*real(h) - im*imag(h)
			to.Im[rx] += re*imag(h) + im*real(h)
		}
	}
	clear(m.grid)
	m.plan.Forward(m.folded)
	for i, x := range m.unspline {
		cell := &m.folded[m.order[i]]
		for rx, row := range dst {
			row[i] = complex(cell.Re[rx]*x, cell.Im[rx]*x)
		}
	}
}
