package rig

import (
	"fmt"
	"math"
	"sort"
	"time"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/plate"
)

// sincReach is how many recorded chirps on either side make up a new one. The
// phase moves by up to 2.9 rad from one to the next, so nearest or linear
// interpolation would not focus.
const sincReach = 32

// captureView lets the radar hear a capture at whatever angle the plate has.
// Outside a partial sweep it hears nothing.
type captureView struct {
	*Capture
	plate *plate.Plate
	sum   []float64
}

func (v *captureView) Start(setup sensor.Setup) error {
	if got, want := setup.Rig.ChirpWords(), v.rig.ChirpWords(); got != want {
		return fmt.Errorf("the capture has %d values a chirp, and the configuration %d; give radar_driver the rig's %s", want, got, ParamsFile)
	}
	v.sum = make([]float64, v.rig.ChirpWords())
	return nil
}

func (v *captureView) Chirp(dst []int16, when time.Time, _ int) {
	clear(v.sum)
	n := len(v.chirps)
	at := v.index(v.plate.Angle(when))
	for i := int(math.Floor(at)) - sincReach + 1; float64(i) < at+sincReach; i++ {
		if !v.whole && (i < 0 || i >= n) {
			continue
		}
		weight := 1.0
		if x := math.Pi * (at - float64(i)); x != 0 {
			weight = math.Sin(x) / x * (1 + math.Cos(x/sincReach)) / 2
		}
		for m, sample := range v.chirps[(i%n+n)%n] {
			v.sum[m] += weight * float64(sample)
		}
	}
	for m, sample := range v.sum {
		dst[m] = int16(max(math.MinInt16, min(math.MaxInt16, math.Round(sample))))
	}
}

// index returns the fractional number of the recorded chirp at an angle.
func (c *Capture) index(angle float64) float64 {
	first, last := c.angles[0], c.angles[len(c.angles)-1]
	middle := (first + last) / 2
	angle = middle + sweep.Diff(angle, middle)
	switch {
	case angle <= first:
		return (angle - first) / c.step()
	case angle >= last:
		return float64(len(c.angles)-1) + (angle-last)/c.step()
	}
	i := sort.SearchFloat64s(c.angles, angle)
	return float64(i) - (c.angles[i]-angle)/(c.angles[i]-c.angles[i-1])
}
