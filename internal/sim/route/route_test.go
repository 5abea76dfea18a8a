package route

import (
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"rosar/internal/sar/pose"
)

var limits = Options{Speed: 1, Acceleration: 0.5, TurnRate: 0.8, Wait: 1, Loop: true}

func apart(p, q pose.Pose) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

func TestThroughKeepsItsLimits(t *testing.T) {
	for name, waypoints := range map[string][]r2.Vec{
		"square":         {{}, {X: 4}, {X: 4, Y: 3}, {Y: 3}},
		"there and back": {{X: 1, Y: 1}, {X: 1, Y: 5}},
		"hairpin":        {{}, {X: 4}, {X: 4}, {X: 1, Y: 0.3}},
	} {
		r, err := Through(waypoints, limits)
		if err != nil {
			t.Fatal(err)
		}
		var fastest, lastSpeed float64
		passed := make([]bool, len(waypoints))
		const tick = 100 * time.Millisecond
		for at := time.Duration(0); at < 2*r.Duration(); at += tick {
			speed, turnRate := r.Twist(at)
			slip := r.Pose(at).Inverse().Compose(r.Pose(at+Step)).Y / Step.Seconds()
			gained := math.Abs(speed-lastSpeed) / tick.Seconds()
			if speed > 1.001 || math.Abs(turnRate) > 0.801 || gained > 0.55 || math.Abs(slip) > 0.02 || at < time.Second && speed > 1e-9 {
				t.Fatalf("%s at %v: %g m/s, %g rad/s, %g m/s², %g m/s sideways", name, at, speed, turnRate, gained, slip)
			}
			fastest, lastSpeed = max(fastest, speed), speed
			for i, w := range waypoints {
				passed[i] = passed[i] || apart(r.Pose(at), pose.Pose{X: w.X, Y: w.Y}) < 0.25
			}
		}
		for i := range passed {
			if !passed[i] || fastest < 0.99 {
				t.Errorf("%s: missed waypoint %d, or reached only %g m/s", name, i, fastest)
			}
		}
	}
}

func TestReckoned(t *testing.T) {
	r, err := Through([]r2.Vec{{X: 1}, {X: 1, Y: 4}, {X: 4, Y: 3}}, limits)
	if err != nil {
		t.Fatal(err)
	}
	end := r.Duration() * 5 / 2
	want := r.Pose(0)
	for at := time.Duration(0); at < end; at += time.Millisecond {
		step := r.Pose(at).Inverse().Compose(r.Pose(at + time.Millisecond))
		want = want.Compose(pose.Pose{X: 1.02 * step.X, Y: 1.02 * step.Y, Yaw: 0.95 * step.Yaw})
	}
	if got := r.Reckoned(end, 1.02, 0.95); apart(got, want) > 1e-3 || math.Abs(got.Yaw-want.Yaw) > 1e-6 || apart(got, r.Pose(end)) < 0.3 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTimedFollowsAnArc(t *testing.T) {
	arc := func(s float64) pose.Pose {
		return pose.Pose{X: 2 * math.Sin(0.3*s), Y: 2 - 2*math.Cos(0.3*s), Yaw: 0.3 * s}
	}
	r := Timed([]pose.Pose{arc(0), arc(0.25), arc(0.5), arc(0.75), arc(1)}, 250*time.Millisecond)
	for _, at := range []time.Duration{0, 333 * time.Millisecond, 1060 * time.Millisecond} {
		if miss := apart(r.Pose(at), arc(at.Seconds())); miss > 2e-5 {
			t.Errorf("%g m off at %v", miss, at)
		}
	}
}

func TestThroughRefuses(t *testing.T) {
	crawl := limits
	crawl.Speed = 1e-4
	for want, c := range map[string]struct {
		waypoints []r2.Vec
		opts      Options
	}{
		"two waypoints": {[]r2.Vec{{X: 1}}, limits},
		"NaN m long":    {[]r2.Vec{{}, {X: math.NaN()}}, limits},
		"above 0":       {[]r2.Vec{{}, {X: 1}}, Options{}},
		"go faster":     {[]r2.Vec{{}, {X: 1}}, crawl},
	} {
		if _, err := Through(c.waypoints, c.opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
