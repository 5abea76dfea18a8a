package imaging

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// maxAngle bounds a chirp's continuous angle, in radians. Beyond it a float64
// no longer resolves a beam.
const maxAngle = 1e12

// echo is what one receiver took of one chirp.
type echo struct {
	angle   float64 // of its phase centre, from 0 to 2π
	gain    complex64
	channel int
}

// turn is the job in hand, shared by all stages.
type turn struct {
	ctx    context.Context
	image  *polar.Image
	echoes []echo
	iq     []int16 // words for each echo
	words  int
	// band is the highest harmonic to keep. Beyond half the number of phase
	// centres visited lie only aliases, and a sparse aperture, whose holes give it
	// every harmonic, would turn them into false peaks.
	band int

	rig    sensor.Rig
	places []place // by channel
	spots  int     // phase centres visited for each chirp of one slot, at most
	meter  *arcMeter
	scale  float64
	// ownArcs weights each chirp by its own arc, as weights designed for even
	// angles need. Back-projection weights all alike.
	ownArcs bool
}

func newTurn(rig sensor.Rig, opts Options) *turn {
	t := &turn{
		rig: rig, words: 2 * rig.Waveform.Samples, meter: newArcMeter(rig),
		scale:   1 / sampleGain(rig, opts.Window),
		ownArcs: opts.Method.WeighsArcs(),
	}
	for i, c := range rig.Channels {
		t.places = append(t.places, placeOf(rig, c))
		earlier := rig.Channels[i-i%rig.Receivers : i]
		if !slices.ContainsFunc(earlier, func(o sensor.Channel) bool { return o.Left == c.Left }) {
			t.spots++
		}
	}
	return t
}

// check reports a rotation that does not belong to the rig.
func (t *turn) check(rot *sweep.Rotation) error {
	switch n := len(rot.Chirps); {
	case n == 0:
		return errors.New("the rotation has no chirps")
	case len(rot.IQ) > math.MaxInt32:
		return fmt.Errorf("%w: one rotation holds %d chirps; turn faster or send fewer", ErrTooLarge, n)
	}
	for i, c := range rot.Chirps {
		if !(math.Abs(c.Angle) <= maxAngle) {
			return fmt.Errorf("chirp %d has the angle %g: check the encoder or the angle file", i, c.Angle)
		}
	}
	return rot.Fits(t.rig)
}

// load lists the echoes of a rotation that has passed check.
func (t *turn) load(rot *sweep.Rotation) {
	arcs, arc := t.meter.measure(rot.Chirps)
	t.band = maxCols
	if t.ownArcs {
		t.band = int(min(maxCols, math.Pi*float64(t.spots)/arc))
	}
	receivers := t.rig.Receivers
	t.iq, t.echoes = rot.IQ, workers.Resize(t.echoes, len(rot.Chirps)*receivers)
	for i, c := range rot.Chirps {
		for rx := range receivers {
			channel := int(c.Slot)*receivers + rx
			t.echoes[i*receivers+rx] = echo{angle: sweep.Wrap(c.Angle + t.places[channel].lead), channel: channel}
		}
	}
	scale := t.scale
	if channels := len(t.rig.Channels); t.ownArcs && channels > 1 {
		arcs, scale = t.meter.measureTogether(t.echoes), scale*float64(channels)
	}
	for i := range t.echoes {
		if t.ownArcs {
			arc = arcs[i]
		}
		e := &t.echoes[i]
		e.gain = complex64(t.rig.Channels[e.channel].Correction * complex(arc*scale, 0))
	}
}
