package pipeline

import (
	"math"
	"slices"
	"testing"
	"time"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
	"rosar/internal/sim/scene"
)

func TestThePoseOutlastsNewSettingsAndADroppedTurnButNotALoop(t *testing.T) {
	const speed = 0.15
	room := scene.RandomRoom(3)
	room.Rover.Drive = []scene.Leg{{Speed: speed}}
	r, err := scene.NewRenderer(room, paper.Rig, 1)
	if err != nil {
		t.Fatal(err)
	}
	p := configured(t, near(), weightfile.Stored)
	var last mapping.Odometry
	var first, stamp int64
	var restarts, lost int
	var grid *mapping.Grid
	play := func(from, to time.Duration, withChirps bool) {
		for at := from; at < to; at += 20 * time.Millisecond {
			p.Odometry(pose.Stamped{Time: int64(at), Pose: r.Odometry(at)})
		}
		if !withChirps {
			return
		}
		err := p.Push(t.Context(), r.Record(scene.Spin{}, from, to), func(f *Frame) error {
			last, stamp, grid = f.Odometry, f.Rotation.End(), f.Fused.Grid()
			if last.Restarted {
				first, restarts = stamp, restarts+1
			}
			if last.Lost {
				lost++
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	play(0, 2100*time.Millisecond, true)
	coarser := near()
	coarser.Occupancy.Resolution = 0.06
	if err := p.Apply(coarser); err != nil {
		t.Fatal(err)
	}
	play(2100*time.Millisecond, 3100*time.Millisecond, true)
	play(3100*time.Millisecond, 5*time.Second, false)
	play(5*time.Second, 6200*time.Millisecond, true)
	want := speed * float64(stamp-first) / 1e9
	if restarts != 1 || lost > 0 || want < 0.7 || math.Hypot(last.Pose.X-want, last.Pose.Y) > 0.02 {
		t.Errorf("%d restarts, %d lost, at %.3f after %.3f m", restarts, lost, last.Pose, want)
	}
	if grid.Resolution != 0.04 || !slices.Contains(grid.Cells, occupancy.Occupied) || !slices.Contains(grid.Cells, occupancy.Free) {
		t.Errorf("the map of %g m cells lacks obstacles or floor", grid.Resolution)
	}
	play(0, 1100*time.Millisecond, true)
	if restarts != 2 || last.Pose != (pose.Pose{}) || grid.Resolution != 0.06 {
		t.Errorf("%d restarts, at %.3f, with cells of %g m", restarts, last.Pose, grid.Resolution)
	}
}

func TestACoveredRadarCallsNothingFree(t *testing.T) {
	room := scene.RandomRoom(3)
	void := scene.Empty()
	void.Radar.Noise = room.Radar.Noise
	p := configured(t, near(), weightfile.Stored)
	var lost, free bool
	for i, s := range []*scene.Scene{room, void} {
		r, err := scene.NewRenderer(s, paper.Rig, 1)
		if err != nil {
			t.Fatal(err)
		}
		from := time.Duration(i) * 3100 * time.Millisecond
		err = p.Push(t.Context(), r.Record(scene.Spin{}, from, from+3100*time.Millisecond), func(f *Frame) error {
			lost, free = f.Odometry.Lost, slices.Contains(f.Map.Cells, occupancy.Free)
			return nil
		})
		if covered := s == void; err != nil || lost != covered || free == covered {
			t.Fatalf("covered %v: lost %v, free space %v, error %v", covered, lost, free, err)
		}
	}
}
