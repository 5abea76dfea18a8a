package score

import (
	"errors"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/pose"
	"rosar/internal/sim/scene"
	"rosar/internal/testenv"
)

func play(t *testing.T, c Case, cache string) (iq []int16, odometry []pose.Stamped) {
	t.Helper()
	src, err := c.Open(cache)
	if err != nil {
		t.Fatal(err)
	}
	for {
		event, err := src.Next()
		switch {
		case errors.Is(err, io.EOF):
			return iq, odometry
		case err != nil:
			t.Fatal(err)
		case event.Block != nil:
			iq = append(iq, event.Block.IQ...)
		case event.Odometry != nil:
			odometry = append(odometry, *event.Odometry)
		}
	}
}

func TestCacheKnowsWhatShapesTheSamples(t *testing.T) {
	cache := t.TempDir()
	files := func() []string {
		names, _ := filepath.Glob(filepath.Join(cache, "*")) // the pattern is good
		return names
	}
	c := Room(1, shipped(t, cfg.Default))
	c.Duration = 10 * time.Millisecond
	fresh, _ := play(t, c, "")
	stored, _ := play(t, c, cache)
	again, odometry := play(t, c.WithoutOdometry(), cache)
	if !slices.Equal(fresh, stored) || !slices.Equal(fresh, again) || len(files()) != 1 || len(odometry) > 0 {
		t.Fatalf("the cache changes the samples, or odometry the cache: %v", files())
	}
	for size, wantFresh := range map[int]bool{2 * len(fresh): false, 100: true} {
		if err := os.WriteFile(files()[0], make([]byte, size), 0o644); err != nil {
			t.Fatal(err)
		}
		if got, _ := play(t, c, cache); slices.Equal(got, fresh) != wantFresh {
			t.Errorf("a file of %d bytes: rendered anew is not %t", size, wantFresh)
		}
	}

	// None of these changes shows in the first chirp.
	faster := c
	faster.RPM = 120
	along := func(y float64) Case {
		driving, err := c.Along([]scene.Point{{}, {X: 2}, {X: 2, Y: y}}, 1)
		if err != nil {
			t.Fatal(err)
		}
		driving.Duration = c.Duration
		return driving
	}
	distant := c.With(func(s *scene.Scene) { s.People = []scene.Person{{At: scene.Point{X: 100}}} })
	for i, other := range []Case{faster, along(1), along(2), distant} {
		if play(t, other, cache); len(files()) != i+2 {
			t.Errorf("change %d was not rendered anew", i)
		}
	}
}

func TestDrivingArrivesWithItsWheelsOff(t *testing.T) {
	c := NewCase("empty", scene.Empty(), shipped(t, cfg.Default), 1).Driving(0.6)
	iq, odometry := play(t, c, "")
	at := odometry[c.Duration/blockTime]
	end, turned := c.Truth().Axis(at.Time), at.Yaw-odometry[0].Yaw
	// 2.06 s hold eight frames of 200 chirps, and 16 more.
	if math.Hypot(end.X, end.Y) > 1e-9 || math.Abs(turned-0.612) > 0.003 || len(iq) != 1616*c.Setup.Rig.ChirpWords() {
		t.Errorf("it ends at %v, its wheels turn by %g, and it has %d words", end, turned, len(iq))
	}
	if c.Scored(epoch+int64(time.Second)) || !c.Scored(at.Time-1e6) {
		t.Error("not just the last rotation is scored")
	}
}

func TestRecordedSlipsHaveTheirSize(t *testing.T) {
	slips, err := LoadSlips(testenv.Data(t, "odometry", "020120212354_run-01.csv"))
	if err != nil {
		t.Fatal(err)
	}
	wheels := slipping{Slips: slips}
	var before pose.Pose
	var along, turn []float64
	for step := range 150 * 50 {
		now := wheels.report(pose.Pose{X: 0.01 * float64(step)}, blockTime)
		if step%50 == 0 {
			second := before.Inverse().Compose(now)
			before, along, turn = now, append(along, math.Abs(second.X-0.5)), append(turn, math.Abs(second.Yaw)*180/math.Pi)
		}
	}
	median := func(x []float64) float64 {
		return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(x)), nil)
	}
	// Over a second, all the logs together err by 0.7 mm along and 0.33° at the median.
	if mm, degrees := 1000*median(along), median(turn); mm < 0.35 || mm > 1.4 || degrees < 0.16 || degrees > 0.66 {
		t.Errorf("%.2f mm and %.2f°", mm, degrees)
	}
	if parked := wheels.report(wheels.last, blockTime); parked != wheels.report(wheels.last, blockTime) {
		t.Error("the wheels slip at rest")
	}
	if _, err := LoadSlips(testenv.Data(t, "odometry", "020120212354_metadata.csv")); err == nil {
		t.Error("a file of other columns was accepted")
	}
}

func FuzzSlips(f *testing.F) {
	f.Add("0,0,0,0,0,0\r\n0.05, 0.01,0,0.1,120,90\r\n")
	f.Fuzz(func(t *testing.T, text string) {
		slips, err := parseSlips(text)
		if err != nil {
			return
		}
		wheels := slipping{Slips: slips, offset: 7}
		wheels.report(pose.Pose{}, blockTime)
		if p := wheels.report(pose.Pose{X: 1}, blockTime); math.IsNaN(p.X + p.Y + p.Yaw) {
			t.Errorf("the wheels report %v", p)
		}
	})
}

func TestPeopleCasesCoverTheGaits(t *testing.T) {
	setup := shipped(t, cfg.Default)
	var seen [gaits]int
	var fastest float64
	for seed := range uint64(60) {
		c, chosen := People(seed, setup)
		people := c.Truth().People(epoch + int64(c.Duration))
		if speed, _ := c.Scene.Rover.Twist(0); len(people) != int(1+seed/2%3) || speed != float64(seed%2)*PeopleSpeed {
			t.Fatalf("seed %d: %d people, and the rover at %g m/s", seed, len(people), speed)
		}
		for i, p := range people {
			distance, speed := math.Hypot(p.X, p.Y), math.Hypot(p.VX, p.VY)
			away := (p.X*p.VX + p.Y*p.VY) / distance / speed
			fits := [gaits]bool{Standing: speed == 0, Approaching: away < -0.9, Leaving: away > 0.9, Crossing: math.Abs(away) < 0.3}
			if distance > 4 || speed > 1.5 || !fits[chosen[i]] {
				t.Errorf("seed %d: gait %d is %+v", seed, chosen[i], p)
			}
			seen[chosen[i]]++
			fastest = max(fastest, speed)
		}
	}
	if slices.Min(seen[:]) < 20 || fastest < 1.45 {
		t.Errorf("the gaits come %v times, at up to %g m/s", seen, fastest)
	}
}

func TestBuildingDriveKeepsClear(t *testing.T) {
	b, err := LoadBuilding(testenv.Data(t, "laser", "intel-corrected.log.gz"))
	if err != nil {
		t.Fatal(err)
	}
	c, err := b.Drive(1, shipped(t, cfg.Default), 50, 1)
	if err != nil {
		t.Fatal(err)
	}
	survey, nearest, fastest := b.Scene.Survey(), math.Inf(1), 0.0
	for at := time.Duration(0); at < c.Duration; at += 100 * time.Millisecond {
		speed, _ := c.Scene.Rover.Twist(at)
		nearest, fastest = min(nearest, survey.Clearance(inWorld(c.Scene.Rover.Axis(at), 0, 0))), max(fastest, speed)
	}
	length := c.Scene.Rover.Route.Travel(c.Duration)
	if length < 50 || length > 52 || nearest < cfg.DefaultRadius || math.Abs(fastest-1) > 0.01 {
		t.Errorf("%.1f m at up to %.2f m/s, and %.2f m from a wall", length, fastest, nearest)
	}
}

func TestBenchScoresAndDraws(t *testing.T) {
	s := scene.Bare()
	s.Walls = []scene.Wall{upright(scene.Upholstery, 0, 1, 2, 1, 1, 2)}
	bench := defaultBench
	bench.Pictures, bench.Settings.MaxRange = t.TempDir(), 4
	v, err := bench.Score(t.Context(), NewCase("sofa", s, shipped(t, cfg.Default), 1))
	if err != nil {
		t.Fatal(err)
	}
	if v.Wall.Found.Total != 142 || v.Wall.Found.Share() < 0.8 || v.Right.Share() < 0.8 {
		t.Errorf("got %+v", v.Scores)
	}
	file, err := os.Open(filepath.Join(bench.Pictures, "sofa-001.png"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	picture, err := png.Decode(file)
	if err != nil {
		t.Fatal(err)
	}
	// The wall's end at 2, 1 is marked on both halves.
	for _, col := range []int{525, 525 + pictureSide} {
		if got := picture.At(col, 300); got != kindColours[scene.KindWall] {
			t.Errorf("column %d is %v", col, got)
		}
	}
}
