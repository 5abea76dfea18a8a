package pipeline

import (
	"errors"
	"math"
	"slices"

	"rosar/internal/param"
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/leakage"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/sensor"
)

// Settings are the imager's tunable parameters. [Settings.Declare] describes
// each.
type Settings struct {
	Method     imaging.Method
	Window     imaging.Window
	MaxRange   float64
	Threads    int
	NearestBin bool
	Weights    string
	FillGaps   bool
	Average    int

	Calibration sensor.Calibration
	Leakage     leakage.Options
	Mount       mount.Options // not live
	Motion      egomotion.Options
	Occupancy   occupancy.Options
	Fused       mapping.Options // not live
}

// DefaultSettings returns the settings that the node and the tool start from.
func DefaultSettings() Settings {
	return Settings{
		Method: imaging.FFTSAS, Window: imaging.Hann, Threads: 1, FillGaps: true, Average: 1, Mount: mount.DefaultOptions(),
		Leakage: leakage.DefaultOptions(), Motion: egomotion.DefaultOptions(), Occupancy: occupancy.DefaultOptions(),
		Fused: mapping.DefaultOptions(),
	}
}

// Declare binds every setting to a live parameter.
func (s *Settings) Declare(set *param.Set) {
	live := param.Live()
	set.String((*string)(&s.Method), "method", "How to form the image. Those without fft take seconds, and are for offline use.",
		param.OneOf(imaging.MethodNames()...), live)
	set.String((*string)(&s.Window), "window", "Taper along the chirp. It lowers range sidelobes and widens returns.",
		param.OneOf(imaging.WindowNames()...), live)
	set.Float(&s.MaxRange, "max_range", "How far from the axis to image, in metres. 0 is as far as the chirp reaches.",
		param.Range(0, 1000), live)
	set.Int(&s.Threads, "threads", "Cores to image on. 0 is all of them.", param.Range(0, imaging.MaxThreads), live)
	set.Bool(&s.NearestBin, "nearest_bin", "Read the nearest range bin, as the paper does. Slow and coarse: for comparison offline.", live)
	set.String(&s.Weights, "weights", "File of sparse weights. Empty takes shipped or cached ones that fit the rig.", live)
	set.Bool(&s.FillGaps, "fill_gaps", "While parked, fill frame gaps and lost chirps from the rotation before.", live)
	set.Int(&s.Average, "average", "While parked, average coherently over about this many rotations.", param.Range(1, 100), live)
	param.Calibration(set, &s.Calibration, live)
	s.Leakage.Declare(set)
	s.Mount.Declare(set)
	s.Motion.Declare(set)
	s.Occupancy.Declare(set)
	s.Fused.Declare(set)
}

// Validate reports what is wrong with the settings on any rig.
func (s Settings) Validate() error {
	if r := s.Calibration.Radius; r != 0 && r < sensor.MinRadius {
		return errors.New("calibration.arm_radius is below 0.01 m; give the arm's length in metres, or 0 for no calibration")
	}
	return errors.Join(s.Calibration.Angle.Validate(), s.Occupancy.Validate())
}

// reach returns how far the rover's own parts are from the axis, at most.
func (s Settings) reach() (metres float64) {
	for corner := range slices.Chunk(s.Occupancy.Footprint, 2) {
		metres = max(metres, math.Hypot(corner[0], corner[1]))
	}
	return metres
}

// RealTime reports whether a rotation is imaged in much less than a second.
func (s Settings) RealTime() bool { return s.Method.Fast() && !s.NearestBin }

// NodeSettings are the imager node's parameters that do not affect the image.
// Offline tools declare them too, so that the node's parameter files load
// without complaint.
type NodeSettings struct {
	BaseFrame     string
	MountZ        float64
	PublishMount  bool
	DesignWeights bool
	OdomFrame     string
	OdomTransform string
}

// The values of [NodeSettings.OdomTransform].
const (
	TransformAuto   = "auto"
	TransformAlways = "always"
	TransformNever  = "never"
)

// DefaultNodeSettings returns the settings that the node starts from.
func DefaultNodeSettings() NodeSettings {
	return NodeSettings{BaseFrame: "radar_base", PublishMount: true, DesignWeights: true, OdomFrame: "sar_odom", OdomTransform: TransformAuto}
}

// Declare binds every setting to a parameter.
func (s *NodeSettings) Declare(set *param.Set) {
	set.String(&s.BaseFrame, "base_frame", "Frame on the axis that does not turn. Each rotation's outputs are in it.")
	set.Float(&s.MountZ, "mount.z", "Height of the antenna in rover_frame, in metres.", param.Range(-10, 10), param.Live())
	set.Bool(&s.PublishMount, "mount.publish", "Publish the mount on /tf_static, unless a URDF or a bag does.")
	set.String(&s.OdomFrame, "odom.frame", "Frame of sar/odom, sar/path and sar/map.")
	set.String(&s.OdomTransform, "odom.transform",
		"When to publish sar/odom on /tf. auto: unless another odometry exists. always: even then, as a child of the rover.",
		param.OneOf(TransformAuto, TransformAlways, TransformNever))
	set.Bool(&s.DesignWeights, "design_weights", "When no stored weights fit the rig, design and cache some in the background, on one core.")
}
