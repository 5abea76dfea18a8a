package pipeline

import (
	"context"
	"errors"
	"fmt"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
)

// Weights is the outcome of a search for sparse weights.
type Weights struct {
	Set    *weights.Set // nil if none can be had now: fft-bpa then stands in
	Origin string       // where Set came from, or why there is none
}

// WeightSource finds the weights for a rig. A pipeline asks it whenever the rig
// or the settings change.
type WeightSource func(sensor.Rig, Settings) (Weights, error)

// StoredWeights is the [WeightSource] that designs nothing. It loads the file
// that the settings name, or else searches the shipped files and the cache.
// Its error wraps [weights.ErrMisfit] or [weights.ErrNotFound] if none fit.
func StoredWeights(rig sensor.Rig, s Settings) (Weights, error) {
	if s.Weights == "" {
		set, origin, err := weights.FindWithin(rig, s.MaxRange)
		return Weights{set, origin}, err
	}
	set, err := weights.Load(s.Weights)
	if err != nil {
		return Weights{}, err
	}
	if err := set.FitsWithin(rig, s.MaxRange); err != nil {
		return Weights{}, fmt.Errorf("%s: %w", s.Weights, err)
	}
	return Weights{set, s.Weights}, nil
}

// Design makes default weights for a rig on the given number of threads, and
// caches them. A cache that cannot be written is only worth a notice.
func Design(ctx context.Context, rig sensor.Rig, threads int, notify func(string)) (Weights, error) {
	options := synthesis.DefaultOptions()
	options.Threads = threads
	set, err := synthesis.Design(ctx, rig, options)
	if err != nil {
		return Weights{}, fmt.Errorf("designing weights: %w (the method fft-bpa needs none)", err)
	}
	path, err := weights.Store(set)
	if err != nil {
		notify(fmt.Sprintf("the new weights are not cached, and will be designed again next time: %v", err))
		path = "designed now"
	}
	return Weights{set, path}, nil
}

// DesignWhenMissing returns the [WeightSource] for offline use, which waits for
// a design if no stored weights fit.
func DesignWhenMissing(ctx context.Context, notify func(string)) WeightSource {
	var last Weights
	return func(rig sensor.Rig, s Settings) (Weights, error) {
		found, err := StoredWeights(rig, s)
		if !errors.Is(err, weights.ErrNotFound) {
			return found, err
		}
		if last.Set != nil && last.Set.Fits(rig) == nil {
			return last, nil
		}
		notify("no shipped or cached weights fit this rig: designing them now, once (the method fft-bpa needs none)")
		last, err = Design(ctx, rig, 0, notify)
		return last, err
	}
}
