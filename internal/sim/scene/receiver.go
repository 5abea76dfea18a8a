package scene

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"time"

	"rosar/internal/sar/sensor"
)

// hannBins is the noise bandwidth of a Hann window, in bins.
const hannBins = 1.5

// receiver turns echoes into what the ADC gives.
type receiver struct {
	radar    Radar
	seed     uint64
	mismatch []complex128
	gains    []complex128  // for each channel, all told
	leakage  [][]complex64 // for each channel
	spurs    [][]complex64
	drift    wobble

	// For one chirp.
	source *rand.PCG
	rng    *rand.Rand
	common complex128
	tones  []complex64
}

func newReceiver(radar Radar, rig sensor.Rig, rng *rand.Rand, seed uint64) *receiver {
	w := rig.Waveform
	r := &receiver{radar: radar, seed: seed, source: rand.NewPCG(0, 0), tones: make([]complex64, w.Samples)}
	r.rng = rand.New(r.source)
	// TI's capture drifts by 0.9° in a frame, while others come back to within 0.3° from frame to frame.
	r.drift = newTremor(rng, radar.Drift, 5, 15)
	r.mismatch = radar.mismatch(rng, len(rig.Channels))
	for i, channel := range rig.Channels {
		gain := complex(radar.Gain, 0) * r.mismatch[i]
		if channel.Correction != 0 {
			gain /= channel.Correction
		}
		samples := make([]complex64, w.Samples)
		for _, leak := range radar.Leakage {
			for m := range samples {
				// Every pair of antennas couples with its own phase.
				phase := 2*w.Wavenumber(float64(m))*(leak.Distance+rig.RangeBias) + 2.4*float64(i)
				samples[m] += complex64(cmplx.Rect(leak.Amplitude, phase))
			}
		}
		r.gains, r.leakage = append(r.gains, gain), append(r.leakage, samples)
	}
	for _, spur := range radar.Spurs {
		level := radar.Noise * math.Sqrt(2*hannBins/float64(w.Samples)) * amplitude(spur.Level)
		samples := make([]complex64, w.Samples)
		for m := range samples {
			samples[m] = complex64(cmplx.Rect(level, 2*math.Pi*spur.Frequency*float64(m)))
		}
		r.spurs = append(r.spurs, samples)
	}
	return r
}

// begin draws what all the channels of a chirp share.
func (r *receiver) begin(t time.Duration, armAngle float64, slot int) {
	// PCG's first numbers are alike for seeds that are, so the seeds are themselves drawn.
	const golden = 0x9e3779b97f4a7c15
	r.source.Seed(uint64(t)*golden+uint64(slot), r.seed*golden+math.Float64bits(armAngle))
	r.source.Seed(r.source.Uint64(), r.source.Uint64())
	r.common = cmplx.Rect(1, r.drift.at(t.Seconds())+jitterShare*r.radar.Drift*r.rng.NormFloat64())
	clear(r.tones)
	for _, spur := range r.spurs {
		phase := complex64(cmplx.Rect(1, 2*math.Pi*r.rng.Float64()))
		for m, z := range spur {
			r.tones[m] += times(z, phase)
		}
	}
}

// times multiplies in single precision, which the operator does not.
func times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

// digitise writes the words of one channel.
func (r *receiver) digitise(words []int16, echoes []complex64, channel int) {
	gain, common, leakage := complex64(r.gains[channel]*r.common), complex64(r.common), r.leakage[channel]
	for m, z := range echoes {
		z = times(z, gain) + times(leakage[m], common) + r.tones[m]
		words[2*m], words[2*m+1] = r.word(float64(real(z))), r.word(float64(imag(z)))
	}
}

func (r *receiver) word(x float64) int16 {
	if r.radar.Noise > 0 {
		x += r.radar.Noise * r.rng.NormFloat64()
	}
	switch {
	case x >= math.MaxInt16:
		return math.MaxInt16
	case x <= math.MinInt16:
		return math.MinInt16
	}
	return int16(math.RoundToEven(x))
}
