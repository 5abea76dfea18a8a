package aperture

import (
	"math"
	"testing"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// drive returns the weights of a turn about the heading π/2, at 60 RPM along x, with the chirps that keep accepts.
func drive(speed float64, keep func(ms int) bool) (*Weights, []Antenna) {
	rig := sensor.Paper()
	rig.Receivers, rig.Channels = 4, []sensor.Channel{{Left: -0.001875}, {Left: -0.000625}, {Left: 0.000625}, {Left: 0.001875}}
	var antennas []Antenna
	for ms := -500; ms <= 500; ms++ {
		if t := float64(ms) / 1e3; keep(ms) {
			arm := pose.Pose{X: speed * t, Yaw: 2 * math.Pi * (t + 0.25)}
			antennas = append(antennas, NewAntenna(&rig, sweep.Chirp{Time: int64(ms) * 1e6}, arm, 5e8))
		}
	}
	w := New(rig)
	w.Set(antennas, workers.New(1))
	return w, antennas
}

// However unevenly the samples lie, the weights times the beam must add up across the aperture as the taper does.
func TestWeightsLightTheApertureAsTheTaperSays(t *testing.T) {
	for name, c := range map[string]struct {
		speed  float64
		keep   func(ms int) bool
		length float64 // metres
	}{
		"standing":             {0, func(int) bool { return true }, 0.253},
		"with pauses":          {0, func(ms int) bool { return (ms+500)%36 < 32 }, 0.253},
		"doubling back":        {0.6, func(int) bool { return true }, 0.058},
		"longer than it needs": {-0.6, func(int) bool { return true }, 0.293},
	} {
		w, antennas := drive(c.speed, c.keep)
		line := w.Lines[int(math.Round(math.Pi/2/w.Step))-w.First]
		for _, share := range []float64{0.25, 0.5, 0.75, 1} {
			var got float64
			for i, weight := range line.Weights {
				a := antennas[line.First+i/4]
				if x, _ := a.Place(i % 4); x < (share-0.5)*c.length {
					got += float64(weight) * math.Pow(a.Sin, beamPower)
				}
			}
			cos := math.Cos(math.Pi * share)
			if want := (0.8 - cos + 0.2*cos*cos*cos) / 1.6; !(math.Abs(got-want) < 0.02) {
				t.Errorf("%s: the first %v of the aperture has %.3f of the weight, want %.3f", name, share, got, want)
			}
		}
		if math.Abs(line.Look.Age-0.5) > 0.005 || math.Abs(line.Look.Width*c.length/0.0048-0.69) > 0.03 {
			t.Errorf("%s: the look is %+v", name, line.Look)
		}
	}
}
