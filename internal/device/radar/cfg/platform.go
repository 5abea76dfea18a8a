package cfg

import (
	"math"
	"strings"

	"rosar/internal/sar/sensor"
)

const (
	maxReceivers    = 4
	maxTransmitters = 3
)

// Platform is a family of radar chips.
type Platform struct {
	Name      string  // as the firmware's version command prints it
	Low, High float64 // Hz: the band that the demo calibrates

	transmitters int
	synthesiser  float64 // Hz: 2^26 frequency steps
	maxSlope     float64 // Hz/s
	maxRate      float64 // samples a second, for complex 1x
	memory       int     // bytes for the radar cube, the detection matrix and the range profiles
	bridgeBaud   int     // the most that the board's USB bridge carries of the data port
}

// The platforms. The suite is made for the IWR6843, which is an XWR68xx.
var (
	XWR68xx = Platform{"xWR68xx", 60e9, 64e9, 3, 2.7e9, 250e12, 12.5e6, 768 << 10, defaultDataBaud} // a CP2105's second port
	XWR16xx = Platform{"xWR16xx", 76e9, 81e9, 2, 3.6e9, 100e12, 6.25e6, 768 << 10, maxDataBaud}
	XWR18xx = Platform{"xWR18xx", 76e9, 81e9, 3, 3.6e9, 100e12, 12.5e6, 1024 << 10, maxDataBaud}
)

// OnCarrier returns the platform on an MMWAVEICBOOST, whose XDS110 carries any rate.
func (p Platform) OnCarrier() Platform {
	p.bridgeBaud = maxDataBaud
	return p
}

// PlatformNamed returns the platform that a reply to the version command names.
func PlatformNamed(name string) (Platform, bool) {
	for _, p := range []Platform{XWR68xx, XWR16xx, XWR18xx} {
		if strings.EqualFold(name, p.Name) {
			return p, true
		}
	}
	return Platform{}, false
}

// Platform returns the platform that the file seems written for, judging by
// its band, its chip if it names one, and its transmitters.
func (c *Config) Platform() Platform {
	switch {
	case c.Profile.StartFrequency < 70e9:
		return XWR68xx
	case c.lanes == 4, strings.Contains(c.chip, "1843"):
		return XWR18xx // whose antennas the boards with four lanes share
	case c.txMask < 1<<XWR16xx.transmitters:
		return XWR16xx
	}
	return XWR18xx
}

func (p Platform) frequencyStep() float64 { return p.synthesiser / (1 << 26) }

// slopeStep is one frequency step in each cycle of a 900 MHz clock.
func (p Platform) slopeStep() float64 { return p.frequencyStep() * 900e6 }

func (p Platform) slopeCode(slope float64) float64 { return math.Trunc(slope / p.slopeStep()) }

// quantise returns the chirp that the chip makes when it is asked for w.
func (p Platform) quantise(w sensor.Waveform) sensor.Waveform {
	w.StartFrequency = math.Trunc(w.StartFrequency/p.frequencyStep()) * p.frequencyStep()
	w.Slope = p.slopeCode(w.Slope) * p.slopeStep()
	return w
}
