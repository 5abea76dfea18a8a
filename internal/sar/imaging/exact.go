package imaging

import (
	"math"
	"math/cmplx"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// place is a channel's phase centre in cylindrical coordinates that turn with
// the arm.
type place struct{ radius, lead, up float64 }

func placeOf(rig sensor.Rig, c sensor.Channel) place {
	return place{radius: math.Hypot(rig.Radius, c.Left), lead: math.Atan2(c.Left, rig.Radius), up: c.Up}
}

// look returns the distance that an echo from a point appears to have, and the
// beam's gain. The point is offset radians from the phase centre's own bearing.
func (p place) look(rig sensor.Rig, rangeM, offset float64) (distance, gain float64) {
	rig.Radius = p.radius
	distance, gain = rig.Look(rangeM, offset)
	return math.Sqrt(distance*distance+p.up*p.up) + rig.RangeBias, gain
}

// Exact returns one pixel of the back-projected image in double precision:
//
//	I = Σn Σm g(n)·window(m)·y(n, m)·exp(-j·2·k(m)·d(n))
//
// The sum runs over every chirp and receiver n, with the distance d and the
// beam's gain g from that channel's phase centre, and y times its correction.
// It is unnormalised: an [Imager] gives this times [Scale].
func Exact(rig sensor.Rig, window Window, rot *sweep.Rotation, rangeM, azimuth float64) complex128 {
	w := rig.Waveform
	weights := window.Weights(w)
	k0, dk := w.Wavenumber(0), w.Wavenumber(1)-w.Wavenumber(0)
	var pixel complex128
	for n, chirp := range rot.Chirps {
		for rx := range rig.Receivers {
			channel := rig.Channels[int(chirp.Slot)*rig.Receivers+rx]
			p := placeOf(rig, channel)
			d, gain := p.look(rig, rangeM, chirp.Angle+p.lead-azimuth)
			if gain == 0 {
				continue
			}
			iq := rot.Samples(n)[2*rx*w.Samples:]
			phasor, step := cmplx.Rect(gain, -2*k0*d)*channel.Correction, cmplx.Rect(1, -2*dk*d)
			for m, weight := range weights {
				pixel += complex(weight*float64(iq[2*m]), weight*float64(iq[2*m+1])) * phasor
				phasor *= step
			}
		}
	}
	return pixel
}

// Scale returns the factor between [Exact] and an image. With it a distant reflector whose echo has amplitude A on
// boresight peaks at A, whatever the window and the number of chirps and channels.
func Scale(rig sensor.Rig, window Window, rot *sweep.Rotation) float64 {
	_, mean := newArcMeter(rig).measure(rot.Chirps)
	return mean / (sampleGain(rig, window) * beamGain(rig))
}
