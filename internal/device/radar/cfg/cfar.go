package cfg

import (
	"math"
	"slices"

	"rosar/internal/sar/sensor"
)

const (
	maxDetections = 500 // DPC_OBJDET_MAX_NUM_OBJECTS
	// sceneDetections is how many a scene gives when noise gives none. Public
	// recordings mostly have 5 to 10 a frame.
	sceneDetections = 32
	// fullScaleDB is the ratio of the largest 16-bit value to the smallest.
	fullScaleDB = 90
)

// search is the firmware's CFAR along range or along Doppler: a cfarCfg line with
// its cfarFovCfg.
type search struct {
	line, fovLine int
	axis          string
	bins          int
	span          float64 // of both windows and guards, in bins
	thresholdDB   float64 // 0 turns the search off
	grouped       bool    // only peaks count
	first, last   float64 // the bins in view
}

// searches returns the searches along range and along Doppler.
func (c *Config) searches() (byRange, byDoppler search) {
	chirps, _ := c.loop()
	loopSeconds := float64(max(1, transmitters(chirps))) * c.timing().ChirpPeriod.Seconds()
	rangeBins, dopplerBins := c.RangeBins(), c.dopplerBins()
	dopplerStep := sensor.SpeedOfLight / c.Profile.StartFrequency / (2 * float64(dopplerBins) * loopSeconds)
	return c.search(0, "range", rangeBins, 0, c.Profile.WrapRange()/float64(rangeBins)),
		c.search(1, "Doppler", dopplerBins, -dopplerBins/2, dopplerStep)
}

func (c *Config) search(direction float64, axis string, bins, lowest int, step float64) search {
	last := func(name string) (line int, values []float64) {
		for _, command := range slices.Backward(c.Commands) {
			if command.Name != name {
				continue
			}
			if v, err := command.numbers(syntax[name].Args); err == nil && v[1] == direction {
				return command.Line, v
			}
		}
		return 0, make([]float64, len(syntax[name].Args))
	}
	line, cfar := last("cfarCfg")
	fovLine, fov := last("cfarFovCfg")
	return search{
		line: line, fovLine: fovLine, axis: axis, bins: bins, span: 2 * (cfar[3] + cfar[4]), thresholdDB: cfar[7], grouped: cfar[8] != 0,
		first: max(float64(lowest), math.Round(fov[2]/step)), last: min(float64(lowest+bins-1), math.Round(fov[3]/step)),
	}
}

// peaks returns how many detections fit into the bins in view.
func (s search) peaks() int {
	if !(s.first <= s.last) {
		return 0
	}
	n := int(s.last-s.first) + 1
	if s.grouped {
		return (n + 1) / 2
	}
	return n
}

// noiseDB returns a threshold that noise seldom passes. One antenna's level spreads
// by 5.6 dB, and the firmware averages the antennas' levels.
func (c *Config) noiseDB() float64 {
	chirps, _ := c.loop()
	return 2 * 5.6 / math.Sqrt(float64(max(1, transmitters(chirps)*c.Receivers())))
}

// detections returns how many a frame must have time for.
func (c *Config) detections() int {
	byRange, byDoppler := c.searches()
	room := byRange.peaks() * byDoppler.peaks()
	if byRange.thresholdDB <= 0 {
		room = maxDetections // only the search along range heeds the field of view
	}
	switch threshold := max(byRange.thresholdDB, byDoppler.thresholdDB); {
	case threshold <= 0:
		return 0
	case threshold < c.noiseDB():
		return min(room, maxDetections)
	}
	return min(room, sceneDetections)
}

func (k *checker) cfar() {
	byRange, byDoppler := k.searches()
	for _, s := range []search{byRange, byDoppler} {
		if s.span >= float64(s.bins) {
			k.add(s.line, Hangs, "CFAR's window and guard span %g of %d %s bins, which would hang the firmware; make them smaller",
				s.span, s.bins, s.axis)
		}
		if s.thresholdDB > 100 {
			k.add(s.line, Refused, "the CFAR threshold is in dB and at most 100, not %g", s.thresholdDB)
		}
	}
}

// detectable checks that frames can have the detection without which the firmware
// sends its last range profiles again.
func (k *checker) detectable() {
	const (
		stale  = "the firmware renews the range profiles only in a frame with a detection, and "
		remedy = "; use cfarCfg -1 0 2 8 4 3 0 3 1, and a threshold of 0 for Doppler"
	)
	byRange, byDoppler := k.searches()
	strictest := byRange
	if byDoppler.thresholdDB > byRange.thresholdDB {
		strictest = byDoppler
	}
	switch {
	case strictest.thresholdDB <= 0 || strictest.thresholdDB >= fullScaleDB:
		k.add(strictest.line, Unsupported, stale+"a CFAR threshold of %g dB detects nothing"+remedy, strictest.thresholdDB)
	case byRange.peaks() == 0:
		k.add(byRange.fovLine, Unsupported, stale+"no range is in view; use cfarFovCfg -1 0 0 %.1f", k.Reach())
	case byDoppler.first > 0 || byDoppler.last < 0:
		k.add(byDoppler.fovLine, Unsupported, stale+"nothing that stands still is in view; let cfarFovCfg's speeds include 0")
	case strictest.thresholdDB >= k.noiseDB() || byDoppler.thresholdDB > 0:
		k.add(strictest.line, Advice, stale+"a frame without a clear echo will be lost"+remedy)
	}
}
