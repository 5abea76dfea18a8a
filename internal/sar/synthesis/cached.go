package synthesis

import (
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/weights"
)

// Cached returns the weights that [Design] would make for a valid rig, and their
// path, if the cache already holds them. Otherwise it returns nil.
func Cached(rig sensor.Rig, o Options) (s *weights.Set, path string) {
	a, err := o.Array(rig)
	if err != nil || o.Validate() != nil {
		return nil, ""
	}
	spans, err := o.spans(rig)
	if err != nil {
		return nil, ""
	}
	if path, err = weights.CachePath(a, o.Reach()); err == nil {
		s, err = weights.Load(path)
	}
	if err != nil || s.Request != o.Request() || s.FitsWithin(rig, o.Reach()) != nil || len(s.Bands) != len(spans) {
		return nil, ""
	}
	for i, b := range s.Bands {
		if o.Strict && spans[i].binding && b.Relaxed != "" {
			return nil, ""
		}
	}
	return s, path
}
