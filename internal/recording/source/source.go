package source

import (
	"io"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Event holds exactly one of its fields. What it points to belongs to the
// source and is valid until the next call of Next.
type Event struct {
	Setup    *sensor.Setup
	Block    *sweep.Block
	Odometry *pose.Stamped
}

// Traits says what kind of recording a source reads.
type Traits struct {
	// Raw is true of a capture without ROS. It has one setup and no odometry,
	// and its turns are counted from its first angle.
	Raw bool
	// Timed is false if the chirps' times were not recorded but follow from the
	// .cfg, starting at 0. They then say nothing of the arm's speed.
	Timed bool
	// Mount is the axis's pose on the rover, if a bag with odometry has it on
	// /tf_static. Otherwise it is zero.
	Mount pose.Pose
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
