package sensor

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// Limits of a [Rig].
const (
	MinRadius   = 0.01
	MaxRadius   = 2.0
	MaxChannels = 128
)

// Beam is the antenna's two-way amplitude pattern in azimuth. The zero value is
// the paper's cosine.
type Beam struct {
	// FlatWidth, if positive, is the full width of a flat beam in radians. It is
	// cut by the angle at the axis between the arm and the pixel.
	FlatWidth float64
}

// Channel is one transmitter and receiver pair. Its phase centre is given
// relative to the end of the arm, for an observer looking outward.
type Channel struct {
	Left float64 // metres, towards increasing angle
	Up   float64 // metres

	// Correction multiplies the channel's samples to bring it in phase with the
	// others. It is 1 on an ideal board.
	Correction complex128
}

// Rig is all that imaging needs to know of the hardware.
type Rig struct {
	Waveform  Waveform
	Radius    float64 // metres from the axis to the phase centre
	RangeBias float64 // metres that the electronics add to every distance
	Beam      Beam

	// Receivers is the number of sample rows in each chirp.
	Receivers int
	// Channels holds Receivers entries for each transmit slot: receiver rx of a
	// chirp sent in slot s is Channels[s*Receivers+rx].
	Channels []Channel
}

// Mono returns a rig with one ideal channel and the cosine beam.
func Mono(w Waveform, radius float64) Rig {
	return Rig{Waveform: w, Radius: radius, Receivers: 1, Channels: []Channel{{Correction: 1}}}
}

// PaperChirps is the number of chirps in one turn of the paper's rig.
const PaperChirps = 800

// Paper returns the rig of Zhao et al. (arXiv 2309.08038), table II.
func Paper() Rig {
	return Mono(Waveform{StartFrequency: 60e9, Slope: 68e12, ADCStart: 7e-6, SampleRate: 4.5e6, Samples: 225}, 0.145)
}

// Slots returns the number of transmit slots.
func (r Rig) Slots() int { return len(r.Channels) / r.Receivers }

// Span returns the metres along the antenna's path between the outermost receivers of one chirp.
func (r Rig) Span() float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, c := range r.Channels[:r.Receivers] {
		low, high = min(low, c.Left), max(high, c.Left)
	}
	return high - low
}

// ChirpWords returns the number of int16 values in one chirp.
func (r Rig) ChirpWords() int { return 2 * r.Receivers * r.Waveform.Samples }

// Look returns the distance from the end of the arm to a point rangeM from the
// axis and offset radians from the arm, and the beam's gain towards it.
func (r Rig) Look(rangeM, offset float64) (distance, gain float64) {
	cos := math.Cos(offset)
	distance = math.Sqrt(max(0, rangeM*rangeM+r.Radius*r.Radius-2*rangeM*r.Radius*cos))
	ahead := rangeM*cos - r.Radius
	switch {
	case ahead <= 0:
		return distance, 0
	case r.Beam.FlatWidth <= 0:
		return distance, ahead / distance
	case cos > math.Cos(r.Beam.FlatWidth/2):
		return distance, 1
	}
	return distance, 0
}

// MinChirps returns the number of evenly spaced chirps a turn below which a
// reflector has ghosts: 4·k·r, less for a narrow beam.
func (r Rig) MinChirps() int {
	n := 4 * r.Waveform.MidWavenumber() * r.Radius
	if w := r.Beam.FlatWidth; w > 0 && w < math.Pi {
		n *= math.Sin(w / 2)
	}
	return int(math.Ceil(n))
}

// Equal reports whether two rigs are the same in every value.
func (r Rig) Equal(o Rig) bool {
	return r.Waveform == o.Waveform && r.Radius == o.Radius && r.RangeBias == o.RangeBias &&
		r.Beam == o.Beam && r.Receivers == o.Receivers && slices.Equal(r.Channels, o.Channels)
}

// Validate reports the first value that cannot be imaged.
func (r Rig) Validate() error {
	if err := r.Waveform.Validate(); err != nil {
		return err
	}
	switch {
	case !within(r.Radius, MinRadius, MaxRadius):
		return fmt.Errorf("arm radius %g is outside %g to %g m (give it in metres)", r.Radius, MinRadius, MaxRadius)
	case !within(r.RangeBias, -1, 1):
		return fmt.Errorf("range bias %g is outside -1 to 1 m (give it in metres)", r.RangeBias)
	case !within(r.Beam.FlatWidth, 0, math.Pi):
		return fmt.Errorf("beam width %g° is outside 0 to 180°", r.Beam.FlatWidth*180/math.Pi)
	case r.Receivers < 1 || len(r.Channels) < 1 || len(r.Channels) > MaxChannels || len(r.Channels)%r.Receivers != 0:
		return fmt.Errorf("%d channels do not make whole transmit slots of %d receivers (at most %d channels)",
			len(r.Channels), r.Receivers, MaxChannels)
	}
	for i, c := range r.Channels {
		if !within(c.Left, -0.2, 0.2) || !within(c.Up, -0.2, 0.2) || !within(cmplx.Abs(c.Correction), 0, 1e3) {
			return fmt.Errorf("channel %d is more than 0.2 m from the end of the arm, or its correction is not a sane number", i)
		}
	}
	return nil
}
