package cfg

import (
	"math"
	"time"

	"rosar/internal/sar/sensor"
)

// gapShare is the part of the antenna's path that pauses may leave uncovered, to be
// filled from another turn or weighted out.
const gapShare = 0.1

// fastestAntenna returns the speed in m/s above which a rig samples the antenna's
// path too sparsely, so that reflectors have ghosts. One chirp covers a quarter
// wavelength of it, and the span of its row of receivers besides.
func fastestAntenna(s sensor.Setup) float64 {
	t, rig := s.Timing, s.Rig
	if t.Rate() == 0 {
		return 0
	}
	left, right := math.Inf(-1), math.Inf(1)
	for _, c := range rig.Channels[:rig.Receivers] {
		left, right = max(left, c.Left), min(right, c.Left)
	}
	spacing := 2 * math.Pi * rig.Radius / float64(rig.MinChirps())
	covered := min(spacing+left-right, spacing*float64(rig.Receivers)) // a row may have holes
	acrossPause := t.FramePeriod - time.Duration(t.ChirpsPerFrame-rig.Slots())*t.ChirpPeriod
	return covered / max(float64(rig.Slots())/t.Rate(), acrossPause.Seconds()-gapShare*t.FramePeriod.Seconds())
}

// FastestRPM returns the speed above which a parked rig's reflectors have ghosts.
// It is 0 if the timing is not known.
func FastestRPM(s sensor.Setup) float64 { return fastestAntenna(s) / (2 * math.Pi * s.Rig.Radius) * 60 }

// FastestDriving returns the rover's highest speed in m/s at some RPM. On one side it
// adds to the antenna's, which brings ghosts. On the other it takes from it, and
// blurs is true if the limit is where the antenna stands still there.
func FastestDriving(s sensor.Setup, rpm float64) (speed float64, blurs bool) {
	antenna := 2 * math.Pi * s.Rig.Radius * math.Abs(rpm) / 60
	spare := max(0, fastestAntenna(s)-antenna)
	return min(antenna, spare), antenna < spare
}
