package cfg

import (
	"math/bits"
	"time"

	"rosar/internal/sar/sensor"
)

// TI timed the Doppler FFT of one antenna's 256 range bins at 0.63 to 1.55 ms
// for 16 to 128 Doppler bins. These constants are a line through its figures;
// the time for a range profile is a guess.
const (
	timedRangeBins = 256
	dopplerBase    = 450 * time.Microsecond
	dopplerPerBin  = 8600 * time.Nanosecond
	profileTime    = 500 * time.Microsecond
	minDopplerBins = 16
)

// uartClock is divided by a whole number to give the data port's true speed.
const uartClock = 200e6 / 16

// Burst returns how long the chirps of one frame take.
func (c *Config) Burst() time.Duration {
	t := c.timing()
	return time.Duration(t.ChirpsPerFrame) * t.ChirpPeriod
}

// Delay estimates the time from the end of a frame's chirps to the last byte of
// its packet on the data port. The next frame must not start sooner.
func (c *Config) Delay() time.Duration {
	chirps, _ := c.loop()
	antennas := bits.OnesCount(usedTransmitters(chirps)) * c.Receivers()
	azimuth := c.azimuthSlots(chirps) * c.Receivers()
	bins, dopplerBins := c.RangeBins(), c.dopplerBins()

	work := float64(antennas) * (dopplerBase + dopplerPerBin*time.Duration(dopplerBins)).Seconds()
	if c.arg("guiMonitor", 4) != 0 {
		work += float64(azimuth) * profileTime.Seconds()
	}
	const header, tlvHeader, padding, statistics = 40, 8, 32, 24 + 8 + 28
	size := header
	for i, value := range []int{0, 2 * bins, 2 * bins, sampleBytes * bins * azimuth, 2 * bins * dopplerBins, statistics} {
		if c.arg("guiMonitor", i+1) != 0 {
			size += tlvHeader + value
		}
	}
	size = (size + padding - 1) / padding * padding
	const bitsPerByte = 10
	baud := uartClock / float64(int(uartClock/float64(c.DataBaud()))+1)
	seconds := work*float64(bins)/timedRangeBins + float64(size)*bitsPerByte/baud
	return time.Duration(min(seconds, 3600) * 1e9)
}

func (c *Config) dopplerBins() int {
	chirps, _ := c.loop()
	transmitters := max(1, bits.OnesCount(usedTransmitters(chirps)))
	return max(minDopplerBins, powerOfTwo(c.timing().ChirpsPerFrame/transmitters))
}

// FastestRPM returns the speed above which a rig's chirps lie too far apart, so
// that reflectors have ghosts. A pause of up to a tenth of the frame counts as
// a gap to be filled from another turn; a longer one sets the spacing itself.
// It is 0 if the timing is not known.
func FastestRPM(s sensor.Setup) float64 {
	t := s.Timing
	if t.Rate() == 0 {
		return 0
	}
	slots := float64(s.Rig.Slots())
	step := slots / t.Rate()
	if pause := t.FramePeriod - time.Duration(t.ChirpsPerFrame)*t.ChirpPeriod; pause > t.FramePeriod/10 {
		step = pause.Seconds() + slots*t.ChirpPeriod.Seconds()
	}
	return 60 / (step * float64(s.Rig.MinChirps()))
}
