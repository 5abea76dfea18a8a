package tune

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"rosar/internal/recording/source"
	"rosar/internal/sar/sensor"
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

	traits source.Traits
	events []source.Event // odometry and blocks
	bytes  int
}

// Load passes over skip turns of a recording and keeps the next ones, as many as
// there are up to turns. It stops early where the rig changes.
func Load(ctx context.Context, src source.Source, skip, turns int) (*Excerpt, error) {
	if skip < 0 || turns < 1 || turns > MaxTurns {
		return nil, fmt.Errorf("cannot skip %d turns and use %d; skip 0 or more, and use 1 to %d", skip, turns, MaxTurns)
	}
	e := &Excerpt{traits: src.Traits()}
	cutter, seen := sweep.NewCutter(e.traits.Raw), 0
	count := func(*sweep.Rotation) error { seen++; return nil }
	for ended := false; !ended && seen-skip < turns; {
		event, err := src.Next()
		switch {
		case errors.Is(err, io.EOF) || event.Setup != nil:
			err = cutter.Flush(count)
			if ended = event.Setup == nil || seen > skip; !ended {
				e.Setup, e.events, e.bytes = *event.Setup, nil, 0
			}
		case err != nil:
		case event.Odometry != nil:
			pose := *event.Odometry
			e.events = append(e.events, source.Event{Odometry: &pose})
		default:
			if seen < skip {
				e.dropChirps()
			}
			err = errors.Join(e.keep(event.Block), cutter.Push(event.Block, count))
		}
		if err := errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	if e.Turns = min(seen-skip, turns); e.Turns < 1 {
		return nil, fmt.Errorf("the recording has %d turns, which leaves none after skipping %d", seen, skip)
	}
	return e, nil
}

func (e *Excerpt) dropChirps() {
	e.events = slices.DeleteFunc(e.events, func(event source.Event) bool { return event.Block != nil })
	e.events, e.bytes = e.events[max(0, len(e.events)-leadingPoses):], 0
}

func (e *Excerpt) keep(b *sweep.Block) error {
	if e.bytes += 2 * len(b.IQ); e.bytes > MaxExcerptBytes {
		return fmt.Errorf("the turns take more than the limit of %d MiB; use fewer, or skip one if the plate stands still at first", MaxExcerptBytes>>20)
	}
	e.events = append(e.events, source.Event{Block: &sweep.Block{Chirps: slices.Clone(b.Chirps), IQ: slices.Clone(b.IQ)}})
	return nil
}

// Source returns the excerpt from its start.
func (e *Excerpt) Source() source.Source {
	return source.Replay(e.traits, append([]source.Event{{Setup: &e.Setup}}, e.events...)...)
}
