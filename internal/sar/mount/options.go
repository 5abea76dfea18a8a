package mount

import (
	"math"

	"rosar/internal/param"
	"rosar/internal/sar/pose"
)

// Options is what the user says of the mount.
type Options struct {
	RoverFrame string
	// The axis in RoverFrame. Each one that is not nil overrides the transforms' value for it, and no other.
	X, Y, Yaw *float64
}

// DefaultOptions leaves the mount to the transforms.
func DefaultOptions() Options { return Options{RoverFrame: "base_link"} }

// At returns options that state the whole mount.
func At(p pose.Pose) Options {
	o := DefaultOptions()
	o.X, o.Y, o.Yaw = &p.X, &p.Y, &p.Yaw
	return o
}

// Declare binds the options to the parameters rover_frame, mount.x, mount.y and mount.yaw.
func (o *Options) Declare(set *param.Set) {
	set.String(&o.RoverFrame, "rover_frame", "The rover's level frame, which the mount is given in.")
	set.OptionalFloat(&o.X, "mount.x", "How far the axis is ahead of the rover's origin, in metres. Unless set, /tf_static says.",
		param.Range(-maxReach, maxReach))
	set.OptionalFloat(&o.Y, "mount.y", "How far the axis is to the left of the rover's origin, in metres. Unless set, /tf_static says.",
		param.Range(-maxReach, maxReach))
	set.OptionalFloat(&o.Yaw, "mount.yaw",
		"Where the arm points at angle 0, counter-clockwise from straight ahead, in radians. Unless set, /tf_static says.",
		param.Range(-2*math.Pi, 2*math.Pi))
}

// override returns p with the values that the user gave.
func (o Options) override(p pose.Pose) pose.Pose {
	or := func(given *float64, found float64) float64 {
		if given != nil {
			return *given
		}
		return found
	}
	return pose.Pose{X: or(o.X, p.X), Y: or(o.Y, p.Y), Yaw: or(o.Yaw, p.Yaw)}
}
