package egomotion

import (
	"math"
	"testing"

	"rosar/internal/sar/pose"
)

func TestBetweenFollowsTheWheelsRoundACorner(t *testing.T) {
	// A metre ahead, and then a quarter turn on the spot, at 50 Hz.
	var o Odometry
	for i := range 101 {
		seconds := float64(i) / 50
		o.Add(pose.Stamped{Time: int64(i) * 2e7, Pose: pose.Pose{X: min(seconds, 1), Yaw: max(seconds-1, 0) * math.Pi / 2}})
	}
	opts := DefaultOptions()
	opts.Mount = pose.Pose{X: 0.2}
	got, known := o.Between(51e7, 2e9, opts)
	if !known || math.Abs(got.X-0.29)+math.Abs(got.Y-0.2)+math.Abs(got.Yaw-math.Pi/2) > 1e-6 {
		t.Errorf("got %.4f, known %v", got, known)
	}
	if _, known := o.Between(1e9, 3e9, opts); known {
		t.Error("the wheels were silent for a second")
	}
}
