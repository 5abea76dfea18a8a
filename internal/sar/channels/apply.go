package channels

import (
	"fmt"
	"math/cmplx"

	"rosar/internal/dsp/stats"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/sweep"
)

const (
	// negligible is the error that is left alone, as a share of the signal. It
	// raises no sidelobe above -45 dB.
	negligible = 0.006
)

// Factors returns what each channel is multiplied by, beyond the rig's own
// correction. The result is valid until the next call of Factors or Apply.
func (m *Matcher) Factors() []complex128 {
	var sum complex128
	for c, channel := range m.rig.Channels {
		m.factors[c] = m.gains[c] * cmplx.Rect(1, -m.twoK*m.side()*channel.Left*m.Squint-m.offsets[m.runs[c]].phase())
		sum += m.factors[c]
	}
	// A common phase means nothing, but must not jump from one turn to the next.
	for c := range m.factors {
		m.factors[c] *= cmplx.Rect(1, -cmplx.Phase(sum))
	}
	return m.factors
}

// Usable reports whether Apply makes the channels what the rig says that they are.
func (m *Matcher) Usable() bool { return !m.Mirrored || m.mirror != nil }

// Warning says what is wrong with the board, if anything.
func (m *Matcher) Warning() string {
	const mirrored = "the receivers are in reverse order: the board is upside down (set upside_down on radar_driver), " +
		"or else the angles count clockwise and the map is a mirror image; "
	switch {
	case !m.Usable():
		return mirrored + "this array cannot be reversed, so the image is not to be trusted"
	case m.Mirrored:
		return mirrored + "imaged as upside down"
	case m.broken >= 0:
		return brokenWarnings[min(m.broken%m.rig.Receivers, len(brokenWarnings)-1)]
	}
	return ""
}

var brokenWarnings = func() (texts [16]string) {
	for rx := range texts {
		texts[rx] = fmt.Sprintf("receiver %d (from 0) is over 6 dB weaker than the rest; check that nothing covers its antenna", rx)
	}
	return texts
}()

// Apply matches a block's samples in place, such that they are ideal once they
// are multiplied by the rig's corrections. If the board is upside down, each
// channel's samples go to the channel that is in its true place.
func (m *Matcher) Apply(block *sweep.Block) {
	if !m.HasArray() {
		return
	}
	factors, receivers, words := m.Factors(), m.rig.Receivers, 2*m.rig.Waveform.Samples
	reverse := m.Mirrored && m.Usable()
	for c := range factors {
		if reverse && m.rig.Channels[m.mirror[c]].Correction != 0 {
			factors[c] *= m.rig.Channels[c].Correction / m.rig.Channels[m.mirror[c]].Correction
		}
		if size := cmplx.Abs(factors[c]); size > maxGain {
			factors[c] *= complex(maxGain/size, 0)
		}
	}
	for i := range block.Chirps {
		first, samples := int(block.Chirps[i].Slot)*receivers, block.Samples(i)
		for rx, factor := range factors[first:][:receivers] {
			if stats.Power(factor-1) > negligible*negligible {
				vec.Multiply(samples[rx*words:][:words], complex64(factor))
			}
		}
		if reverse {
			copy(m.spare, samples)
			for rx, to := range m.mirror[first:][:receivers] {
				copy(samples[to%receivers*words:], m.spare[rx*words:][:words])
			}
			block.Chirps[i].Slot = uint8(m.mirror[first] / receivers)
		}
	}
}
