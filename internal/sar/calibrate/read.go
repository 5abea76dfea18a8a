package calibrate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

const (
	// DefaultTurns is how far into a recording to look for a change of speed.
	DefaultTurns = 120
	// keptTurns is enough: clutter, not noise, limits the answer, and it repeats.
	keptTurns = 6
	// ampleSpread is the difference in RPM that ends the search.
	ampleSpread = 15
	// keptBytes ends it too, for rigs with very long turns.
	keptBytes = 64 << 20
)

// Recording is a few turns of one parked scene, with the encoder's own angles.
type Recording struct {
	Setup  sensor.Setup
	Turns  []*sweep.Rotation
	Read   int // turns looked at
	Moving int // of those, left out because odometry showed motion

	timed bool // the chirps' times were recorded
}

// String says what was read, for the user.
func (r *Recording) String() string {
	text := fmt.Sprintf("Turns used: %d of the %d read", len(r.Turns), r.Read)
	if low, high := r.speeds(); r.timed {
		text += fmt.Sprintf(", at %.1f to %.1f RPM", low, high)
	}
	if r.Moving > 0 {
		text += fmt.Sprintf("; the rover moved in %d", r.Moving)
	}
	return text + "."
}

// Read takes the turns that a calibration needs, the slowest and fastest among
// them, from the first stretch in which the rover is parked. It stops once their
// speeds differ enough to show a time offset, or after limit parked turns.
func Read(ctx context.Context, src stream.Source, limit int) (*Recording, error) {
	r := reader{limit: limit}
	r.timed = src.Traits().Timed
	err := stream.Feed(ctx, src, sweep.NewCutter(src.Traits().Raw), stream.Handlers{Setup: r.begin, Odometry: r.odometry.Add,
		Rotation: r.take})
	switch {
	case err != nil:
		return nil, err
	case len(r.Turns) == 0 && r.Moving > 0:
		return nil, fmt.Errorf("the rover moves in all %d turns of the recording: calibrate while it is parked", r.Moving)
	case len(r.Turns) == 0:
		return nil, errors.New("the recording has no sweep of the arm: check that the plate turned and that the chirps have angles")
	}
	return &r.Recording, nil
}

type reader struct {
	Recording
	limit, parked int
	odometry      egomotion.Odometry
	tracker       *egomotion.Tracker
}

// begin ends the search at a change of rig, unless the old one made no whole turn.
func (r *reader) begin(setup sensor.Setup) error {
	if len(r.Turns) > 0 && r.Turns[0].Whole {
		return stream.Stop
	}
	r.Setup, r.Turns = setup, nil
	return nil
}

func (r *reader) take(rot *sweep.Rotation) error {
	if len(rot.Chirps) < 2 {
		return nil
	}
	r.Read++
	if state := r.odometry.Decide(rot, egomotion.DefaultOptions()).State; state == egomotion.Moving || state == egomotion.Uncompensated {
		r.Moving++
		if len(r.Turns) > 0 {
			return stream.Stop
		}
		return nil
	}
	r.match(rot)
	if len(r.Turns) < keptTurns {
		r.Turns = append(r.Turns, new(sweep.Rotation))
		r.Turns[len(r.Turns)-1].CopyFrom(rot)
	} else {
		r.exchange(rot)
	}
	r.parked++
	low, high := r.speeds()
	if r.parked >= r.limit || len(r.Turns) == keptTurns && high-low >= ampleSpread ||
		len(r.Turns) > 1 && 2*len(rot.IQ)*len(r.Turns) > keptBytes {
		return stream.Stop
	}
	return nil
}

// match matches a turn's channels, whose errors would move the phase centre. It
// follows no path, since the geometry is not yet to be trusted.
func (r *reader) match(rot *sweep.Rotation) {
	if r.Setup.Rig.Receivers == 1 {
		return
	}
	if len(r.Turns) == 0 {
		r.tracker = egomotion.NewTracker(r.Setup.Rig)
	}
	opts := egomotion.DefaultOptions()
	opts.Untimed = true
	r.tracker.Follow(rot, new(egomotion.Odometry), opts)
}

// exchange puts a turn in place of the kept one of most middling speed, if its
// own is clearly less so. Otherwise the early turns stay: the closer in time,
// the less the scene has changed.
func (r *reader) exchange(rot *sweep.Rotation) {
	low, high := r.speeds()
	if rpm := rot.RPM(); rpm > low-1 && rpm < high+1 {
		return
	}
	off := func(t *sweep.Rotation) float64 { return math.Abs(t.RPM() - (low+high)/2) }
	middling := r.Turns[0]
	for _, t := range r.Turns {
		if off(t) < off(middling) {
			middling = t
		}
	}
	middling.CopyFrom(rot)
}

// speeds returns the least and greatest signed RPM of the turns.
func (r *Recording) speeds() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, t := range r.Turns {
		low, high = min(low, t.RPM()), max(high, t.RPM())
	}
	return low, high
}

// fullest returns the turn with the most chirps.
func (r *Recording) fullest() *sweep.Rotation {
	best := r.Turns[0]
	for _, t := range r.Turns {
		if len(t.Chirps) > len(best.Chirps) {
			best = t
		}
	}
	return best
}
