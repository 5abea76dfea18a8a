// Package pose is rigid motion in the plane, and a timed path of it.
package pose

import "math"

// Pose places one frame in another: x forward, y left, yaw counter-clockwise.
type Pose struct {
	X, Y float64 // metres
	Yaw  float64 // radians
}

// Stamped is a pose at a time.
type Stamped struct {
	Time int64 // nanoseconds
	Pose
}

// Apply takes a point from p's own frame to the frame that p is given in.
func (p Pose) Apply(x, y float64) (float64, float64) {
	sin, cos := math.Sincos(p.Yaw)
	return p.X + cos*x - sin*y, p.Y + sin*x + cos*y
}

// Compose takes q from p's own frame to the frame that p is given in.
func (p Pose) Compose(q Pose) Pose {
	x, y := p.Apply(q.X, q.Y)
	return Pose{X: x, Y: y, Yaw: p.Yaw + q.Yaw}
}

// Inverse returns the pose that undoes p.
func (p Pose) Inverse() Pose {
	x, y := Pose{Yaw: -p.Yaw}.Apply(-p.X, -p.Y)
	return Pose{X: x, Y: y, Yaw: -p.Yaw}
}
