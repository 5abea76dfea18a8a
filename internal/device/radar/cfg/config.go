package cfg

import (
	"cmp"
	"math/bits"
	"slices"
	"time"

	"rosar/internal/device/radar/iq"
	"rosar/internal/sar/sensor"
)

// Config is a parsed file. Where a command is repeated, the last one counts.
type Config struct {
	Name     string    // the path or shipped name, for messages
	Commands []Command // all of them, in order

	// Studio says that the file is mmWave Studio's. It describes a recording, and the
	// demo firmware cannot run it.
	Studio bool
	// Warnings are what had to be assumed in reading it.
	Warnings []string

	// Profile is the one that the frame's first chirp uses, or failing that the
	// file's first.
	Profile Profile

	profiles    []Profile
	chirps      []chirp
	frame       frame
	rxMask      int
	txMask      int
	adc         adc
	chip        string // as Studio names it
	lanes       int    // as Studio says, or 0
	rangeBias   float64
	corrections []complex128 // by transmitter, then receiver
}

// Profile is the shape of a chirp, as written in profileCfg.
type Profile struct {
	sensor.Waveform
	Idle, RampEnd time.Duration

	line, id int
	highPass [2]int
	gain     int
}

// Sampling returns how long the samples of one chirp take.
func (p Profile) Sampling() time.Duration {
	return time.Duration(float64(p.Samples) / p.SampleRate * 1e9)
}

// chirp is a chirpCfg line.
type chirp struct {
	line, first, last int
	profile, txMask   int
	varied            bool // it has an offset from its profile
}

// frame is the frameCfg line. Its line is 0 if there is none.
type frame struct {
	line, first, last      int
	loops, frames, trigger int
	period                 time.Duration
}

// adc is what adcCfg and adcbufCfg say of the samples.
type adc struct {
	bits                               int
	real, doubled, qFirst, interleaved bool // doubled is complex 2x
}

// Link is the way by which samples reach the host.
type Link int

// The links.
const (
	NoLink Link = iota // the configuration sends nothing that keeps phase
	Card               // raw chirps, through LVDS and a DCA1000
	Serial             // one complex range profile a frame, on the data port
)

// Link returns the link that the configuration turns on. Card wins over Serial.
func (c *Config) Link() Link {
	switch {
	case c.arg("lvdsStreamCfg", 2) != 0:
		return Card
	case c.arg("guiMonitor", 4) != 0:
		return Serial
	}
	return NoLink
}

// WordOrder returns the order of the samples on the wire.
func (c *Config) WordOrder() iq.Order {
	if c.adc.qFirst {
		return iq.QQII
	}
	return iq.IIQQ
}

// Format returns what the settings say of the words in a capture.
func (c *Config) Format() iq.Format {
	f := iq.Format{Bits: cmp.Or(c.adc.bits, 16), Real: c.adc.real, QFirst: c.adc.qFirst}
	switch {
	case c.lanes != 0:
		f.Lanes = c.lanes
	case c.Platform() == XWR68xx:
		f.Lanes = 2
	case c.adc.interleaved && c.Receivers() > 1:
		f.Lanes = 4
	}
	return f
}

// oversampling is 2 if only half of the sampled band can hold echoes.
func (c *Config) oversampling() float64 {
	if c.adc.real || c.adc.doubled {
		return 2
	}
	return 1
}

// Reach returns the distance at the edge of the IF filter.
func (c *Config) Reach() float64 { return c.Profile.UsableRange() / c.oversampling() }

// HasHeader reports whether an HSI header precedes each chirp on the wire.
func (c *Config) HasHeader() bool { return c.arg("lvdsStreamCfg", 1) != 0 }

// Receivers returns the number of receivers that are on.
func (c *Config) Receivers() int { return bits.OnesCount(uint(c.rxMask)) }

// Loops returns how often a frame repeats its chirps.
func (c *Config) Loops() int { return c.frame.loops }

// Frames returns after how many frames the radar stops, or 0 for never.
func (c *Config) Frames() int { return c.frame.frames }

// RangeBins returns the length of the firmware's range FFT.
func (c *Config) RangeBins() int { return powerOfTwo(c.Profile.Samples) }

// DataBaud returns the speed of the data port.
func (c *Config) DataBaud() int {
	if baud := c.arg("configDataPort", 0); baud > 0 {
		return int(baud)
	}
	return defaultDataBaud
}

const defaultDataBaud = 921600

// Script returns the lines that configure a stopped radar: the file's commands
// without those that start and stop it.
func (c *Config) Script() []string {
	lines := []string{"flushCfg"}
	for _, command := range c.Commands {
		redundant := command.Name == "flushCfg" && len(lines) == 1
		if !redundant && command.Name != "sensorStart" && command.Name != "sensorStop" {
			lines = append(lines, command.String())
		}
	}
	return lines
}

// last returns the last command with a name. Its line is 0 if there is none.
func (c *Config) last(name string) Command {
	for _, command := range slices.Backward(c.Commands) {
		if command.Name == name {
			return command
		}
	}
	return Command{}
}

// arg returns argument i of the last command with a name, or 0 if that command
// is absent or malformed.
func (c *Config) arg(name string, i int) float64 {
	values, err := c.last(name).numbers(syntax[name].Args)
	if err != nil {
		return 0
	}
	return values[i]
}

func powerOfTwo(atLeast int) int { return 1 << bits.Len(uint(max(atLeast, 1)-1)) }
