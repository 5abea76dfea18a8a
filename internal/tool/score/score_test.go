package score

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/pose"
	"rosar/internal/sim/scene"
)

func TestCompare(t *testing.T) {
	// Seen from the axis, a rough wall runs along x = 1 and a mirror along x = -1.
	axis := pose.Pose{X: 5, Yaw: math.Pi / 2}
	s := &scene.Scene{Walls: []scene.Wall{
		{Points: []scene.Point{{X: 4.5, Y: 1}, {X: 5.5, Y: 1}}, Material: scene.Rough},
		{Points: []scene.Point{{X: 4.5, Y: -1}, {X: 5.5, Y: -1}}, Material: scene.Mirror},
	}}
	m := occupancy.Map{Cells: slices.Repeat([]int8{occupancy.Unknown}, 101*101), Size: 101, Resolution: 0.04, Origin: -2.02}
	for y := 0.0; y < 0.5; y += 0.04 {
		m.Cells[m.Index(1, y)] = occupancy.Occupied
	}
	m.Cells[m.Index(1.12, 0)] = occupancy.Occupied
	m.Cells[m.Index(-1, 0)] = occupancy.Free

	got := Compare(m, s, axis)
	// Half the rough wall has cells, and the first of them reaches 8 cm further.
	if got.Precision != (Count{13, 14}) || got.Recall != (Count{58, 100}) || got.FalseFree != (Count{1, 50}) || got.Floor.Hits > 1 {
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
	table := Table{
		Parked: Scores{Precision: Count{1900, 2000}, FalseFree: Count{20, 2000}},
		Noise:  Count{90, 4e7}, StatedRate: 1e-6,
	}
	text := table.Markdown()
	for _, want := range []string{"95.0% of 2000 | ≥ 95%: met", "1.0% of 2000 | < 1%: missed",
		"2.25 times the stated rate) | 1e-06 within a factor of 2: missed"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	table.Noise = Count{1, 1e6}
	if rows := table.Rows(); len(rows) != 3 || rows[2].Verdict != "too few to tell" {
		t.Errorf("got %+v", rows)
	}
}

func defaultBench(t *testing.T) Bench {
	t.Helper()
	config, err := cfg.Open(cfg.Default)
	if err != nil {
		t.Fatal(err)
	}
	setup, err := config.StreamSetup(cfg.DefaultRadius)
	if err != nil {
		t.Fatal(err)
	}
	return Bench{Setup: setup, Settings: pipeline.DefaultSettings(), Weights: weightfile.Stored}
}

// The goals are set for twenty rooms and more, which rosar score runs. These
// are the first of those that the defaults were chosen on, and guard against decline.
func TestRandomRoomsMeetTheGoals(t *testing.T) {
	var table Table
	bench := defaultBench(t)
	for seed := uint64(1); seed <= 4; seed++ {
		if err := table.AddScene(t.Context(), bench, scene.Random(seed), seed, seed <= 2); err != nil {
			t.Fatal(err)
		}
	}
	text := table.Markdown()
	if strings.Count(text, ": met") != 5 || table.Parked.Floor.Share() < 0.5 {
		t.Error("\n" + text)
	}
}

func TestDemoRoomIsMappedWell(t *testing.T) {
	s, err := scene.Load("room")
	if err != nil {
		t.Fatal(err)
	}
	v, err := defaultBench(t).Parked(t.Context(), s, 1)
	if err != nil {
		t.Fatal(err)
	}
	if v.Precision.Share() < 0.98 || v.Recall.Share() < 0.95 || v.FalseFree.Hits > 0 || v.Floor.Share() < 0.8 {
		t.Errorf("got %+v", v.Scores)
	}
}

func TestBenchStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := defaultBench(t).Noise(ctx, 1000, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
