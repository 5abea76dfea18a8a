package echoes

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// approach returns frames of 32 chirps, with one reflector that closes steadily
// from 3 m, and a spur.
func approach(rig sensor.Rig, closing, spur float64) *sweep.Rotation {
	rot, rng, w := new(sweep.Rotation), rand.New(rand.NewPCG(1, 1)), rig.Waveform
	for n := range 8 * 32 {
		ms := n/32*36 + n%32
		rot.Chirps = append(rot.Chirps, sweep.Chirp{Time: int64(ms) * 1e6, Angle: float64(ms) * 0.006, Slot: uint8(n % rig.Slots())})
		distance, phase := 3-closing*float64(ms)/1000, 2*math.Pi*rng.Float64()
		for m := range w.Samples {
			z := cmplx.Rect(200, 2*w.Wavenumber(float64(m))*distance) + cmplx.Rect(spur, phase+4*float64(m))
			rot.IQ = append(rot.IQ, int16(real(z)+20*rng.NormFloat64()), int16(imag(z)+20*rng.NormFloat64()))
		}
	}
	return rot
}

func TestFindMeasuresRangeAndSpeed(t *testing.T) {
	twoSlots := sensor.Paper()
	twoSlots.Channels = append(twoSlots.Channels, sensor.Channel{Correction: 1})
	for name, c := range map[string]struct {
		rig                   sensor.Rig
		closing, spur, stride float64
		looks                 int
	}{
		"approaching":      {rig: sensor.Paper(), closing: 0.43, looks: 24},
		"leaving, wrapped": {rig: sensor.Paper(), closing: -1.6, looks: 24},
		"beside a spur":    {rig: sensor.Paper(), closing: 0.1, spur: 40, looks: 24},
		"one look a frame": {rig: sensor.Paper(), closing: 0.43, stride: 0.2, looks: 8},
		"two slots":        {rig: twoSlots, closing: 0.8, looks: 8},
	} {
		t.Run(name, func(t *testing.T) {
			var set Set
			NewFinder(c.rig).Find(&set, approach(c.rig, c.closing, c.spur), c.stride, workers.New(1))
			if len(set.Looks) != c.looks {
				t.Fatalf("%d looks", len(set.Looks))
			}
			for _, look := range set.Looks {
				strong := 0
				for _, e := range set.Echoes[look.First:look.End] {
					if e.SNR < 50 {
						continue
					}
					strong++
					rangeMiss := e.Range - 3 + c.closing*(float64(look.Time)/1e9+e.Delay)
					speedMiss := math.Remainder(e.Closing-c.closing, look.Wrap)
					if math.Abs(rangeMiss) > 0.003 || math.Abs(speedMiss) > 5*math.Sqrt(look.Variance/e.SNR)+0.001*(1+math.Abs(c.closing)) {
						t.Errorf("%+v is off by %.4f m and %.4f m/s", e, rangeMiss, speedMiss)
					}
				}
				if strong != 1 {
					t.Errorf("%d strong echoes in %+v", strong, set.Echoes[look.First:look.End])
				}
			}
		})
	}
}

func TestLooksAvoidLostChirps(t *testing.T) {
	var chirps []sweep.Chirp
	for _, ms := range []int64{0, 1, 2, 4, 5, 6, 7, 8, 10, 20, 21} {
		chirps = append(chirps, sweep.Chirp{Time: ms * 1e6, Angle: float64(ms) * 0.006})
	}
	if got, _ := (&planner{slots: 1}).plan(nil, chirps, 0, false); len(got) != 1 || got[0] != (span{first: 3, loops: 5}) {
		t.Errorf("got %v", got)
	}
}
