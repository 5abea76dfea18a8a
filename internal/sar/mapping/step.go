package mapping

import (
	"math"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/pose"
)

// A rover is taken to stay within these: m/s and rad/s, and m/s² and rad/s².
const (
	topSpeed, topTurnRate              = 2.0, 2.0
	topAcceleration, topTurnQuickening = 1.0, 2.0
)

// longestBridge, in seconds, is long enough to stop and to get back to the top speed. The twists then say nothing of the time between.
const longestBridge = 2 * topSpeed / topAcceleration

// step is a rotation's motion, seen from above.
type step struct {
	belief            // the axis at the stamp, in its own frame at since
	since, stamp      int64
	twist             vector
	twistCovariance   matrix
	trusted, standing bool
}

func upright(in *Input) step {
	m, flip := in.Motion, identity
	if in.Mount.UpsideDown {
		flip = diagonal(1, -1, -1)
	}
	s := step{
		belief: belief{in.Mount.Mirror(m.Step), matrix(m.StepCovariance).through(flip)}, since: m.Since, stamp: in.Stamp,
		twist: flip.apply(vector{m.Twist.X, m.Twist.Y, m.Twist.Yaw}), twistCovariance: matrix(m.TwistCovariance).through(flip),
		trusted: m.State != egomotion.Uncompensated, standing: m.Standing,
	}
	// One number that is none would spoil the pose for good.
	if sum := s.X + s.Y + s.Yaw + s.twist.dot(s.twist) + s.covariance.widest() + s.covariance[2][2]; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return step{since: s.since, stamp: s.stamp, twistCovariance: unseen(1)}
	}
	return s
}

// unseen returns the covariance of whatever a rover may do in some seconds. Its limits lie at two standard deviations.
func unseen(seconds float64) matrix {
	return spread(topSpeed*seconds/2, min(topTurnRate*seconds/2, math.Pi))
}

// bridge guesses the motion over some seconds from the twists at either end.
func bridge(before, after vector, seconds float64) belief {
	// The worst is to speed up for half the time, and then to slow down.
	stray := seconds * seconds / 4
	if seconds > longestBridge {
		return belief{covariance: unseen(seconds)}
	}
	by := vector{}.plus(seconds/2, before).plus(seconds/2, after)
	x, y := pose.Pose{Yaw: by[2] / 2}.Apply(by[0], by[1])
	yawSigma := min(topTurnQuickening*stray/2, math.Pi/2)
	return belief{pose.Pose{X: x, Y: y, Yaw: by[2]}, spread(topAcceleration*stray/2+math.Hypot(x, y)*yawSigma/2, yawSigma)}
}

func seconds(nanoseconds int64) float64 { return float64(nanoseconds) / 1e9 }
