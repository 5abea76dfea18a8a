package pipeline

import (
	"math"
	"testing"

	"rosar/internal/dsp/stats"
	"rosar/internal/sim/scene"
)

func TestTheTurnBeforeDoesNotShowAWalkerTwice(t *testing.T) {
	s := scene.RandomRoom(3)
	s.Walls, s.Floor, s.Radar.Noise = nil, nil, 1
	s.Reflectors = []scene.Reflector{{At: scene.Point{X: 1, Y: -1}}, {At: scene.Point{X: -1, Y: -1}}}
	s.Rover.Start.Yaw = 0
	// The beam passes them at 3.8 m, and a turn later at 2.6 m.
	s.People = []scene.Person{{At: scene.Point{Y: 4.1}, Velocity: scene.Point{Y: -1.2}}}
	settings := near()
	settings.MaxRange = 4.5
	twice := run(t, settings, record(t, s, scene.Spin{Timing: scene.StockTiming}, 2), func(f *Frame) float64 {
		about := func(rangeM float64) (energy float64) {
			for row := range f.Image.Rows {
				for _, z := range f.Image.Row(row) {
					if math.Abs(f.Image.Range(row)-rangeM) < 0.3 {
						energy += stats.Power(complex128(z))
					}
				}
			}
			return energy
		}
		return 10 * math.Log10(about(3.8)/about(2.6))
	})[1]
	if twice > -30 {
		t.Errorf("where they were is %.1f dB of where they are", twice)
	}
}
