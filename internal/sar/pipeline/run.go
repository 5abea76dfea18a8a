package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"rosar/internal/recording/source"
	"rosar/internal/sar/sweep"
)

// Stop may be returned by the emit function of [Run] to end it without error.
var Stop = errors.New("stop") //nolint:staticcheck // not a failure, as with fs.SkipAll

// Run images a recording, calling emit for each frame. It designs weights if it
// must. Whatever else the user should know goes to notify, which may be nil.
// It is an error if the recording gives no frame. Where the settings have no
// mount, the recording's is used.
func Run(ctx context.Context, src source.Source, settings Settings, notify func(string), emit func(*Frame) error) error {
	if notify == nil {
		notify = func(string) {}
	}
	settings.Motion.Mount = cmp.Or(settings.Motion.Mount, src.Traits().Mount)
	p, err := New(settings, src.Traits(), DesignWhenMissing(ctx, notify))
	if err != nil {
		return err
	}
	defer p.Close()
	switch err := p.drain(ctx, src, emit); {
	case errors.Is(err, Stop):
		return nil
	case err != nil:
		return err
	}
	return account(p.Counts(), notify)
}

func (p *Pipeline) drain(ctx context.Context, src source.Source, emit func(*Frame) error) error {
	for ctx.Err() == nil {
		event, err := src.Next()
		switch {
		case errors.Is(err, io.EOF):
			return p.Flush(ctx, emit)
		case err != nil:
		case event.Setup != nil:
			err = p.reconfigure(ctx, event, emit)
		case event.Block != nil:
			err = p.Push(ctx, event.Block, emit)
		case event.Odometry != nil:
			p.Odometry(*event.Odometry)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// reconfigure finishes with the old rig, if there is a new one.
func (p *Pipeline) reconfigure(ctx context.Context, event source.Event, emit func(*Frame) error) error {
	if p.setup != nil && !event.Setup.Equal(*p.setup) {
		if err := p.Flush(ctx, emit); err != nil {
			return err
		}
	}
	return p.Configure(*event.Setup)
}

// account tells the user of chirps that are in no frame.
func account(counts sweep.Counts, notify func(string)) error {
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
		return fmt.Errorf("nothing to image: the arm never turned while valid chirps were recorded (%d were lost or had no angle); check the angles",
			counts.Flawed)
	}
	return nil
}
