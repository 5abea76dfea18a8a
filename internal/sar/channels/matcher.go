package channels

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/echoes"
	"rosar/internal/sar/sensor"
)

const (
	// Echoes below minSNR say little, and above maxSNR clutter outweighs the noise.
	minSNR, maxSNR = 10, 1000
	// memory is the share of the evidence that is carried to the next rotation.
	// Channels drift with temperature, over minutes.
	memory = 0.9
	// overlap is about how many echoes share one draw of the clutter.
	overlap = 3
	// significance is how many standard errors a mismatch needs to be corrected.
	significance = 2.5
	// maxGain bounds a correction. A channel that needs more is broken.
	maxGain = 2.0
)

// average is a weighted mean of complex numbers, with its standard error.
type average struct {
	sum                            complex128
	weight, weightSquares, squares float64
}

func (t *average) add(z complex128, weight float64) {
	t.sum += complex(weight*real(z), weight*imag(z))
	t.weight += weight
	t.weightSquares += weight * weight
	t.squares += weight * stats.Power(z)
}

func (t *average) fade() {
	*t = average{t.sum * memory, t.weight * memory, t.weightSquares * memory * memory, t.squares * memory}
}

// mean returns the mean, and the square of its standard error.
func (t *average) mean() (complex128, float64) {
	independent := t.weight * t.weight / t.weightSquares / overlap
	if !(independent > 2) {
		return 0, math.Inf(1)
	}
	mean := t.sum / complex(t.weight, 0)
	return mean, max(t.squares/t.weight-stats.Power(mean), 0) / (independent - 1)
}

// phase returns the phase of the mean, less what may be noise.
func (t *average) phase() float64 {
	mean, variance := t.mean()
	return shrink(cmplx.Phase(mean), variance/stats.Power(mean))
}

// shrink takes a value to 0 unless it is significant, and hardly changes a large one.
func shrink(value, variance float64) float64 {
	threshold := significance * significance * variance
	if !(value*value > threshold) {
		return 0
	}
	return value - threshold/value
}

// Matcher learns the errors of one rig's channels, beyond the corrections that
// the rig states. It is not safe for concurrent use.
type Matcher struct {
	// Squint is to be added to the sine of every bearing that Bearing returns, and
	// Mirrored says that the board is upside down. Both are for the caller to find.
	Squint   float64
	Mirrored bool

	rig sensor.Rig
	layout
	twoK float64

	levels  []average    // by channel: its level against the mean, in nepers
	steps   []average    // by pair: its step of phase against the first pair's
	offsets []average    // by the first channel of each run: its phase against the first run's
	gains   []complex128 // what the first two ask each channel to be multiplied by
	broken  int          // a channel beyond correction, or -1

	sums    []complex128
	factors []complex128
	spare   []int16
}

// NewMatcher returns a Matcher for a valid rig.
func NewMatcher(rig sensor.Rig) *Matcher {
	n := len(rig.Channels)
	m := &Matcher{
		rig: rig, layout: newLayout(rig), twoK: 2 * rig.Waveform.MidWavenumber(), broken: -1,
		levels: make([]average, n), offsets: make([]average, n), gains: make([]complex128, n),
		sums: make([]complex128, n), factors: make([]complex128, n), spare: make([]int16, rig.ChirpWords()),
	}
	m.steps = make([]average, len(m.pairs))
	m.solve()
	return m
}

// HasArray reports whether the rig has receivers side by side. Without them
// there are no bearings, and nothing is matched.
func (m *Matcher) HasArray() bool { return len(m.pairs) > 0 }

// Period returns the difference between the sines of bearings that look the same.
func (m *Matcher) Period() float64 { return 2 * math.Pi / (m.twoK * m.pitch) }

// Variance returns that of a sine for an echo whose SNR is 1. Only the noise of
// the two ends of each run counts.
func (m *Matcher) Variance() float64 {
	var runs float64
	for i, p := range m.pairs {
		if i == 0 || p.right != m.pairs[i-1].left {
			runs++
		}
	}
	return runs / math.Pow(float64(len(m.pairs))*m.twoK*m.pitch, 2)
}

// Bearing returns the sine of an echo's angle to the left of the arm, before
// Squint. The coherence is 1 if the echo comes from just one direction.
func (m *Matcher) Bearing(values []complex64) (sine, coherence float64) {
	var step complex128
	var powers float64
	for _, p := range m.pairs {
		left, right := complex128(values[p.left])*m.gains[p.left], complex128(values[p.right])*m.gains[p.right]
		step += left * cmplx.Conj(right)
		powers += (stats.Power(left) + stats.Power(right)) / 2
	}
	return -m.side() * cmplx.Phase(step) / (m.twoK * m.pitch), math.Sqrt(stats.Power(step)) / (powers + math.SmallestNonzeroFloat32)
}

func (m *Matcher) side() float64 {
	if m.Mirrored {
		return -1
	}
	return 1
}

// Observe learns from one rotation's echoes, which must be of unmatched samples.
func (m *Matcher) Observe(set *echoes.Set) {
	if !m.HasArray() {
		return
	}
	for _, averages := range [...][]average{m.levels, m.steps, m.offsets} {
		for i := range averages {
			averages[i].fade()
		}
	}
	for i, e := range set.Echoes {
		if e.SNR < minSNR {
			continue
		}
		values, weight := set.Values(i), weigh(e.SNR)
		var mean float64
		for _, z := range values {
			mean += stats.Power(complex128(z)) / float64(len(values))
		}
		for c, z := range values {
			m.levels[c].add(complex(stats.Power(complex128(z))/mean, 0), weight)
		}
		step := func(p pair) complex128 { return complex128(values[p.left]) * cmplx.Conj(complex128(values[p.right])) }
		for p := 1; p < len(m.pairs); p++ {
			m.steps[p].add(unit(step(m.pairs[p])*cmplx.Conj(step(m.pairs[0]))), weight)
		}
	}
	m.solve()
}

func weigh(snr float64) float64 { return 1 / (1/snr + 1.0/maxSNR) }

// solve sets the gains, such that they leave the mean step between receivers alone.
func (m *Matcher) solve() {
	var meanStep float64
	for p := range m.pairs {
		meanStep += m.steps[p].phase() / float64(len(m.pairs))
	}
	for c := range m.gains {
		m.gains[c] = 1
	}
	for p, pair := range m.pairs {
		m.gains[pair.left] = m.gains[pair.right] * cmplx.Rect(1, meanStep-m.steps[p].phase())
	}
	m.broken = -1
	for c := range m.gains {
		level, variance := m.levels[c].mean()
		gain := 1 / math.Sqrt(1+shrink(real(level)-1, variance))
		if gain > maxGain {
			m.broken = c
		}
		m.gains[c] *= complex(min(gain, maxGain), 0)
	}
}

// Split reports whether some channels are not linked by neighbours, as those of
// different slots are not. Only Align can match them.
func (m *Matcher) Split() bool { return len(m.pairs) < len(m.rig.Channels)-1 }

// Align learns how the slots differ from the echo of something that stands
// still. sine includes Squint, and closing is the true speed, not wrapped.
func (m *Matcher) Align(look *echoes.Look, snr float64, values []complex64, sine, closing float64) {
	if snr < minSNR {
		return
	}
	clear(m.sums)
	for c, z := range values {
		later := look.Period * float64(c/m.rig.Receivers) / float64(m.rig.Slots())
		nearer := m.side()*m.rig.Channels[c].Left*(sine-m.Squint) + closing*later
		m.sums[m.runs[c]] += complex128(z) * m.gains[c] * cmplx.Rect(1, m.twoK*nearer)
	}
	for c, run := range m.runs {
		if c == run {
			m.offsets[c].add(unit(m.sums[c]*cmplx.Conj(m.sums[m.runs[0]])), weigh(snr))
		}
	}
}

func unit(z complex128) complex128 {
	scale := 1 / math.Sqrt(stats.Power(z)+math.SmallestNonzeroFloat32)
	return complex(scale*real(z), scale*imag(z))
}
