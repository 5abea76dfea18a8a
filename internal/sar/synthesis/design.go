package synthesis

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/weights"
)

// Design returns verified weights for rig. Unless o is strict, it relaxes the
// request where a range or the rig demands, and the bands record that. If ctx
// ends, it returns ctx's error within a fraction of a second.
func Design(ctx context.Context, rig sensor.Rig, o Options) (*weights.Set, error) {
	if err := errors.Join(rig.Validate(), o.Validate()); err != nil {
		return nil, err
	}
	a, err := o.Array(rig)
	if err != nil {
		return nil, err
	}
	spans, err := o.spans(rig)
	if err != nil {
		return nil, err
	}
	if len(spans) > 1 {
		o.Trace = nil
	}
	var mu sync.Mutex
	done := 0
	advance := func(by int) {
		mu.Lock()
		defer mu.Unlock()
		done += by
		if o.Progress != nil {
			o.Progress(done, len(spans))
		}
	}
	advance(0)
	if o.Strict {
		if err := checkFeasible(ctx, a, spans, o); err != nil {
			return nil, err
		}
	}

	set := &weights.Set{Array: a, Request: o.Request(), Bands: make([]weights.Band, len(spans))}
	err = o.each(ctx, spans, func(ctx context.Context, i int) (err error) {
		if set.Bands[i], err = newBand(a, spans[i], o).design(ctx, o); err == nil {
			advance(1)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return set, nil
}

// checkFeasible explains the farthest binding band that cannot meet o.
func checkFeasible(ctx context.Context, a weights.Array, spans []span, o Options) error {
	infeasible := make([]bool, len(spans))
	err := o.each(ctx, spans, func(ctx context.Context, i int) error {
		if !spans[i].binding {
			return nil
		}
		b := newBand(a, spans[i], o)
		_, err := b.solid(ctx, b.goalOf(o))
		infeasible[i] = errors.Is(err, errOutOfReach)
		if infeasible[i] {
			return nil
		}
		return err
	})
	if err != nil {
		return err
	}
	for i, s := range slices.Backward(spans) {
		if infeasible[i] {
			return newBand(a, s, o).explain(ctx, o)
		}
	}
	return nil
}

// each calls work for every span, o.Threads at a time. The far ones, which take
// longest, go first.
func (o Options) each(ctx context.Context, spans []span, work func(context.Context, int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	if o.Threads == 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	group.SetLimit(o.Threads)
	for i, s := range slices.Backward(spans) {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			err := work(ctx, i)
			if _, explained := errors.AsType[*InfeasibleError](err); err != nil && !explained && ctx.Err() == nil {
				return fmt.Errorf("designing weights %v: %w", s, err)
			}
			return err
		})
	}
	return group.Wait()
}

// WouldDesign reports whether s is what [Design] would make for a valid rig.
func (o Options) WouldDesign(rig sensor.Rig, s *weights.Set) bool {
	spans, err := o.spans(rig)
	if err != nil || s.Request != o.Request() || s.FitsWithin(rig, o.Reach()) != nil || len(s.Bands) != len(spans) {
		return false
	}
	for i, b := range s.Bands {
		if o.Strict && spans[i].binding && b.Relaxed != "" {
			return false
		}
	}
	return true
}
