package pose

import (
	"math"
	"testing"
)

func TestComposeAndInverse(t *testing.T) {
	near := func(a, b Pose) bool { return math.Abs(a.X-b.X)+math.Abs(a.Y-b.Y)+math.Abs(a.Yaw-b.Yaw) < 1e-12 }
	rover, mount := Pose{1, 2, math.Pi / 2}, Pose{0.3, 0.1, 0.2}
	axis := rover.Compose(mount)
	if !near(axis, Pose{0.9, 2.3, math.Pi/2 + 0.2}) {
		t.Errorf("the mount is at %+v", axis)
	}
	if got := rover.Inverse().Compose(axis); !near(got, mount) {
		t.Errorf("undone: %+v", got)
	}
}
