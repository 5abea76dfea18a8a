package weights

import "rosar/internal/sar/sensor"

// Query asks for weights that fit a rig.
type Query struct {
	Rig      sensor.Rig
	MaxRange float64 // metres, or 0 for all ranges
	File     string  // the user's choice, or ""
	Optional bool    // they are not worth designing
}

// Found is the answer to a [Query].
type Found struct {
	Set    *Set   // nil if none can be had now: fft-bpa then stands in
	Origin string // where Set came from, or why there is none
}

// Source finds weights. A pipeline asks it whenever the rig or the settings change.
type Source func(Query) (Found, error)
