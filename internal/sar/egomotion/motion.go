package egomotion

import (
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sweep"
)

// State says how a rotation is to be imaged. The values are those of the field
// motion in rosar_msgs/ImagingStats.
type State uint8

// The states.
const (
	Unknown       State = iota // no usable odometry, and no sign of motion: image as parked
	Parked                     // odometry says that the rover stood still, and the echoes agree
	Moving                     // image along the path
	Uncompensated              // the rover moved, but its path is not known or not to be used: trust nothing
)

func (s State) String() string {
	return [...]string{"unknown", "parked", "moving", "uncompensated"}[s&3]
}

// Covariance is that of x, y and yaw, or of their rates.
type Covariance [3][3]float64

// Twist is a velocity in the moving frame's own axes.
type Twist struct {
	X, Y float64 // m/s
	Yaw  float64 // rad/s
}

// Echo is one peak of a short range-Doppler spectrum, whatever it is of.
type Echo struct {
	Time  int64   // nanoseconds
	Range float64 // metres from the antenna
	// Closing is the speed in m/s at which the range shrinks, modulo Wrap.
	Closing, Wrap float64
	SNR           float64 // its power over that of the noise
	// ClosingVariance is what the noise gives Closing, in (m/s)².
	ClosingVariance float64

	// The rest are zero unless [Motion.HasBearings].

	Sine, SineVariance float64 // of its angle to the left of the arm
	Coherence          float64 // across the array: 1 if it comes from one direction
}

// Motion is what is known of how the radar moved during one rotation. Its stamp
// is the time of the rotation's last chirp.
type Motion struct {
	State State

	// Chirps are the rotation's, with their channels matched. If State is Moving,
	// those of the turn before come first where they lead up to it. First is the
	// index of the rotation's own first chirp.
	Chirps *sweep.Block
	First  int
	// Arms places each of Chirps in the frame of the axis at the stamp. X and Y are
	// the axis, shake included, and Yaw is the arm's heading, which is continuous.
	Arms []pose.Pose

	// Step is the axis's pose at the stamp, in the frame of its pose at Since. That
	// is the stamp before, or the first chirp if no rotation leads up to this one.
	// Steps also make up for errors in the step before, so they drift less than
	// their covariances add up to.
	Since          int64
	Step           pose.Pose
	StepCovariance Covariance
	// Revision is that making up: the rest of Step starts from it. It means nothing while Standing.
	Revision pose.Pose
	// Standing says that the rover stayed in place, though it may have shaken.
	// Step and Twist are then exactly zero.
	Standing bool
	// Twist is that of the axis at the stamp, without the shake.
	Twist           Twist
	TwistCovariance Covariance

	// Speed and TurnRate are the rover's, over the whole rotation: m/s forward, and
	// rad/s counter-clockwise.
	Speed, TurnRate float64
	Shake           float64 // metres rms, if it was followed
	Overruled       bool    // the echoes contradict the wheels
	Warnings        []string

	// Echoes are the rotation's own, in order of their looks: up to 40 a look, the
	// strongest. A look begins every 8 chirps or so, or every 12° while parked.
	Echoes      []Echo
	HasBearings bool
}
