package scene

import (
	"math"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rosar/internal/sar/pose"
)

var nearly = cmpopts.EquateApprox(0, 1e-9)

func TestRoverFollowsItsLegs(t *testing.T) {
	r := Rover{
		Start: pose.Pose{X: 1, Yaw: math.Pi / 2},
		Drive: []Leg{{Seconds: 1}, {Seconds: 2, Speed: 0.5}, {Seconds: 1, Speed: math.Pi / 2, TurnRate: math.Pi / 2}},
	}
	for name, c := range map[string]struct {
		seconds, speed float64
		want           pose.Pose
	}{
		"waiting":                {0.5, 0, r.Start},
		"straight":               {2, 0.5, pose.Pose{X: 1, Y: 0.5, Yaw: math.Pi / 2}},
		"after a quarter circle": {60, 0, pose.Pose{X: 0, Y: 2, Yaw: math.Pi}},
	} {
		at := time.Duration(c.seconds * float64(time.Second))
		if diff := cmp.Diff(c.want, r.Pose(at), nearly); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if speed, _ := r.Twist(at); speed != c.speed {
			t.Errorf("%s: speed %g", name, speed)
		}
	}
}

func TestOdometryErrs(t *testing.T) {
	r := Rover{Drive: []Leg{{Seconds: 100, Speed: 1}, {Seconds: 1, TurnRate: 1}}, Odometry: OdometryError{SpeedError: 0.02, TurnError: -0.1}}
	if diff := cmp.Diff(pose.Pose{X: 102, Yaw: 0.9}, r.Reported(time.Hour), nearly); diff != "" {
		t.Error(diff)
	}
	r.Odometry = OdometryError{Noise: 0.001}
	var variance float64
	for i := range 1000 {
		at := time.Duration(i) * 37 * time.Millisecond
		variance += math.Pow(r.Reported(at).X-r.Pose(at).X, 2) / 1000
	}
	if math.Abs(math.Sqrt(variance)-0.001) > 1e-4 || r.Reported(time.Hour) != r.Reported(2*time.Hour) {
		t.Errorf("the wobble is %g m, or goes on while parked", math.Sqrt(variance))
	}
}

func TestSpinRamps(t *testing.T) {
	if turns := (Spin{RPM: 30, Ramp: 6}).Angle(10*time.Second) / (2 * math.Pi); math.Abs(turns-10) > 1e-9 {
		t.Errorf("%g turns from 30 to 90 RPM in 10 s", turns)
	}
}

func TestTruth(t *testing.T) {
	s := &Scene{
		Walls:      []Wall{{Points: []Point{{2, -2}, {2, 2}}}, {Points: []Point{{1, 0}, {1, 0.5}}}},
		Reflectors: []Reflector{{At: Point{-1, 0}}},
	}
	// The near wall shows its 0.5 m, and hides 1 m of the far wall's 4.
	if n := len(s.Visible(Point{}, 0.01)); n != 350 {
		t.Errorf("%d cm of wall are visible", n)
	}
	if diff := cmp.Diff([]float64{0.25, 5, 0.1}, s.Clearances([]Point{{1.25, 0.2}, {5, 6}, {-1, 0.1}}), nearly); diff != "" {
		t.Error(diff)
	}
}

func TestRandomRooms(t *testing.T) {
	if !cmp.Equal(Random(3), Random(3)) || cmp.Equal(Random(3).Walls, Random(4).Walls) {
		t.Error("a room does not depend on its seed alone")
	}
	for seed := range uint64(200) {
		s := Random(seed)
		if err := s.Validate(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if clearance := s.Clearances([]Point{{}})[0]; clearance < elbowRoom || len(s.Reflectors) == 0 {
			t.Errorf("seed %d: something is %.2f m from the rover, or there is no reflector", seed, clearance)
		}
	}
}
