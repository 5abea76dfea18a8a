package calibrate

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/source"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sim/scene"
	"rosar/internal/testenv"
)

// How close a calibration in simulation must come.
const (
	armGoal = 0.3e-3 // metres
	// Part of an antenna's ripple is just like an error of the arm.
	rippledArmGoal = 0.5e-3
	offsetGoal     = 0.2e-3 // seconds
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// record renders a turn for each spin on the paper's rig. The recording states
// an arm that is off, and keeps quiet about the other errors.
func record(s *scene.Scene, armError float64, truth sensor.Calibration, spins ...scene.Spin) *Recording {
	rig := sensor.Paper()
	rec := &Recording{Setup: sensor.Setup{Rig: rig}}
	rec.Setup.Rig.Radius += armError
	rig.RangeBias = truth.RangeBias
	r := must(scene.NewRenderer(s, rig, 1))
	for i, spin := range spins {
		spin.Timing = scene.StockTiming
		rot := r.Rotation(spin, i+1)
		for n, c := range rot.Chirps {
			const count = 2 * math.Pi / 16384
			angle := spin.Angle(time.Duration(float64(c.Time) - 1e9*truth.Angle.TimeOffset))
			reading := angle
			for range 4 {
				reading += angle - truth.Angle.Decentre(reading)
			}
			rot.Chirps[n].Angle = count * math.Round(reading/count)
		}
		rec.Turns = append(rec.Turns, rot)
	}
	return rec
}

// near checks that a value is decided, within a goal, and as good as it claims.
func near(t *testing.T, name string, v Value, want, goal float64) {
	t.Helper()
	if miss := math.Abs(v.After - want); !v.Decided || miss > goal || miss > 4*v.Sigma {
		t.Errorf("%s is %+v, want %g within %g", name, v, want, goal)
	}
}

func declined(t *testing.T, name string, v Value, why string) {
	t.Helper()
	if v.Decided || v.After != v.Before || !strings.Contains(v.Note, why) {
		t.Errorf("%s is %+v, want it left alone with %q", name, v, why)
	}
}

func TestRealCaptures(t *testing.T) {
	files := must(filepath.Glob(testenv.Data(t, "arcsar", "*.bin")))
	if len(files) != 9 {
		t.Fatalf("%d captures, want 9", len(files))
	}
	open := func(file string, beam float64) stream.Source {
		src := must(source.Open(file, source.Options{Config: testenv.Data(t, "arcsar", "radar.cfg"), Sweep: "0:180", Radius: 0.20,
			BeamWidth: beam}))
		t.Cleanup(func() { src.Close() })
		return src
	}
	var arms []float64
	for _, file := range files {
		for _, beam := range []float64{60 * degree, 0} {
			v := must(Radius(t.Context(), open(file, beam)))
			if !v.Decided || v.After < 0.209 || v.After > 0.218 {
				t.Errorf("%s, beam %.0f°: %+v", filepath.Base(file), beam/degree, v)
			}
			arms = append(arms, v.After)
		}
	}
	slices.Sort(arms)
	median, widths := sensor.Calibration{Radius: arms[len(arms)/2]}, []float64{}
	for _, file := range files {
		rec := must(Read(t.Context(), open(file, 60*degree), 1))
		img := must(imageTurn(t.Context(), rec.Turns[0], rec.Setup.Calibrated(median)))
		peak := brightestNear(img, polar.Peak{Range: 8.52, Azimuth: 93 * degree})
		widths = append(widths, polar.Measure(img, peak, polar.DefaultGuard).AzimuthWidth/degree)
	}
	t.Logf("arms %.4f to %.4f m, median %.4f; widths %.2f°", arms[0], arms[len(arms)-1], median.Radius, widths)
	if slices.Max(widths) > 0.6 {
		t.Error("the target at 8.52 m is more than 0.6° wide")
	}
}

func TestArmFromAFewPoints(t *testing.T) {
	points := []imagingtest.Point{{Range: 2, Amplitude: 200}, {Range: 0.9, Azimuth: 2, Amplitude: 400}, {Range: 4.2, Azimuth: 2.6,
		Amplitude: 30}}
	for name, c := range map[string]struct {
		arm, off, travel, beam float64
		points                 []imagingtest.Point
	}{
		"too long":               {0.12, 0.01, 2 * math.Pi, 0, points},
		"too short, clockwise":   {0.18, -0.01, -2 * math.Pi, 0, points},
		"far off":                {0.145, 0.025, 2 * math.Pi, 0, points},
		"far off, too short":     {0.145, -0.025, 2 * math.Pi, 0, points},
		"short arm":              {0.06, -0.01, 2 * math.Pi, 0, points},
		"one point, on the seam": {0.145, 0.01, 2 * math.Pi, 0, points[:1]},
		"half turn, flat beam":   {0.16, 0.01, math.Pi, 60 * degree, points},
	} {
		t.Run(name, func(t *testing.T) {
			rig := sensor.Paper()
			rig.Radius, rig.Beam.FlatWidth = c.arm, c.beam
			rot := imagingtest.Rotation(rig, imagingtest.Angles(int(800*math.Abs(c.travel)/(2*math.Pi)), 0, c.travel, 0.02), c.points, 30)
			rig.Radius += c.off
			src := stream.Replay(stream.Traits{Raw: true}, stream.Event{Setup: &sensor.Setup{Rig: rig}}, stream.Event{Block: &rot.Block})
			near(t, "the arm", must(Radius(t.Context(), src)), c.arm, armGoal)
		})
	}
}

func TestEverythingInARoom(t *testing.T) {
	room := scene.RandomRoom(4) // with flashes, multipath, and an antenna that ripples
	for _, post := range []scene.Point{{X: 1.05, Y: 0.2}, {X: -0.6, Y: 0.9}, {X: -0.3, Y: -0.95}} {
		room.Reflectors = append(room.Reflectors, scene.Reflector{At: post, RCS: -10})
	}
	truth := sensor.Calibration{RangeBias: 0.06, Angle: sensor.AngleError{TimeOffset: 0.005, EccentricityCos: 0.006, EccentricitySin: -0.003}}
	x, y := room.Rover.Axis(0).Inverse().Apply(room.Reflectors[len(room.Reflectors)-1].At.X, room.Reflectors[len(room.Reflectors)-1].At.Y)
	rec := record(room, 0.01, truth, scene.Spin{RPM: 45, Ripple: 0.02}, scene.Spin{Ripple: 0.02})
	r := must(Fit(t.Context(), rec, Options{Distance: math.Hypot(x, y), Bearing: new(math.Atan2(y, x))}))
	near(t, "the arm", r.Radius, 0.145, rippledArmGoal)
	near(t, "the time offset", r.TimeOffset, 0.005, offsetGoal)
	near(t, "the cosine", r.EccentricityCos, 0.006, 1e-3)
	near(t, "the sine", r.EccentricitySin, -0.003, 1e-3)
	near(t, "the range bias", r.RangeBias, 0.06, 2e-3)
	t.Log("\n", r.Summary())

	c := must(Compare(t.Context(), rec, r))
	if c.Before.LevelDB > -6 || c.After.WidthDeg > 0.6 || c.After.Entropy >= c.Before.Entropy {
		t.Errorf("no sharper:\n%s", c.Summary())
	}
}

func TestFourMismatchedReceivers(t *testing.T) {
	setup, room := must(must(cfg.Shipped("dca1000-4rx")).StreamSetup(0.145)), scene.RandomRoom(3)
	room.Radar.PhaseMismatch = 40 * degree
	block := must(scene.NewRenderer(room, setup.Rig, 1)).Turns(scene.Spin{Timing: setup.Timing, Ripple: 0.02}, 1)
	setup.Rig.Radius -= 0.012
	src := stream.Replay(stream.Traits{Timed: true}, stream.Event{Setup: &setup}, stream.Event{Block: block})
	near(t, "the arm", must(Radius(t.Context(), src)), 0.145, rippledArmGoal)
}

func TestTimeOffsetNeedsTheSpeedToVary(t *testing.T) {
	for name, c := range map[string]struct {
		offset float64
		spins  []scene.Spin
		why    string // if it must be declined
	}{
		"two speeds":    {offset: -0.005, spins: []scene.Spin{{RPM: 50}, {RPM: 60}}},
		"both ways":     {offset: 0.005, spins: []scene.Spin{{RPM: 60}, {RPM: -60}}},
		"a long lag":    {offset: 0.03, spins: []scene.Spin{{RPM: 45}, {RPM: 60}}},
		"strong ripple": {offset: 0.005, spins: []scene.Spin{{Ripple: 0.15}}},
		"constant":      {offset: 0.005, spins: []scene.Spin{{}, {}}, why: "constant"},
		"slight ripple": {offset: 0.005, spins: []scene.Spin{{Ripple: 0.02}, {Ripple: 0.02}}, why: "constant"},
	} {
		t.Run(name, func(t *testing.T) {
			rec := record(must(scene.Load("reflectors")), -0.01, sensor.Calibration{Angle: sensor.AngleError{TimeOffset: c.offset}}, c.spins...)
			r := must(Fit(t.Context(), rec, Options{}))
			near(t, "the arm", r.Radius, 0.145, armGoal)
			near(t, "the eccentricity", r.EccentricityCos, 0, 3e-4)
			if c.why != "" {
				declined(t, "the time offset", r.TimeOffset, c.why)
			} else {
				near(t, "the time offset", r.TimeOffset, c.offset, offsetGoal)
			}
		})
	}
}

func TestCalibratingTwiceChangesNothing(t *testing.T) {
	truth := sensor.Calibration{Radius: 0.145, RangeBias: 0.05, Angle: sensor.AngleError{TimeOffset: 0.005, EccentricitySin: 0.01}}
	rec := record(must(scene.Load("reflectors")), 0, truth, scene.Spin{})
	rec.Setup = rec.Setup.Calibrated(truth)
	r := must(Fit(t.Context(), rec, Options{}))
	near(t, "the arm", r.Radius, 0.145, 0.05e-3)
	if got := r.Calibration(); got.Angle != truth.Angle || got.RangeBias != truth.RangeBias {
		t.Errorf("got %+v", got)
	}
}

func TestWhatCannotBeDecided(t *testing.T) {
	world := func(points ...scene.Point) *scene.Scene {
		s := scene.Empty()
		for _, p := range points {
			s.Reflectors = append(s.Reflectors, scene.Reflector{At: p})
		}
		return s
	}
	fit := func(s *scene.Scene, opts Options, spins ...scene.Spin) *Result {
		return must(Fit(t.Context(), record(s, 0.01, sensor.Calibration{}, append(spins, scene.Spin{})...), opts))
	}
	declined(t, "the arm, from noise", fit(world(), Options{}).Radius, "no reflector")

	mirror := world()
	mirror.Walls = []scene.Wall{{Points: []scene.Point{{X: -3, Y: 2}, {X: 3, Y: 2}}, Material: scene.Material{Backscatter: -90,
		Reflection: 0.4}}}
	declined(t, "the arm, from a mirror", fit(mirror, Options{}).Radius, "no reflector")

	moving := must(scene.Load("reflectors"))
	moving.Rover.Drive = []scene.Leg{{Speed: 0.1}}
	if v := fit(moving, Options{}, scene.Spin{}).Radius; v.Note == "" || v.Decided && math.Abs(v.After-0.145) > 3*v.Sigma {
		t.Errorf("the arm, on the move, is %+v: too sure of itself", v)
	}

	pair := world(scene.Point{X: 2}, scene.Point{Y: 2.05})
	r := fit(pair, Options{Distance: 2})
	near(t, "the arm, from two reflectors", r.Radius, 0.145, armGoal)
	declined(t, "their eccentricity", r.EccentricitySin, "three or more directions")
	declined(t, "the bias, from either", r.RangeBias, "--bearing")
	declined(t, "the bias, from neither", fit(pair, Options{Distance: 3}).RangeBias, "no point-like reflector lies")
}

func TestFitStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ctx, record(scene.Empty(), 0, sensor.Calibration{}, scene.Spin{}), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
