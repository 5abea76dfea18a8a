package pipeline

import (
	"math"
	"strings"
	"testing"

	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

func TestSamplingIsJudgedByDistinctAngles(t *testing.T) {
	for step, want := range map[float64]string{0.4: "", 1: "steps of 1°; keep them within 0.48°"} {
		f := Frame{Setup: sensor.Setup{Rig: sensor.Paper()}, Rotation: new(sweep.Rotation), Timed: true}
		for i := range 4 * 180 {
			f.Rotation.Append(sweep.Chirp{Time: int64(i) * 1e6, Angle: float64(i/4) * step * math.Pi / 180}, nil)
		}
		f.warnOfSampling(0)
		if got := strings.Join(f.Warnings, ""); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("stops %g° apart: %q", step, got)
		}
	}
}

func TestAnEmptyMapSaysWhy(t *testing.T) {
	for want, c := range map[string]struct {
		sample int16
		points int
	}{"no echo at all": {0, 0}, "stands clear of the noise": {3, 0}, "beyond its edge": {3, 1}} {
		f := Frame{Rotation: new(sweep.Rotation), Result: &occupancy.Result{Points: make([]occupancy.Point, c.points)}}
		f.Rotation.Append(sweep.Chirp{}, []int16{0, c.sample})
		f.explainEmptyMap()
		if len(f.Warnings) != 1 || !strings.Contains(f.Warnings[0], want) {
			t.Errorf("got %q, want %q", f.Warnings, want)
		}
	}
}
