package cfg

import (
	"fmt"
	"math/bits"
	"slices"
	"time"

	"rosar/internal/sar/sensor"
)

// DefaultRadius is the arm of the paper's rig, in metres.
const DefaultRadius = 0.145

// Limits of a frame.
const (
	maxSlots = 32
	maxLoops = 1 << 16 // far beyond any firmware: it only keeps the sums in range
)

// Setup returns the rig that records raw chirps with this configuration on an
// arm of the given radius, taking the numbers as they are written. Chirp k of a
// run is sent in slot k modulo Rig.Slots. Without a frameCfg, Timing is zero.
func (c *Config) Setup(radius float64) (sensor.Setup, error) {
	chirps, problem := c.loop()
	if problem != nil {
		return sensor.Setup{}, fmt.Errorf("%s: %s", c.Name, problem)
	}
	s := sensor.Setup{
		Rig: sensor.Rig{
			Waveform: c.Profile.Waveform, Radius: radius, RangeBias: c.rangeBias,
			Receivers: c.Receivers(), Channels: c.channels(chirps),
		},
		Timing: c.timing(),
	}
	if err := s.Rig.Waveform.Validate(); err != nil {
		return sensor.Setup{}, fmt.Errorf("%s: line %d: %w; check profileCfg", c.Name, c.Profile.line, err)
	}
	return s, s.Validate()
}

// RadioSetup is [Config.Setup] with the start frequency and slope truncated to
// the synthesiser's steps, as the demo firmware does. It refuses the sample
// formats that only recordings can have.
func (c *Config) RadioSetup(radius float64) (sensor.Setup, error) {
	s, err := c.Setup(radius)
	if err != nil {
		return s, err
	}
	if f := c.Format(); f.Real || f.Bits != 16 || f.Lanes == 4 {
		return sensor.Setup{},
			fmt.Errorf("%s: the demo firmware streams only complex 16-bit samples on two lanes; use adcCfg 2 1 and adcbufCfg -1 0 1 1 1", c.Name)
	}
	s.Rig.Waveform = c.Platform().quantise(s.Rig.Waveform)
	return s, s.Validate()
}

// StreamSetup returns the rig as the driver publishes it. Through a capture
// card that is [Config.RadioSetup]. On the serial link each frame becomes one
// windowed chirp, with a row for every azimuth antenna.
func (c *Config) StreamSetup(radius float64) (sensor.Setup, error) {
	s, err := c.RadioSetup(radius)
	if err != nil || c.Link() != Serial {
		return s, err
	}
	chirps, _ := c.loop()
	s.Rig.Channels = c.channels(chirps[:c.azimuthSlots(chirps)])
	for i := range s.Rig.Channels {
		s.Rig.Channels[i].Correction = 1 // the firmware has applied it
	}
	s.Rig.Receivers = len(s.Rig.Channels)
	s.Rig.Waveform.Windowed = true
	s.Timing.ChirpPeriod, s.Timing.ChirpsPerFrame = s.Timing.FramePeriod, 1
	return s, s.Validate()
}

func (c *Config) timing() sensor.Timing {
	if c.frame.line == 0 {
		return sensor.Timing{}
	}
	t := sensor.Timing{ChirpPeriod: c.Profile.Idle + c.Profile.RampEnd, ChirpsPerFrame: (c.frame.last - c.frame.first + 1) * c.frame.loops}
	// A frame too short for its chirps is for Check to refuse. Here it must only
	// not send time backwards.
	t.FramePeriod = max(c.frame.period, time.Duration(t.ChirpsPerFrame)*t.ChirpPeriod)
	return t
}

// loop returns the shortest run of chirps that the frame repeats, or why they
// cannot be imaged.
func (c *Config) loop() ([]chirp, *Problem) {
	fail := func(line int, effect Effect, format string, args ...any) ([]chirp, *Problem) {
		return nil, &Problem{line, effect, fmt.Sprintf(format, args...)}
	}
	f, p := c.frame, c.Profile
	switch {
	case c.last("advFrameCfg").Line != 0:
		return fail(c.last("advFrameCfg").Line, Unsupported,
			"advanced frames with sub-frames are not supported; use dfeDataOutputMode 1 and frameCfg")
	case c.rxMask == 0:
		return fail(0, Refused, "there is no channelCfg to say which receivers are on; for one receiver add: channelCfg 1 1 0")
	case c.adc.interleaved && c.Receivers() > 1 && c.Format().Lanes == 2:
		return fail(c.last("adcbufCfg").Line, Hangs,
			"receivers interleaved sample by sample on two lanes are not supported; record with adcbufCfg's chanInterleave at 1")
	case c.arg("bpmCfg", 1) != 0:
		return fail(c.last("bpmCfg").Line, Unsupported, "BPM is not supported; turn it off in bpmCfg and give each chirp one transmitter")
	case p.Idle < 0 || p.RampEnd <= 0 || p.Idle+p.RampEnd > time.Second:
		return fail(p.line, Refused, "an idle time of %v and a ramp of %v are impossible; give them in µs", p.Idle, p.RampEnd)
	case f.line != 0 && (f.loops < 1 || f.loops > maxLoops):
		return fail(f.line, Refused, "a frame cannot have %d loops; use 4 to 252", f.loops)
	case f.line == 0 && len(c.chirps) == 0:
		return []chirp{{profile: p.id, txMask: c.txMask & -c.txMask}}, nil
	case f.line == 0:
		f.first, f.last = c.chirps[0].first, c.chirps[len(c.chirps)-1].last
	}
	if f.first < 0 || f.last < f.first || f.last-f.first >= maxSlots {
		return fail(f.line, Refused, "a frame cannot loop over chirps %d to %d; it takes 1 to %d chirps", f.first, f.last, maxSlots)
	}
	var chirps []chirp
	for index := f.first; index <= f.last; index++ {
		ch, ok := c.chirpAt(index)
		switch {
		case !ok:
			return fail(f.line, Refused, "the frame uses chirp %d, which no chirpCfg defines", index)
		case c.profileIndex(ch.profile) < 0:
			return fail(ch.line, Refused, "the chirp uses profile %d, which no profileCfg defines", ch.profile)
		case ch.profile != p.id || ch.varied:
			return fail(ch.line, Unsupported, "chirps of different shapes are not supported; give all one profile and no offsets")
		case ch.txMask < 1 || ch.txMask&^c.txMask != 0:
			return fail(ch.line, Refused, "the chirp's transmitter mask %d is not within channelCfg's %d", ch.txMask, c.txMask)
		case bits.OnesCount(uint(ch.txMask)) > 1:
			return fail(ch.line, Unsupported, "several transmitters at once (mask %d) are not supported; give each its own chirp", ch.txMask)
		}
		chirps = append(chirps, ch)
	}
	n := 1
	for len(chirps)%n != 0 || !slices.EqualFunc(chirps[n:], chirps[:len(chirps)-n], func(a, b chirp) bool { return a.txMask == b.txMask }) {
		n++
	}
	return chirps[:n], nil
}
