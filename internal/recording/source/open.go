package source

import (
	"fmt"
	"os"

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
	Angles string // --angles: the path of a CSV file
	Sweep  string // --sweep: FIRST:LAST in degrees, instead of Angles

	// For a bag.
	Namespace string // --namespace: which rig, where there are several
	Odometry  string // --odom: the topic, "" to find it, or [NoOdometry]

	// For both. In a bag they override radar/info; 0 does not.
	Radius    float64 // --radius, in metres
	BeamWidth float64 // --beam, in radians

	// Warn, if set, is told of everything that is left out or assumed.
	Warn func(string)
}

// NoOdometry as [Options.Odometry] ignores a bag's odometry.
const NoOdometry = "none"

// Open opens a raw capture, a bag folder or one storage file of a bag. It tells
// them apart by content.
func Open(path string, opts Options) (stream.Source, error) {
	if opts.Warn == nil {
		opts.Warn = func(string) {}
	}
	if _, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("cannot read the input: %w", err)
	}
	if bag.Is(path) {
		return openBag(path, opts)
	}
	return openRaw(path, opts)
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
	return setup.Validate()
}
