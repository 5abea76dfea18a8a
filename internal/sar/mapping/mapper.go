package mapping

import (
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/movers"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
)

// Input is what one rotation showed, as seen along the axis's z.
type Input struct {
	Stamp  int64
	Motion *egomotion.Motion
	Result *occupancy.Result
	Movers *movers.Result
	Mount  mount.Mount
}

// Mapper keeps the pose and the fused map. It is not safe for concurrent use.
type Mapper struct {
	fused      fused
	grid       Grid
	started    bool
	stamp      int64
	axis       pose.Pose
	covariance matrix
}

// New returns a mapper that knows nothing.
func New(opts Options) *Mapper {
	return &Mapper{fused: fused{tiles: newTiles[cell](min(max(opts.Size, MinSize), MaxSize))}}
}

// Add takes the next rotation, and returns the pose at its stamp and any warning.
func (m *Mapper) Add(in Input) (Odometry, string) {
	o := Odometry{Lost: in.Motion.State == egomotion.Uncompensated, Restarted: !m.started || in.Stamp <= m.stamp}
	flip := diagonal(1, 1, 1)
	if in.Mount.UpsideDown {
		flip = diagonal(1, -1, -1)
	}
	if o.Restarted {
		m.fused.forget()
		m.fused.resolution, m.axis, m.covariance = in.Result.Map.Resolution, in.Mount.OnRover, matrix{}
	} else {
		next := m.axis.Compose(in.Mount.Mirror(in.Motion.Step))
		m.covariance = m.covariance.through(lever(m.axis, next)).plus(1, matrix(in.Motion.StepCovariance).through(flip).through(turning(m.axis.Yaw)))
		m.axis = next
	}
	m.started, m.stamp = true, in.Stamp
	if !o.Lost {
		m.fused.add(&in, m.axis)
	}
	o.Axis, o.Pose = m.axis, m.axis.Compose(in.Mount.OnRover.Inverse())
	o.Covariance = egomotion.Covariance(m.covariance.through(lever(o.Axis, o.Pose)))
	turn, shift := turning(in.Mount.OnRover.Yaw), lever(in.Mount.OnRover, pose.Pose{})
	twist := shift.apply(turn.apply(flip.apply(vector{in.Motion.Twist.X, in.Motion.Twist.Y, in.Motion.Twist.Yaw})))
	o.Twist = egomotion.Twist{X: twist[0], Y: twist[1], Yaw: twist[2]}
	o.TwistCovariance = egomotion.Covariance(matrix(in.Motion.TwistCovariance).through(flip).through(turn).through(shift))
	return o, ""
}

// Grid draws the fused map. The next call overwrites it.
func (m *Mapper) Grid() *Grid {
	m.fused.draw(&m.grid)
	return &m.grid
}
