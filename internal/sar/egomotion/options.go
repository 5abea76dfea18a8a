package egomotion

import (
	"time"

	"rosar/internal/param"
	"rosar/internal/sar/pose"
)

// The values of [Options.Mode].
const (
	ModeAuto   = "auto"   // choose for each rotation
	ModeParked = "parked" // never compensate, but say when the rover moved
	ModeMoving = "moving" // compensate whenever there is odometry
)

// Options says where the radar sits and how far to trust odometry.
type Options struct {
	Mount pose.Pose // the rotation axis in the frame that odometry follows
	// Reach is how far the rover's own parts are from the axis, at most, in metres.
	Reach float64
	// Untimed says that the chirps' times were not measured. No path can then be followed.
	Untimed   bool
	Mode      string
	Autofocus bool
	// Tolerance is the expected relative error of odometry's speeds.
	Tolerance float64
	// A rover that stays below both of these for a rotation is parked.
	ParkedSpeed    float64 // m/s
	ParkedTurnRate float64 // rad/s
	// MaxGap is the longest silence of odometry that is bridged.
	MaxGap time.Duration
}

// DefaultOptions returns the options for a radar at the rover's origin.
func DefaultOptions() Options {
	return Options{
		Mode: ModeAuto, Autofocus: true, Tolerance: 0.05,
		ParkedSpeed: 0.002, ParkedTurnRate: 0.003, MaxGap: 250 * time.Millisecond,
	}
}

// Declare binds the options to the parameters motion.*.
func (o *Options) Declare(set *param.Set) {
	set.String(&o.Mode, "motion.mode",
		"When to image along the rover's path: auto when it moves or shakes, parked never, moving also whenever there is odometry.",
		param.OneOf(ModeAuto, ModeParked, ModeMoving), param.Live())
	set.Bool(&o.Autofocus, "motion.autofocus", "Find the path from the echoes too. If false, only odometry is followed.", param.Live())
	set.Float(&o.Tolerance, "motion.odometry_tolerance",
		"Expected error of odometry's speed and rate of turn, as a fraction. Beyond five times this it is reported as overruled.",
		param.Range(0.001, 0.3), param.Live())
	set.Float(&o.ParkedSpeed, "motion.parked_speed", "Speed of the axis below which the rover counts as parked, in m/s.", param.Range(0, 1),
		param.Live())
	set.Float(&o.ParkedTurnRate, "motion.parked_turn_rate", "Rate of turn below which the rover counts as parked, in rad/s.",
		param.Range(0, 1), param.Live())
	set.Duration(&o.MaxGap, "motion.max_odometry_gap",
		"Longest silence of odometry that is bridged, inside a rotation or at its end, in seconds.",
		param.Range(0.01, 5), param.Live())
}
