package mapping

import (
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/pose"
)

// Odometry is where the rover is at a rotation's stamp. The odometry frame is the rover's at the first stamp.
type Odometry struct {
	// Pose is that of the rover's frame. Its yaw is continuous, and Covariance is along the odometry frame's axes.
	Pose       pose.Pose
	Covariance egomotion.Covariance
	// Twist is the rover frame's, in its own axes.
	Twist           egomotion.Twist
	TwistCovariance egomotion.Covariance
	// Axis is the pose of the rotation axis. Its yaw is the direction of the arm at angle 0.
	Axis pose.Pose

	// Lost says that the pose is only a guess, and that the rotation was not fused.
	Lost bool
	// Blank says that track is lost because next to nothing was seen where the map has surfaces. The rotation's free space is then false.
	Blank bool
	// Restarted says that the odometry frame begins here: at the first rotation, or because time went backwards.
	Restarted bool
	// Map counts the maps that have ended. The next one goes on from the same pose, but may be turned and shifted against the last.
	Map int
}
