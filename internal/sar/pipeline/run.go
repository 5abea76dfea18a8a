package pipeline

import (
	"context"
	"errors"
	"fmt"

	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
	"rosar/internal/sar/weights"
)

// Run images a recording, calling emit for each frame until that returns
// [stream.Stop]. Whatever else the user should know goes to notify, which may be nil.
// It is an error if the recording gives no frame.
func Run(ctx context.Context, src stream.Source, settings Settings, find weights.Source, notify func(string),
	emit func(*Frame) error) error {
	if notify == nil {
		notify = func(string) {}
	}
	p, err := New(settings, src.Traits(), find)
	if err != nil {
		return err
	}
	defer p.Close()
	stopped, dropped := false, 0
	err = stream.Feed(ctx, src, p.cutter, stream.Handlers{
		Setup: p.Configure, Odometry: p.Odometry,
		Dropped: func(chirps int) {
			dropped += chirps
			p.Dropped(chirps)
		},
		Rotation: func(rot *sweep.Rotation) error {
			err := p.process(ctx, rot, emit)
			stopped = errors.Is(err, stream.Stop)
			return err
		},
	})
	if err != nil || stopped {
		return err
	}
	if dropped > 0 {
		notify(fmt.Sprintf("%d chirps were sent but not recorded: the recorder or the network could not keep up", dropped))
	}
	return account(p.Counts(), notify)
}

// account tells the user of chirps that are in no frame.
func account(counts sweep.Counts, notify func(string)) error {
	if counts.Oversize > 0 && counts.Rotations == 0 {
		return sweep.ErrOversize
	}
	if counts.Wild > 0 {
		notify(fmt.Sprintf("in all, %d chirp(s) with a wild angle were dropped", counts.Wild))
	}
	if counts.Oversize > 0 {
		notify(fmt.Sprintf("%d times a turn held more than %d MiB of samples and was dropped; turn faster or chirp less often",
			counts.Oversize, sweep.MaxRotationBytes>>20))
	}
	if counts.Abandoned > 0 {
		notify(fmt.Sprintf("%d turns were given up because the plate stopped or reversed, or time jumped", counts.Abandoned))
	}
	if counts.Leftover > 1 {
		notify(fmt.Sprintf("the last %d chirps do not complete a turn, and were not imaged", counts.Leftover))
	}
	if counts.Rotations == 0 {
		return fmt.Errorf("nothing to image: the arm never turned while valid chirps were recorded (%d were lost or had no angle); "+
			"check the angles",
			counts.Flawed)
	}
	return nil
}
