package tune

import (
	"context"
	"fmt"
	"slices"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

// Limits of an [Excerpt].
const (
	MaxTurns        = 100
	MaxExcerptBytes = 512 << 20
)

// leadingPoses is how much odometry is kept from before an excerpt's chirps.
const leadingPoses = 64

// Excerpt is a few turns of a recording, held in memory to be imaged many times.
type Excerpt struct {
	Setup sensor.Setup
	Turns int

	traits stream.Traits
	events []stream.Event // odometry and blocks
	bytes  int
}

// Load passes over skip turns of a recording and keeps the next ones, as many as
// there are up to turns. It stops early where the rig changes.
func Load(ctx context.Context, src stream.Source, skip, turns int) (*Excerpt, error) {
	if skip < 0 || turns < 1 || turns > MaxTurns {
		return nil, fmt.Errorf("cannot skip %d turns and use %d; skip 0 or more, and use 1 to %d", skip, turns, MaxTurns)
	}
	e := &Excerpt{traits: src.Traits()}
	seen := 0
	err := stream.Feed(ctx, src, sweep.NewCutter(e.traits.Raw), stream.Handlers{
		Setup: func(setup sensor.Setup) error {
			if seen > skip {
				return stream.Stop
			}
			e.Setup, e.events, e.bytes = setup, nil, 0
			return nil
		},
		Odometry: func(rover pose.Stamped) { e.events = append(e.events, stream.Event{Odometry: &rover}) },
		Block: func(block *sweep.Block) error {
			if seen < skip {
				e.dropChirps()
			}
			return e.keep(block)
		},
		Rotation: func(*sweep.Rotation) error {
			seen++
			if seen-skip == turns {
				return stream.Stop
			}
			return nil
		},
	})
	if err != nil {
		return nil, err
	}
	e.Turns = seen - skip
	if e.Turns < 1 {
		return nil, fmt.Errorf("the recording has %d turns, which leaves none after skipping %d", seen, skip)
	}
	return e, nil
}

func (e *Excerpt) dropChirps() {
	e.events = slices.DeleteFunc(e.events, func(event stream.Event) bool { return event.Block != nil })
	e.events, e.bytes = e.events[max(0, len(e.events)-leadingPoses):], 0
}

func (e *Excerpt) keep(b *sweep.Block) error {
	e.bytes += 2 * len(b.IQ)
	if e.bytes > MaxExcerptBytes {
		return fmt.Errorf("the turns take more than the limit of %d MiB; use fewer, or skip one if the plate stands still at first",
			MaxExcerptBytes>>20)
	}
	e.events = append(e.events, stream.Event{Block: &sweep.Block{Chirps: slices.Clone(b.Chirps), IQ: slices.Clone(b.IQ)}})
	return nil
}

// Source returns the excerpt from its start.
func (e *Excerpt) Source() stream.Source {
	return stream.Replay(e.traits, append([]stream.Event{{Setup: &e.Setup}}, e.events...)...)
}
