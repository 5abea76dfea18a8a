package scene

import (
	"math"
	"time"

	"rosar/internal/sar/pose"
	"rosar/internal/sim/route"
)

// Leg is a stretch of driving at constant speed and rate of turn.
type Leg struct {
	Seconds  float64 // 0 on the last leg means for ever
	Speed    float64 // m/s, forward
	TurnRate float64 // rad/s, counter-clockwise
}

// OdometryError says how wheel odometry departs from the truth.
type OdometryError struct {
	SpeedError float64 // 0.02 reports 2% too much distance
	TurnError  float64 // 0.02 reports 2% too much turning
	// Noise is the standard deviation in metres of a wobble that follows the
	// wheels' travel, and so stops when they do.
	Noise float64
	None  bool // the rover has no odometry
}

// Rover carries the radar.
type Rover struct {
	Start      pose.Pose    // base_link in the world at time 0
	Mount      pose.Pose    // the rotation axis in base_link
	Drive      []Leg        // after the last one the rover is parked
	Route      *route.Route // instead of Start and Drive
	Reflectors []Reflector  // its own parts, in base_link
	Odometry   OdometryError
	// Shake is the root mean square in metres of a tremor at 2 to 12 Hz, which the
	// wheels cannot see. It dies away as the rover stops, unless ShakesParked is set.
	Shake        float64
	ShakesParked bool
}

// wheelBase turns a wobble of the wheels into one of the heading, in metres.
const wheelBase = 0.4

// Pose returns the true pose of base_link in the world.
func (r *Rover) Pose(t time.Duration) pose.Pose {
	if r.Route != nil {
		return r.Route.Pose(t)
	}
	p, _ := r.follow(t, 1, 1)
	return p
}

// Axis returns the true pose in the world of the frame that images are made in.
func (r *Rover) Axis(t time.Duration) pose.Pose { return r.Pose(t).Compose(r.Mount) }

// Reported returns the pose of base_link that odometry reports. Its frame is
// the world's at time 0.
func (r *Rover) Reported(t time.Duration) pose.Pose {
	e := r.Odometry
	p, travel := r.follow(t, 1+e.SpeedError, 1+e.TurnError)
	// Two sines of unit amplitude have unit variance. Their wavelengths, 0.2 to
	// 0.9 m, are those of a wheel's circumference and of an uneven floor.
	along := math.Sin(13*travel) + math.Sin(31*travel)
	about := math.Sin(7*travel) - math.Sin(19*travel)
	return p.Compose(pose.Pose{X: e.Noise * along, Yaw: e.Noise * about / wheelBase})
}

// Twist returns the true speed in m/s and rate of turn in rad/s.
func (r *Rover) Twist(t time.Duration) (speed, turnRate float64) {
	if r.Route != nil {
		return r.Route.Twist(t)
	}
	left := t.Seconds()
	for _, leg := range r.Drive {
		if leg.Seconds == 0 || left < leg.Seconds {
			return leg.Speed, leg.TurnRate
		}
		left -= leg.Seconds
	}
	return 0, 0
}

// follow integrates the legs with scaled speeds, and returns the outer wheel's
// travel too.
func (r *Rover) follow(t time.Duration, speedScale, turnScale float64) (p pose.Pose, travel float64) {
	if r.Route != nil {
		return r.Route.Reckoned(t, speedScale, turnScale), r.Route.Travel(t)
	}
	p = r.Start
	left := t.Seconds()
	for _, leg := range r.Drive {
		span := left
		if leg.Seconds > 0 {
			span = min(left, leg.Seconds)
		}
		chord, turn := leg.Speed*speedScale*span, leg.TurnRate*turnScale*span
		sin, cos := math.Sincos(turn / 2)
		if turn != 0 {
			chord *= sin / (turn / 2)
		}
		p = p.Compose(pose.Pose{X: chord * cos, Y: chord * sin, Yaw: turn})
		travel += (math.Abs(leg.Speed) + math.Abs(leg.TurnRate)*wheelBase/2) * span
		left -= span
		if left <= 0 {
			break
		}
	}
	return p, travel
}

// shaking returns the share of the full shake: how much the rover moved of late,
// against a crawl. It has no steps, even where the speed has.
func (r *Rover) shaking(t time.Duration) float64 {
	const (
		crawl  = 0.1 // m/s
		lately = 250 * time.Millisecond
	)
	if r.ShakesParked {
		return 1
	}
	// A rover that drives at time 0 was driving before.
	from := max(t-lately, 0)
	moved := r.Pose(from).Inverse().Compose(r.Pose(from + lately))
	return min(1, (math.Hypot(moved.X, moved.Y)+math.Abs(moved.Yaw)*wheelBase/2)/(crawl*lately.Seconds()))
}
