package source

import (
	"fmt"
	"os"
	"slices"

	"rosar/internal/recording/bag"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
)

// Options says how to read a recording. Errors and warnings call each field by
// the flag that sets it.
type Options struct {
	// For a raw capture.
	Config string // --cfg: the path of a TI .cfg, or the name of a shipped one
	Order  string // --iq: "" for the order that the .cfg implies
	Lanes  int    // --lanes: 2 or 4, or 0 to judge from the .cfg and the samples
	Angles string // --angles: the path of a CSV file
	Sweep  string // --sweep: FIRST:LAST in degrees, instead of Angles

	// For a bag.
	Namespace string // --namespace: which rig, where there are several
	Odometry  string // --odom: the topic, "" to find it, or [NoOdometry]

	// For both. In a bag they override radar/info; 0 does not.
	Radius     float64 // --radius, in metres
	BeamWidth  float64 // --beam, in radians
	UpsideDown bool    // --upside-down: the board hung the other way up than the setup says

	// Warn, if set, is told of everything that is left out or assumed.
	Warn func(string)
}

// NoOdometry as [Options.Odometry] ignores a bag's odometry.
const NoOdometry = "none"

// Open opens a raw capture, a bag folder or one storage file of a bag. It tells
// them apart by content.
func Open(path string, opts Options) (stream.Source, error) { return OpenAll([]string{path}, opts) }

// OpenAll is [Open], or opens several raw captures as the stops of one sweep.
func OpenAll(paths []string, opts Options) (stream.Source, error) {
	if opts.Warn == nil {
		opts.Warn = func(string) {}
	}
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil {
			return nil, fmt.Errorf("cannot read the input: %w", err)
		}
		switch {
		case !bag.Is(path):
		case len(paths) == 1:
			return openBag(path, opts)
		default:
			return nil, fmt.Errorf("give one recording, not %d: %s is a bag, and only raw captures can be the stops of a sweep", len(paths), path)
		}
	}
	return openRaw(paths, opts)
}

func (o Options) warnf(format string, args ...any) { o.Warn(fmt.Sprintf(format, args...)) }

// override puts the values that the user gave into setup.
func (o Options) override(setup *sensor.Setup) error {
	if o.Radius != 0 {
		setup.Rig.Radius = o.Radius
	}
	if o.BeamWidth != 0 {
		setup.Rig.Beam.FlatWidth = o.BeamWidth
	}
	if o.UpsideDown {
		setup.Rig.Channels = slices.Clone(setup.Rig.Channels)
		for i, c := range setup.Rig.Channels {
			setup.Rig.Channels[i].Left, setup.Rig.Channels[i].Up = -c.Left, -c.Up
		}
	}
	return setup.Validate()
}
