package cfg

import "time"

// The firmware's times for 256 range bins. TI timed one antenna's Doppler FFT at 0.64
// to 1.56 ms for 16 to 128 Doppler bins. Further antennas take a third less, which is
// left as a margin. TI's CFAR takes 1.2 µs a line and 15 ns a cell; that is doubled
// for fetching the cells. The times for a profile and for an angle are guesses.
const (
	timedRangeBins = 256
	frameTime      = 70 * time.Microsecond
	dopplerBase    = 450 * time.Microsecond
	dopplerPerBin  = 8600 * time.Nanosecond
	cfarPerLine    = 2400 * time.Nanosecond
	cfarPerCell    = 30 * time.Nanosecond
	profileTime    = 500 * time.Microsecond
	angleTime      = 5 * time.Microsecond // of one detection, after its Doppler FFTs
	minDopplerBins = 16
)

// uartClock is divided by a whole number to give the data port's true speed.
const uartClock = 200e6 / 16

// Burst returns how long the chirps of one frame take.
func (c *Config) Burst() time.Duration {
	t := c.timing()
	return time.Duration(t.ChirpsPerFrame) * t.ChirpPeriod
}

// Delay estimates the longest time from the end of a frame's chirps to the last byte
// of its packet on the data port. The next frame must not start sooner.
func (c *Config) Delay() time.Duration {
	return time.Duration(min(c.computing(c.detections())+c.sending(c.detections()), 3600) * 1e9)
}

// LeastDelay is [Config.Delay] for a frame with one detection.
func (c *Config) LeastDelay() time.Duration {
	return time.Duration(min(c.computing(1)+c.sending(1), 3600) * 1e9)
}

// computing returns the seconds that the firmware works on a frame.
func (c *Config) computing(detections int) float64 {
	chirps, _ := c.loop()
	bins, dopplerBins := float64(c.RangeBins()), float64(c.dopplerBins())
	antennas := float64(transmitters(chirps) * c.Receivers())
	perBin := antennas * (dopplerBase.Seconds() + dopplerPerBin.Seconds()*dopplerBins) / timedRangeBins

	seconds := bins*perBin + float64(detections)*(perBin+angleTime.Seconds())
	seconds += (frameTime.Seconds() + float64(c.heatMapAntennas())*profileTime.Seconds()) * bins / timedRangeBins
	byRange, byDoppler := c.searches()
	for _, s := range []search{byRange, byDoppler} {
		if s.thresholdDB > 0 {
			seconds += bins * dopplerBins * (cfarPerCell.Seconds() + cfarPerLine.Seconds()/float64(s.bins))
		}
	}
	return seconds
}

// sending returns the seconds that a frame's packet takes on the data port.
func (c *Config) sending(detections int) float64 {
	const header, tlvHeader, padding, point, statistics, bitsPerByte = 40, 8, 32, 16 + 4, 24 + 8 + 28, 10
	bins, size := c.RangeBins(), header
	products := []int{tlvHeader + point*detections, 2 * bins, 2 * bins, sampleBytes * bins * c.heatMapAntennas(), 2 * bins * c.dopplerBins(),
		statistics}
	for i, bytes := range products {
		if c.arg("guiMonitor", i+1) != 0 {
			size += tlvHeader + bytes
		}
	}
	size = (size + padding - 1) / padding * padding
	baud := uartClock / float64(int(uartClock/float64(c.DataBaud()))+1)
	return float64(size) * bitsPerByte / baud
}

// heatMapAntennas returns the number of range profiles that each frame has.
func (c *Config) heatMapAntennas() int {
	if c.arg("guiMonitor", 4) == 0 {
		return 0
	}
	chirps, _ := c.loop()
	return c.azimuthSlots(chirps) * c.Receivers()
}

func (c *Config) dopplerBins() int {
	chirps, _ := c.loop()
	return max(minDopplerBins, powerOfTwo(c.timing().ChirpsPerFrame/max(1, transmitters(chirps))))
}
