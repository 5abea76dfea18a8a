package route

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"rosar/internal/sar/pose"
)

// Limits of a route through waypoints.
const (
	MaxLength   = 5000.0 // metres
	MaxDuration = 2 * time.Hour
)

const (
	spacing = 0.02 // metres between the points of the curve
	// rounding is the half-width in points of the window that is passed twice
	// over the polyline. It cuts a right angle by 14 cm.
	rounding = 15
	// easing is the same in steps, for the poses. It bounds the jerk and the angular acceleration.
	easing = 20
)

// Options are a vehicle's limits, and how it takes a route.
type Options struct {
	Speed        float64 // m/s
	Acceleration float64 // m/s², along the path
	TurnRate     float64 // rad/s
	Wait         float64 // seconds at rest before setting off, on every lap
	Loop         bool    // return to the first waypoint, and go round for ever
}

// Through returns the route past some waypoints. It starts on the first, facing the second.
func Through(waypoints []r2.Vec, opts Options) (*Route, error) {
	if !(opts.Speed > 0 && opts.Acceleration > 0 && opts.TurnRate > 0 && opts.Wait >= 0) {
		return nil, errors.New("a route's speed, acceleration and turn_rate must be above 0, and its wait not below")
	}
	if opts.Loop && len(waypoints) > 0 {
		waypoints = append(slices.Clone(waypoints), waypoints[0])
	}
	curve, err := rounded(waypoints)
	if err != nil {
		return nil, err
	}
	if first, last := curve[0], curve[len(curve)-1]; opts.Loop {
		last.Yaw += math.Remainder(first.Yaw-last.Yaw, 2*math.Pi)
		curve = append(curve, last)
	}
	times := schedule(curve, opts)
	end := times[len(times)-1]
	if !(end <= MaxDuration.Seconds()) {
		return nil, fmt.Errorf("the route takes %.0f s, and the limit is %.0f; shorten it or go faster", end, MaxDuration.Seconds())
	}
	var poses []pose.Pose
	const margin = 2 * easing // steps at rest, for the easing to run out in
	for step, i := -margin, 0; float64(step-margin-1)*Step.Seconds() < end; step++ {
		t := min(max(float64(step)*Step.Seconds(), times[0]), end)
		for i < len(times)-2 && times[i+1] <= t {
			i++
		}
		poses = append(poses, between(curve[i], curve[i+1], (t-times[i])/(times[i+1]-times[i])))
	}
	return newRoute(smooth(smooth(poses, easing), easing), opts.Loop), nil
}

// rounded returns closely spaced poses along the polyline, with its corners cut.
func rounded(waypoints []r2.Vec) ([]pose.Pose, error) {
	var length float64
	for i := 1; i < len(waypoints); i++ {
		length += r2.Norm(r2.Sub(waypoints[i], waypoints[i-1]))
	}
	if !(length >= 5*spacing && length <= MaxLength) {
		return nil, fmt.Errorf("the route is %g m long; it needs two waypoints or more, over %g to %g m", length, 5*spacing, MaxLength)
	}
	steps := math.Ceil(length / spacing)
	var curve []pose.Pose
	var ahead float64 // from the last waypoint to the next point
	for i, to := range waypoints[1:] {
		from := waypoints[i]
		leg := r2.Norm(r2.Sub(to, from))
		for ; ahead < leg && len(curve) < int(steps); ahead += length / steps {
			curve = append(curve, between(pose.Pose{X: from.X, Y: from.Y}, pose.Pose{X: to.X, Y: to.Y}, ahead/leg))
		}
		ahead -= leg
	}
	last := waypoints[len(waypoints)-1]
	curve = smooth(smooth(append(curve, pose.Pose{X: last.X, Y: last.Y}), rounding), rounding)
	var yaw float64
	for i := range curve {
		before, after := curve[max(i-1, 0)], curve[min(i+1, len(curve)-1)]
		// At the very tip of a hairpin there is no direction, and the last one holds.
		if math.Hypot(after.X-before.X, after.Y-before.Y) > spacing*1e-6 {
			yaw += math.Remainder(math.Atan2(after.Y-before.Y, after.X-before.X)-yaw, 2*math.Pi)
		}
		curve[i].Yaw = yaw
	}
	return curve, nil
}

// smooth returns the moving average. The window narrows at the ends, which stay put.
func smooth(poses []pose.Pose, halfWidth int) []pose.Pose {
	out := make([]pose.Pose, len(poses))
	for i, centre := range poses {
		n := min(halfWidth, i, len(poses)-1-i)
		out[i] = centre
		for _, p := range poses[i-n : i+n+1] {
			out[i] = plus(out[i], plus(p, centre, -1), 1/float64(2*n+1))
		}
	}
	return out
}

// schedule returns the second at which each pose of a curve is passed.
func schedule(curve []pose.Pose, opts Options) []float64 {
	last := len(curve) - 1
	lengths, turning, speeds := make([]float64, last), make([]float64, last), make([]float64, last+1)
	for i := range last {
		d := plus(curve[i+1], curve[i], -1)
		lengths[i], turning[i] = math.Hypot(d.X, d.Y), max(math.Abs(d.Yaw)/opts.TurnRate, 1e-9)
	}
	reachable := func(from, length float64) float64 { return math.Sqrt(from*from + 2*opts.Acceleration*length) }
	for i := 1; i < last; i++ {
		speeds[i] = min(opts.Speed, lengths[i-1]/turning[i-1], lengths[i]/turning[i], reachable(speeds[i-1], lengths[i-1]))
	}
	for i := last - 1; i > 0; i-- {
		speeds[i] = min(speeds[i], reachable(speeds[i+1], lengths[i]))
	}
	times := []float64{opts.Wait}
	for i, length := range lengths {
		// No step takes longer to drive than it would from rest to rest.
		driving := min(2*length/max(speeds[i]+speeds[i+1], 1e-9), max(2*math.Sqrt(length/opts.Acceleration), length/opts.Speed))
		times = append(times, times[i]+max(driving, turning[i]))
	}
	return times
}
