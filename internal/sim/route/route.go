package route

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"rosar/internal/sar/pose"
)

// Step is the time between the poses that a [Route] keeps. Straight lines between
// them stay within 13 µm of a curve that accelerates by 1 m/s².
const Step = 10 * time.Millisecond

// Route is a pose for every time. It never changes, so it is safe for concurrent use.
type Route struct {
	poses  []pose.Pose // one each Step, with continuous yaw
	travel []float64   // metres covered at each
	loop   bool        // the last pose is the first again
}

func newRoute(poses []pose.Pose, loop bool) *Route {
	r := &Route{poses: poses, travel: make([]float64, len(poses)), loop: loop}
	for i := 1; i < len(poses); i++ {
		r.travel[i] = r.travel[i-1] + math.Hypot(poses[i].X-poses[i-1].X, poses[i].Y-poses[i-1].Y)
	}
	return r
}

// Timed returns a route that passes smoothly through at least two poses, which
// are a period apart from time 0. It goes on for one period after the last.
func Timed(poses []pose.Pose, period time.Duration) *Route {
	known := append([]pose.Pose(nil), poses...)
	for i := 1; i < len(known); i++ {
		known[i].Yaw = known[i-1].Yaw + math.Remainder(known[i].Yaw-known[i-1].Yaw, 2*math.Pi)
	}
	// Lagrange's polynomial through the nearest four.
	order := min(4, len(known))
	var fine []pose.Pose
	for t := time.Duration(0); t <= period*time.Duration(len(known)); t += Step {
		u := float64(t) / float64(period)
		first := min(max(int(u)-1, 0), len(known)-order)
		var p pose.Pose
		for i := first; i < first+order; i++ {
			weight := 1.0
			for j := first; j < first+order; j++ {
				if j != i {
					weight *= (u - float64(j)) / float64(i-j)
				}
			}
			p = plus(p, known[i], weight)
		}
		fine = append(fine, p)
	}
	return newRoute(fine, false)
}

func plus(p, q pose.Pose, weight float64) pose.Pose {
	return pose.Pose{X: p.X + weight*q.X, Y: p.Y + weight*q.Y, Yaw: p.Yaw + weight*q.Yaw}
}

func between(p, q pose.Pose, share float64) pose.Pose { return plus(p, plus(q, p, -1), share) }

// MarshalText returns a digest of the route, so that a scene can be told from any other by its JSON.
func (r *Route) MarshalText() ([]byte, error) {
	digest := sha256.New()
	err := binary.Write(digest, binary.LittleEndian, r.poses)
	return fmt.Appendf(nil, "%x %t", digest.Sum(nil), r.loop), err
}

// Duration returns how long the route takes, or one lap of a loop.
func (r *Route) Duration() time.Duration { return time.Duration(len(r.poses)-1) * Step }

// locate returns the whole laps before t, the step that it falls in, and how far into that.
func (r *Route) locate(t time.Duration) (laps, i int, share float64) {
	t = max(t, 0)
	if r.loop {
		laps, t = int(t/r.Duration()), t%r.Duration()
	}
	if t >= r.Duration() {
		return laps, len(r.poses) - 2, 1
	}
	return laps, int(t / Step), float64(t%Step) / float64(Step)
}

// Pose returns the pose at a time. Its yaw is continuous, also from lap to lap.
func (r *Route) Pose(t time.Duration) pose.Pose {
	laps, i, share := r.locate(t)
	p := between(r.poses[i], r.poses[i+1], share)
	p.Yaw += float64(laps) * (r.poses[len(r.poses)-1].Yaw - r.poses[0].Yaw)
	return p
}

// Travel returns the metres covered by a time.
func (r *Route) Travel(t time.Duration) float64 {
	laps, i, share := r.locate(t)
	return float64(laps)*r.travel[len(r.travel)-1] + r.travel[i] + share*(r.travel[i+1]-r.travel[i])
}

// Twist returns the forward speed in m/s and the rate of turn in rad/s.
func (r *Route) Twist(t time.Duration) (speed, turnRate float64) {
	step := r.Pose(t).Inverse().Compose(r.Pose(t + Step))
	return step.X / Step.Seconds(), step.Yaw / Step.Seconds()
}

// Reckoned returns the pose that dead reckoning gives, if it scales all distances and all turning.
func (r *Route) Reckoned(t time.Duration, distanceScale, turnScale float64) pose.Pose {
	// Turning that is scaled leaves each step pointing off by a share of the turning so far.
	reckon := func(steps int, share float64) pose.Pose {
		p := r.poses[0]
		for i := 0; i <= steps; i++ {
			from, to := r.poses[i], r.poses[i+1]
			if i == steps {
				to = between(from, to, share)
			}
			sin, cos := math.Sincos((turnScale - 1) * ((from.Yaw+to.Yaw)/2 - r.poses[0].Yaw))
			dx, dy := distanceScale*(to.X-from.X), distanceScale*(to.Y-from.Y)
			p = plus(p, pose.Pose{X: dx*cos - dy*sin, Y: dx*sin + dy*cos, Yaw: turnScale * (to.Yaw - from.Yaw)}, 1)
		}
		return p
	}
	laps, i, share := r.locate(t)
	p := reckon(i, share)
	if laps > 0 {
		lap := reckon(len(r.poses)-2, 1).Compose(r.poses[0].Inverse())
		for range laps {
			p = lap.Compose(p)
		}
	}
	return p
}
