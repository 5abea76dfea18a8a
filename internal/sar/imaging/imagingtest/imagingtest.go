package imagingtest

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"time"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Point is a reflector in the plane of the arm.
type Point struct {
	Range     float64 // metres from the axis
	Azimuth   float64 // radians
	Amplitude float64 // of its echo on boresight, in ADC counts
}

// Angles returns n angles that advance by travel/n from start, at a speed that
// varies by the share ripple, once a turn.
func Angles(n int, start, travel, ripple float64) []float64 {
	angles := make([]float64, n)
	for i := range angles {
		even := travel * float64(i) / float64(n)
		angles[i] = start + even + ripple*math.Sin(even)
	}
	return angles
}

// Rotation returns the echoes of points at the given arm angles, spread over one
// second, with seeded noise of the given deviation in I and in Q. Transmit slots
// take turns. Every channel has the error that its correction undoes.
func Rotation(rig sensor.Rig, angles []float64, points []Point, noise float64) *sweep.Rotation {
	w, random := rig.Waveform, rand.New(rand.NewPCG(1, 2))
	rot := &sweep.Rotation{}
	samples, iq := make([]complex128, w.Samples), make([]int16, 0, rig.ChirpWords())
	for n, angle := range angles {
		slot := n % rig.Slots()
		iq = iq[:0]
		for _, channel := range rig.Channels[slot*rig.Receivers:][:rig.Receivers] {
			for m := range samples {
				samples[m] = complex(noise*random.NormFloat64(), noise*random.NormFloat64())
			}
			for _, p := range points {
				addEcho(samples, rig, channel, angle, p)
			}
			for m, v := range samples {
				if w.Windowed {
					x := 2 * math.Pi * float64(m) / float64(w.Samples-1)
					v *= complex(0.42-0.5*math.Cos(x)+0.08*math.Cos(2*x), 0)
				}
				iq = append(iq, quantise(real(v)), quantise(imag(v)))
			}
		}
		rot.Append(sweep.Chirp{Time: int64(time.Second) * int64(n) / int64(len(angles)), Angle: angle, Slot: uint8(slot)}, iq)
	}
	return rot
}

func addEcho(samples []complex128, rig sensor.Rig, channel sensor.Channel, angle float64, p Point) {
	_, gain := rig.Look(p.Range, p.Azimuth-angle)
	if gain == 0 {
		return
	}
	antenna := complex(rig.Radius, channel.Left) * cmplx.Rect(1, angle)
	d := math.Hypot(cmplx.Abs(cmplx.Rect(p.Range, p.Azimuth)-antenna), channel.Up) + rig.RangeBias
	k0, k1 := rig.Waveform.Wavenumber(0), rig.Waveform.Wavenumber(1)
	v, step := cmplx.Rect(gain*p.Amplitude, 2*k0*d)/channel.Correction, cmplx.Rect(1, 2*(k1-k0)*d)
	for m := range samples {
		samples[m] += v
		v *= step
	}
}

func quantise(v float64) int16 { return int16(max(math.MinInt16, min(math.MaxInt16, math.Round(v)))) }
