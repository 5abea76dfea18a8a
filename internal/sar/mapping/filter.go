package mapping

import (
	"math"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/pose"
)

// bend is how far an image may lie from its pose, however well it fits: it is made over a whole turn, along a path that has errors.
var bend = spread(0.008, 0.003)

// A rover that stands keeps its pose, unless the map shows that it has crept this far, in metres or radians,
// and by so many standard deviations.
const creepPlace, creepYaw, creepSigmas = 0.02, 0.01, 5

func crept(by vector) bool {
	return math.Hypot(by[0], by[1]) > creepPlace || math.Abs(by[2]) > creepYaw
}

// filter is a Kalman filter of the axis's pose in the map. The map is laid out from that same pose,
// so the error in the odometry frame has two parts, and registration can shrink only the first.
type filter struct {
	belief         // against the map
	settled matrix // of the map around the rover, against the odometry frame

	// An error of speed lasts as long as its cause, such as the echoes of a plain corridor's floor, and so adds up in
	// proportion. These are the pose's errors, in the same two parts, if every step was too long by a standard deviation.
	stretch, settledStretch vector
	// veer is the same for the turn that such an error gives the map, for it bends the images.
	veer vector
}

// advance adds a motion that is given in the axis's own frame.
func (f *filter) advance(by belief) {
	next := f.Compose(by.Pose)
	carry := lever(f.Pose, next)
	f.settled = f.settled.through(carry)
	f.stretch, f.settledStretch, f.veer = carry.apply(f.stretch), carry.apply(f.settledStretch), carry.apply(f.veer)
	f.stretch = f.stretch.plus(by.lengthSigma(), shift(by.course()*heading(f.Yaw)))
	f.belief = belief{next, f.covariance.through(carry).plus(1, by.covariance.through(turning(f.Yaw)))}
}

// image returns where the rotation's image is expected to lie.
func (f *filter) image() belief { return belief{f.Pose, f.covariance.plus(1, bend)} }

// correct takes in where the image was found, starting from f.image().
func (f *filter) correct(found belief, standing bool) {
	expected := f.image().covariance
	gain, off := f.covariance.times(expected.inverse()), difference(found.Pose, f.Pose)
	// Joseph's form, which stays positive.
	after := f.covariance.through(identity.plus(-1, gain)).plus(1, bend.plus(1, found.covariance).through(gain))
	// What the view leaves of the uncertainty, it leaves of an error.
	taken := gain.times(identity.plus(-1, found.covariance.times(expected.inverse())))
	f.covariance, f.stretch = after, f.stretch.plus(-1, taken.apply(f.stretch))
	switch {
	case !standing:
		f.Pose = moved(f.Pose, gain.apply(off))
	case off.dot(found.covariance.inverse().apply(off)) < creepSigmas*creepSigmas:
	case crept(off):
		f.Pose = moved(f.Pose, off)
	}
}

// settle says that a share of the view was new ground. It is mapped with the pose's error, which so becomes the map's.
// bent is the standard deviation of the angle by which the image is bent.
func (f *filter) settle(share, bent float64) {
	f.settledStretch, f.stretch = f.settledStretch.plus(share, f.stretch), f.stretch.plus(-share, f.stretch)
	f.veer[2] += share * bent
	f.settled, f.covariance = f.settled.plus(share, f.covariance), f.covariance.plus(-share, f.covariance)
}

// odometry returns the pose and the twist of a rover on which the axis has a mount. more is added to the covariance.
func (f *filter) odometry(s step, mount pose.Pose, more matrix) Odometry {
	rover := f.Compose(mount.Inverse())
	toRover := lever(mount, pose.Pose{}).times(turning(mount.Yaw))
	twist := toRover.apply(s.twist)
	total := f.settled.plus(1, f.covariance).plus(1, f.stretch.plus(1, f.settledStretch).outer()).plus(1, f.veer.outer())
	return Odometry{
		Axis: f.Pose, Pose: rover, Twist: egomotion.Twist{X: twist[0], Y: twist[1], Yaw: twist[2]},
		Covariance:      egomotion.Covariance(total.plus(1, more).through(lever(f.Pose, rover))),
		TwistCovariance: egomotion.Covariance(s.twistCovariance.through(toRover)),
	}
}
