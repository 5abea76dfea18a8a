package sweep

import (
	"math"
	"testing"

	"rosar/internal/sar/sensor"
)

func TestCorrect(t *testing.T) {
	reading := func(s float64) float64 { return turn*s + 0.02*math.Sin(turn*s) }
	for _, offset := range []float64{0.005, -0.005, 0.0003, 0} {
		var rot Rotation
		for i := range 800 {
			if i%200 < 196 {
				rot.Append(Chirp{Time: int64(i) * period, Angle: reading(float64(i) / 800)}, nil)
			}
		}
		Correct(&rot, sensor.AngleError{TimeOffset: offset, EccentricityCos: 0.002, EccentricitySin: -0.001})
		for _, c := range rot.Chirps {
			a := reading(float64(c.Time)/1e9 + offset)
			if miss := c.Angle - (a + 0.002*math.Cos(a) - 0.001*math.Sin(a)); math.Abs(miss) > 0.002*deg {
				t.Fatalf("offset %g s: the chirp at %d ns is %g° off", offset, c.Time, miss/deg)
			}
		}
	}
}
