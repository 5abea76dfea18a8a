// Package stream is a recording as imaging sees it, whatever it was stored in, and
// the loop that cuts it into rotations.
package stream

import (
	"cmp"
	"context"
	"errors"
	"io"

	"rosar/internal/sar/mount"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Event holds exactly one of its pointers. What it points to belongs to the
// source and is valid until the next call of Next.
type Event struct {
	Setup    *sensor.Setup
	Block    *sweep.Block
	Odometry *pose.Stamped
	Dropped  int // with a Block: the chirps just before it that were sent, but not recorded
}

// Traits says what kind of recording a source reads.
type Traits struct {
	// Raw is true of a capture without ROS. It has one setup and no odometry,
	// and its turns are counted from its first angle.
	Raw bool
	// Timed is false if the chirps' times were not recorded but follow from the
	// .cfg, starting at 0. They then say nothing of the arm's speed.
	Timed bool
	// Frames is what a bag says of the mount. It may be nil.
	Frames *mount.Frames
}

// Source is a recording, read once from start to end.
type Source interface {
	// Next returns the next event, or io.EOF after the last. A valid setup
	// precedes the first block, and every block fits the setup before it.
	Next() (Event, error)
	Traits() Traits
	Close() error
}

// Replay returns a source of events that are already in memory.
func Replay(traits Traits, events ...Event) Source { return &replay{traits, events} }

type replay struct {
	traits Traits
	events []Event
}

func (r *replay) Next() (Event, error) {
	if len(r.events) == 0 {
		return Event{}, io.EOF
	}
	event := r.events[0]
	r.events = r.events[1:]
	return event, nil
}

func (r *replay) Traits() Traits { return r.traits }

func (r *replay) Close() error { return nil }

// Stop may be returned by a handler to end [Feed] without error.
var Stop = errors.New("stop") //nolint:staticcheck // not a failure, as with fs.SkipAll

// Handlers receive what [Feed] reads. Odometry, Dropped and Block may be nil.
type Handlers struct {
	Setup    func(sensor.Setup) error // a rig that differs from the one before, whose last turn is out
	Odometry func(pose.Stamped)
	Dropped  func(chirps int)
	Block    func(*sweep.Block) error // before it is cut
	Rotation func(*sweep.Rotation) error
}

// Feed reads a source to its end, and passes its chirps through a cutter.
func Feed(ctx context.Context, src Source, cutter *sweep.Cutter, h Handlers) error {
	var setup sensor.Setup
	var err error
	for err == nil {
		var event Event
		event, err = src.Next()
		switch {
		case errors.Is(err, io.EOF):
			err = cmp.Or(cutter.Flush(h.Rotation), Stop)
		case err != nil:
		case event.Setup != nil && !event.Setup.Equal(setup):
			setup = *event.Setup
			if err = cutter.Flush(h.Rotation); err == nil {
				err = h.Setup(setup)
			}
		case event.Odometry != nil && h.Odometry != nil:
			h.Odometry(*event.Odometry)
		case event.Block != nil:
			if h.Dropped != nil {
				h.Dropped(event.Dropped)
			}
			if h.Block != nil {
				err = h.Block(event.Block)
			}
			if err == nil {
				err = cutter.Push(event.Block, h.Rotation)
			}
		}
		err = cmp.Or(err, ctx.Err())
	}
	if errors.Is(err, Stop) {
		return nil
	}
	return err
}
