package weightfile

import (
	"context"
	"errors"
	"fmt"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
)

// Stored is the [weights.Source] that designs nothing. It loads the file
// that the query names, or else searches the shipped files and the cache.
// Its error wraps [weights.ErrMisfit] or [ErrNotFound] if none fit.
func Stored(q weights.Query) (weights.Found, error) {
	switch {
	case q.File == Paper, q.File == "" && q.Optional: // the random methods borrow the paper's number of weights
		set, origin, err := FindPaper(q.Rig, q.MaxRange)
		return weights.Found{Set: set, Origin: origin}, err
	case q.File == "":
		set, origin, err := Find(q.Rig, q.MaxRange)
		return weights.Found{Set: set, Origin: origin}, err
	}
	set, err := Load(q.File)
	if err != nil {
		return weights.Found{}, err
	}
	if err := set.FitsWithin(q.Rig, q.MaxRange); err != nil {
		return weights.Found{}, fmt.Errorf("%s: %w", q.File, err)
	}
	return weights.Found{Set: set, Origin: q.File}, nil
}

// Design makes default weights for a rig on the given number of threads, and
// caches them. A cache that cannot be written is only worth a notice.
func Design(ctx context.Context, rig sensor.Rig, threads int, notify func(string)) (weights.Found, error) {
	options := synthesis.DefaultOptions()
	options.Threads = threads
	set, err := synthesis.Design(ctx, rig, options)
	if err != nil {
		return weights.Found{}, fmt.Errorf("designing weights: %w (the method fft-bpa needs none)", err)
	}
	path, err := Store(set)
	if err != nil {
		notify(fmt.Sprintf("the new weights are not cached, and will be designed again next time: %v", err))
		path = "designed now"
	}
	return weights.Found{Set: set, Origin: path}, nil
}

// DesignWhenMissing returns the [weights.Source] for offline use, which waits for
// a design if no stored weights fit.
func DesignWhenMissing(ctx context.Context, notify func(string)) weights.Source {
	var last weights.Found
	return func(q weights.Query) (weights.Found, error) {
		found, err := Stored(q)
		if q.Optional || !errors.Is(err, ErrNotFound) {
			return found, err
		}
		if last.Set != nil && last.Set.Fits(q.Rig) == nil {
			return last, nil
		}
		notify("no shipped or cached weights fit this rig: designing them now, once (the method fft-bpa needs none)")
		last, err = Design(ctx, q.Rig, 0, notify)
		return last, err
	}
}

// Cached returns the weights that [synthesis.Design] would make for a valid rig, and their
// path, if the cache already holds them. Otherwise it returns nil.
func Cached(rig sensor.Rig, o synthesis.Options) (s *weights.Set, path string) {
	a, err := o.Array(rig)
	if err != nil || o.Validate() != nil {
		return nil, ""
	}
	if path, err = CachePath(a, o.Request(), o.Reach()); err == nil {
		s, err = Load(path)
	}
	if err != nil || !o.WouldDesign(rig, s) {
		return nil, ""
	}
	return s, path
}
