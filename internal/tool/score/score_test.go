package score

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sim/scene"
)

func blankMap(value int8) occupancy.Map {
	return occupancy.Map{Cells: slices.Repeat([]int8{value}, 251*251), Size: 251, Resolution: 0.04, Origin: -5.02}
}

func upright(m scene.Material, bottom, top float64, xy ...float64) scene.Wall {
	w := scene.Wall{Material: m, Bottom: bottom, Top: top, Closed: len(xy) > 4}
	for i := 0; i < len(xy); i += 2 {
		w.Points = append(w.Points, scene.Point{X: xy[i], Y: xy[i+1]})
	}
	return w
}

func TestCompare(t *testing.T) {
	// Seen from the axis, a wall runs along x = 1 and glass along x = -1. A low box
	// faces it from y = 2, and something hangs over y = -2.
	s := scene.Bare()
	s.Rover.Start = pose.Pose{X: 5, Yaw: math.Pi / 2}
	s.Walls = []scene.Wall{
		upright(scene.Brick, 0, 2, 4.5, 1, 5.5, 1), upright(scene.Glass, 0, 2, 4.5, -1, 5.5, -1),
		upright(scene.Wood, 0, 0.2, 3, -0.25, 3, 0.25, 2.5, 0), upright(scene.Wood, 1, 2, 7, -0.25, 7, 0.25, 7.5, 0),
	}
	m := blankMap(occupancy.Unknown)
	for y := 0.0; y < 0.5; y += 0.04 {
		m.Cells[m.Index(1, y)] = occupancy.Occupied
	}
	m.Cells[m.Index(1.12, 0)], m.Cells[m.Index(0, -2)] = occupancy.Occupied, occupancy.Occupied
	m.Cells[m.Index(-1, 0)], m.Cells[m.Index(0, 2)], m.Cells[m.Index(1, -0.04)] = occupancy.Free, occupancy.Free, occupancy.Free

	got := Compare(m, Truth{Scene: s}, 0)
	// Half the wall has cells, and the first of them reaches 8 cm further, over the free one.
	want := Scores{
		Right: Count{13, 15}, Wall: Surface{Count{58, 100}, Count{0, 100}}, Glass: Surface{Count{0, 100}, Count{4, 100}},
		Low: Surface{Count{0, 50}, Count{4, 50}}, LowBoxes: Count{0, 1}, Floor: Count{0, got.Floor.Total},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestOpenFloorAndPeople(t *testing.T) {
	s := scene.Bare()
	s.Walls = []scene.Wall{upright(scene.Wood, 1, 2, 2, -1, 2, 1, 3, 0)}
	free := blankMap(occupancy.Free)
	// All of the ring from 0.5 to 4.5 m, at 100 places a square metre.
	if got := Compare(free, Truth{Scene: s}, 0).Floor; got.Hits != got.Total || math.Abs(float64(got.Total)-6283) > 20 {
		t.Errorf("the floor under something overhead is not open: %+v", got)
	}
	s.Rover.Start.Yaw = math.Pi / 2
	s.People = []scene.Person{{At: scene.Point{X: -3}, Velocity: scene.Point{X: 1}}, {At: scene.Point{X: -4}}}
	truth, stamp := Truth{s, 7}, 7+int64(time.Second)
	want := []Person{{Mover{Y: 2, VY: -1}, true}, {Mover{Y: 4}, false}}
	if diff := cmp.Diff(want, truth.People(stamp), cmpopts.EquateApprox(0, 1e-9)); diff != "" {
		t.Error(diff)
	}
	free.Cells[free.Index(0, 2)] = occupancy.Occupied
	if got := Compare(free, truth, stamp); got.PeopleFree != (Count{1, 2}) || got.Right.Total != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestCompareMovers(t *testing.T) {
	people := []Person{
		{Mover{X: 2, VX: -1}, true}, {Mover{Y: 2, VY: 1}, true}, {Mover{X: -2, VY: 1}, true},
		{Mover{Y: -2}, true}, {Mover{X: 3, Y: 3, VX: 1}, false},
	}
	listed := []Mover{{X: 2.3, Y: 0.3, VX: -0.9, VY: 5}, {Y: 2, VY: 0.7}, {X: -2.6}, {Y: -2}}
	if got := CompareMovers(listed, people); got != (Movers{Placed: Count{2, 3}, Listed: Count{1, 3}, False: Count{1, 1}}) {
		t.Errorf("got %+v", got)
	}
}

func TestCompareTargets(t *testing.T) {
	s := &scene.Scene{Walls: []scene.Wall{{Points: []scene.Point{{X: 0.1, Y: -1}, {X: 1, Y: -1}}}}}
	var parked, driving View
	for _, c := range []struct {
		x, y, shift, level float32
		missed             bool
	}{
		{x: 2, shift: 0.04, level: -2},
		{x: 3, shift: 0.06},
		{x: 4, level: 4},
		{x: 5, missed: true},
		{y: -2, level: 9}, // partly hidden
	} {
		s.Reflectors = append(s.Reflectors, scene.Reflector{At: scene.Point{X: float64(c.x), Y: float64(c.y)}})
		parked.Points = append(parked.Points, occupancy.Point{X: c.x, Y: c.y})
		if !c.missed {
			driving.Points = append(driving.Points, occupancy.Point{X: c.x + c.shift, Y: c.y, Intensity: c.level})
		}
	}
	got := CompareTargets(s, parked, driving)
	if got.Count != (Count{1, 4}) || got.Missed != 1 || got.Level != 4 || math.Abs(got.Shift-0.06) > 1e-6 {
		t.Errorf("got %+v", got)
	}
}

func TestTableJudges(t *testing.T) {
	var table Table
	table.AddScores("Parked", Scores{Right: Count{1900, 2000}, Furniture: Surface{MissedFree: Count{20, 2000}}}, ParkedGoals)
	table.AddNoise(Count{90, 4e7}, 1e-6)
	text := table.Markdown()
	for _, want := range []string{
		"95.0% of 2000 | ≥ 95%: met", "1.0% of 2000 | < 1%: missed", "2.25 times the stated rate) | 1e-06 within a factor of 2: missed",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	table.AddNoise(Count{1, 1e6}, 1e-6)
	if len(table) != 4 || table[3].Verdict != "too few to tell" {
		t.Errorf("got %+v", table)
	}
}

func shipped(t testing.TB, name string) sensor.Setup {
	t.Helper()
	config, err := cfg.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	setup, err := config.StreamSetup(cfg.DefaultRadius)
	if err != nil {
		t.Fatal(err)
	}
	return setup
}

var defaultBench = Bench{Settings: pipeline.DefaultSettings(), Weights: weightfile.Stored}

func TestBenchStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := defaultBench.Noise(ctx, shipped(t, cfg.Default), 1000, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// The figures are stated for 24 rooms, which make score runs. These few are of
// those that the defaults were tuned on, and their bounds only guard against decline.
func TestRoomsDoNotDecline(t *testing.T) {
	one, four := shipped(t, cfg.Default), shipped(t, "dca1000-4rx")
	room, err := scene.Load("room")
	if err != nil {
		t.Fatal(err)
	}
	demo := NewCase("room", room, four, 1).Parked().With(func(s *scene.Scene) { s.People = nil })
	for name, c := range map[string]struct {
		cases                          []Case
		right, wall, floor, missedFree float64
	}{
		"parked":  {[]Case{Room(1, one), Room(2, one), Room(3, one)}, 0.92, 0.95, 0.85, 0.005},
		"demo":    {[]Case{demo}, 0.88, 0.90, 0.85, 0.005},
		"driving": {[]Case{Room(1, four).Driving(0.6), Room(2, four).Driving(0.6)}, 0.93, 0.90, 0.78, 0.015},
	} {
		var s Scores
		for _, room := range c.cases {
			v, err := defaultBench.Score(t.Context(), room)
			if err != nil {
				t.Fatal(err)
			}
			s.Add(v.Scores)
		}
		enough := s.Right.Share() >= c.right && s.Wall.Found.Share() >= c.wall && s.Floor.Share() >= c.floor
		if !enough || s.MissedFree().Share() >= c.missedFree {
			var table Table
			table.AddScores(name, s, Goals{})
			t.Error("\n" + table.Markdown())
		}
	}
}
