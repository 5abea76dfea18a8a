package scene

import (
	"math"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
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

func TestRoverShakesOnlyWhileItMoves(t *testing.T) {
	s := Bare()
	s.Rover.Drive = []Leg{{Seconds: 1}, {Seconds: 20, Speed: 0.3}}
	r := mustRender(t, s, sensor.Paper())
	var power, fastest float64
	for at := time.Duration(0); at < 23*time.Second; at += time.Millisecond {
		shake := r.Shake(at)
		if (at <= time.Second || at > 22*time.Second) && shake != (Point{}) {
			t.Fatalf("the parked rover shakes at %v", at)
		}
		power += shake.dot(shake) / 20000
		fastest = max(fastest, r.Shake(at+time.Millisecond).minus(shake).norm()*1000)
	}
	// 2 mm at 12 Hz is 0.15 m/s.
	if math.Abs(math.Sqrt(power)-0.0005) > 5e-5 || fastest > 0.15 || r.Odometry(5*time.Second) != r.Pose(5*time.Second) {
		t.Errorf("the shake is %g m rms and up to %g m/s, or the wheels see it", math.Sqrt(power), fastest)
	}
	s.Rover.ShakesParked = true
	if mustRender(t, s, sensor.Paper()).Shake(0) == (Point{}) {
		t.Error("ShakesParked has no effect")
	}
}

func square(centre Point, half, bottom, top float64) Wall {
	corners := []Point{{-half, -half}, {half, -half}, {half, half}, {-half, half}}
	for i := range corners {
		corners[i] = centre.step(corners[i], 1)
	}
	return Wall{Points: corners, Closed: true, Bottom: bottom, Top: top, Material: Upholstery}
}

func TestSight(t *testing.T) {
	s := Bare()
	s.Walls = []Wall{
		{Points: []Point{{2, -2}, {2, 2}}, Top: Ceiling}, {Points: []Point{{1, 0}, {1, 0.5}}, Top: Ceiling, Material: Glass},
		square(Point{-1.2, 0}, 0.2, 0, 0.2), square(Point{-3, 0}, 0.3, 0, 0.8), square(Point{0, 2}, 0.3, 1.2, 1.6),
	}
	s.Reflectors = []Reflector{{At: Point{0, -3}}}
	survey := s.Survey()
	sight, seen := survey.Sight(Point{}, 5, 0), map[Kind]int{}
	for _, sample := range sight.Surfaces(0.0100001, 5) {
		seen[sample.Kind]++
	}
	// The glass hides 1 m of the wall's 4. The low box shows one face, and hides nothing of the furniture.
	if diff := cmp.Diff(map[Kind]int{KindWall: 300, KindGlass: 50, KindLow: 40, KindFurniture: 60}, seen); diff != "" {
		t.Error(diff)
	}
	// The low box's shadow ends at 1.4 × 0.45 / 0.25 = 2.52 m.
	for at, want := range map[Point]bool{
		{-0.9, 0}: true, {-1.2, 0}: false, {-2.4, 0}: false, {-2.6, 0}: true, {0, 2}: true, {1.5, 0.3}: false,
	} {
		if sight.Floor(at) != want {
			t.Errorf("the floor at %v: in sight is not %t", at, want)
		}
	}
	for at, want := range map[Point]float64{{1.25, 0.2}: 0.25, {0, -3.1}: 0.1, {0.1, 2}: math.Hypot(0.9, 1.5)} {
		if got := survey.Clearance(at); math.Abs(got-want) > 1e-9 {
			t.Errorf("clearance at %v is %g, want %g", at, got, want)
		}
	}
	s.People = []Person{{At: Point{1, -1}, Velocity: Point{Y: 0.5}}}
	behind := Point{2, -1}
	later := survey.Sight(Point{}, 5, time.Second)
	if !survey.Sight(Point{}, 5, 0).Level(behind) || later.Level(behind) || !later.Level(Point{1, -0.5}) {
		t.Error("a person does not hide just what is behind them")
	}
}

func TestRandomRooms(t *testing.T) {
	if !cmp.Equal(RandomRoom(3), RandomRoom(3)) || cmp.Equal(RandomRoom(3).Walls, RandomRoom(4).Walls) {
		t.Error("a room does not depend on its seed alone")
	}
	const rooms = 100
	kinds := map[Kind]int{}
	for seed := range uint64(rooms) {
		s := RandomRoom(seed)
		if err := s.Validate(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, w := range s.Walls {
			kinds[w.Kind(s.Height)]++
		}
		survey := s.Survey()
		for _, speed := range []float64{0.3, ApproachSpeed} {
			rover := s.Rover.Arriving(speed)
			for at := time.Duration(0); at <= ApproachTime; at += ApproachTime / 10 {
				if p := rover.Pose(at); survey.Clearance(Point{p.X, p.Y}) < 0.45 {
					t.Errorf("seed %d: at %g m/s the rover runs into something", seed, speed)
				}
			}
			if diff := cmp.Diff(s.Rover.Start, rover.Pose(ApproachTime), nearly); diff != "" {
				t.Errorf("seed %d: %s", seed, diff)
			}
		}
	}
	if kinds[KindGlass] < rooms/3 || kinds[KindFurniture] < 3*rooms || kinds[KindLow] < rooms || kinds[KindOverhead] < rooms*3/2 {
		t.Errorf("the rooms hold only %v", kinds)
	}
}

func TestWanderKeepsClear(t *testing.T) {
	for seed := range uint64(8) {
		s := RandomRoom(seed)
		way, err := Through(s.Wander(seed, 15), RoverPace)
		if err != nil {
			t.Fatal(err)
		}
		if length := way.Travel(way.Duration()); length < 10 {
			t.Errorf("seed %d: only %g m", seed, length)
		}
		survey := s.Survey()
		for at := time.Duration(0); at < way.Duration(); at += time.Second / 4 {
			if p := way.Pose(at); survey.Clearance(Point{p.X, p.Y}) < 0.35 {
				t.Fatalf("seed %d: the rover runs into something at %v", seed, at)
			}
		}
	}
}
