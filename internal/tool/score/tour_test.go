package score

import (
	"math"
	"slices"
	"strings"
	"testing"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
	"rosar/internal/sim/scene"
)

func TestALogbookWithKnownErrors(t *testing.T) {
	// The rover drives 2 m along the world's y, with a wall of 2 m on its left. It believes that it goes 1% further.
	s := scene.Empty()
	s.Rover.Start, s.Rover.Drive = pose.Pose{X: 5, Yaw: math.Pi / 2}, []scene.Leg{{Speed: 1}}
	s.Walls = []scene.Wall{{Points: []scene.Point{{X: 3.98, Y: 0}, {X: 3.98, Y: 2}}, Top: 2.5, Material: scene.Plasterboard}}
	logbook := NewLogbook(Truth{s, 0})
	centimetre := egomotion.Covariance{{0: 1e-4}, {1: 1e-4}, {2: 1e-4}}
	for i := range int64(3) {
		logbook.Note(i*1e9, mapping.Odometry{
			Pose: pose.Pose{X: 1.01 * float64(i)}, Twist: egomotion.Twist{X: 1.03}, Covariance: centimetre, TwistCovariance: centimetre,
			Restarted: i == 0, Lost: i == 1,
		})
	}
	// The map has the wall's first metre, as many false cells, and free floor elsewhere.
	g := &mapping.Grid{Cells: slices.Repeat([]int8{occupancy.Free}, 50*50), Width: 50, Height: 50, Resolution: 0.04}
	for col := range 25 {
		g.Cells[25*50+col], g.Cells[col] = occupancy.Occupied, occupancy.Occupied
	}
	d := logbook.Close(g)
	for name, pair := range map[string][2]float64{
		"speed": {d.Speed.Value(), 0.01}, "twist": {d.TwistSpeed.Value(), 0.03}, "drift": {d.WorstDrift, 0.01},
		"pose NEES": {d.Pose.NEES.Value(), 2.5 / 3}, "poses inside": {d.Pose.Inside.Share(), 1}, "twists inside": {d.Twist.Inside.Share(), 0},
		"lost": {d.Lost.Share(), 1.0 / 3}, "precision": {d.Precision.Share(), 0.5}, "recall": {d.Recall.Share(), 0.54},
		"missed": {d.MissedFree.Share(), 0.46}, "F-score": {d.FScore(), 2 * 0.5 * 0.54 / 1.04},
	} {
		if !(math.Abs(pair[0]-pair[1]) < 1e-6) {
			t.Errorf("%s is %g, want %g", name, pair[0], pair[1])
		}
	}
	var table Table
	table.AddDrive("Drive", d)
	if text := table.Markdown(); !strings.Contains(text, "| 10 mm/s | ≤ 5 mm/s: missed |") {
		t.Error(text)
	}
}
