package scene

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat"
)

// Leak is a return that turns with the arm, such as the coupling of
// transmitter to receiver.
type Leak struct {
	Distance  float64 // metres
	Amplitude float64 // ADC counts, after the IF filter
}

// Spur is a tone in the receivers whose phase is new in every chirp.
type Spur struct {
	Frequency float64 // share of the sample rate
	Level     float64 // dB over the noise in one range bin, with a Hann window
}

// Radar holds what the chirp settings do not say about the radar. Each flaw is
// absent at 0, and is given as a root mean square.
type Radar struct {
	Gain    float64 // ADC counts for 1 m² at 1 m on boresight, before the IF filter
	Noise   float64 // standard deviation of I and of Q, in ADC counts
	Filter  bool    // apply the IF filter
	Leakage []Leak
	Spurs   []Spur

	// BeamExponent is the power of the cosine that is the two-way amplitude in
	// azimuth. With 0 the beam is the one that the rig states.
	BeamExponent float64
	// Ghost is the amplitude, against the echo of 1 m² at 1 m, of its second trip
	// by way of the board. It grows with the square of the echo.
	Ghost         float64
	GainMismatch  float64 // dB among the channels
	PhaseMismatch float64 // radians among the channels
	Drift         float64 // radians of phase, common to all channels
	Ripple        float64 // radians of phase across the beam
	AngleError    float64 // radians by which the arm is not where it is read, the same each turn
	AngleJitter   float64 // the same, new in every chirp
	UpsideDown    bool    // the receivers lie in the opposite order to the one stated
}

// IWR6843ISK returns TI's board, uncalibrated. The beam fits TI's chamber plots.
// Spurs, ghost, mismatch and drift are those of TI's capture of a corner reflector,
// and the ripple that of captures from another rotating rig. The jitter is a 14-bit
// encoder's rounding. Leakage and the angle error are estimates.
func IWR6843ISK() Radar {
	r := Empty().Radar
	r.Leakage = []Leak{{0.03, 500}, {0.09, 120}}
	r.Spurs = []Spur{{0.681, 12}, {0.823, 18}}
	r.BeamExponent, r.Ghost = 2.3, amplitude(-25)
	r.GainMismatch, r.PhaseMismatch = 0.7, 8*degree
	r.Drift, r.Ripple = 0.3*degree, 0.1
	r.AngleError, r.AngleJitter = 0.02*degree, 0.006*degree
	return r
}

// jitterShare is the chirp-to-chirp part of the drift: 0.05° beside 0.3° in TI's capture.
const jitterShare = 1.0 / 6

const (
	elevationSteps = 256 // to a unit of the tangent
	steepest       = 4   // the tangent of elevation beyond which nothing is heard
)

// elevationGains holds the two-way amplitude by the tangent of elevation. Up to
// 50° it is the mean of the two sides of TI's plot, with the null taken as −40 dB.
var elevationGains = func() (table [steepest*elevationSteps + 1]float32) {
	var loss interp.FritschButland
	_ = loss.Fit([]float64{-10, 0, 10, 20, 30, 40, 50, 76}, []float64{-2.5, 0, -2.5, -10, -23, -40, -29, -50}) // it panics, or succeeds
	for i := range len(table) - 1 {
		table[i] = float32(amplitude(loss.Predict(math.Atan(float64(i)/elevationSteps) / degree)))
	}
	return table
}()

func elevationGain(tangent float32) float32 {
	index := math.Float32frombits(math.Float32bits(tangent)&^(1<<31))*elevationSteps + 0.5
	if !(index < steepest*elevationSteps) {
		return 0
	}
	return elevationGains[int(index)]
}

// wobble is a sum of sines with random phases.
type wobble []struct{ rate, phase, amplitude float64 }

// newWobble spreads a root mean square over some rates, with amplitudes that fall as a power of the rate.
func newWobble(rng *rand.Rand, rms, fall float64, rates ...float64) wobble {
	w := make(wobble, len(rates))
	var power float64
	for _, rate := range rates {
		power += math.Pow(rate, -2*fall) / 2
	}
	for i, rate := range rates {
		w[i].rate, w[i].phase, w[i].amplitude = rate, 2*math.Pi*rng.Float64(), rms*math.Pow(rate, -fall)/math.Sqrt(power)
	}
	if rms == 0 {
		return nil
	}
	return w
}

// newTremor returns a wobble in time whose power is even over a band, in hertz.
func newTremor(rng *rand.Rand, rms, low, high float64) wobble {
	rates := make([]float64, 8)
	for i := range rates {
		rates[i] = 2 * math.Pi * (low + (high-low)*(float64(i)+rng.Float64())/float64(len(rates)))
	}
	return newWobble(rng, rms, 0, rates...)
}

func (w wobble) at(x float64) (sum float64) {
	for _, s := range w {
		sum += s.amplitude * math.Sin(s.rate*x+s.phase)
	}
	return sum
}

// mismatch draws the complex gain of each channel, so that they spread by exactly what the radar says.
func (r Radar) mismatch(rng *rand.Rand, channels int) []complex128 {
	if channels == 1 {
		return []complex128{1}
	}
	standard := func() []float64 {
		x := make([]float64, channels)
		for i := range x {
			x[i] = rng.NormFloat64()
		}
		mean, deviation := stat.PopMeanStdDev(x, nil)
		for i := range x {
			x[i] = (x[i] - mean) / deviation
		}
		return x
	}
	levels, phases, gains := standard(), standard(), make([]complex128, channels)
	for i := range gains {
		gains[i] = cmplx.Rect(amplitude(r.GainMismatch*levels[i]), r.PhaseMismatch*phases[i])
	}
	return gains
}
