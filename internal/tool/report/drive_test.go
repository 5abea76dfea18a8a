package report

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"rosar/internal/sar/mapping"
	"rosar/internal/sar/pose"
)

func TestDriveFiles(t *testing.T) {
	path := []Waypoint{
		{Stamped: pose.Stamped{Time: 1767225600000000001, Pose: pose.Pose{X: 1, Y: -2, Yaw: 2*math.Pi + math.Pi/3}}},
		{Stamped: pose.Stamped{Time: -15e8, Pose: pose.Pose{Yaw: math.Pi / 3}}, UpsideDown: true, Lost: true},
	}
	for name, c := range map[string]struct {
		grid      mapping.Grid
		pgm, yaml string
	}{
		"oblong": {
			mapping.Grid{Cells: []int8{100, 0, 0, -1, -1, 0}, Width: 3, Height: 2, Resolution: 0.05, OriginX: -1, OriginY: 2},
			"P5\n3 2\n255\n\xcd\xcd\xfe\x00\xfe\xfe", "origin: [-1.000000, 2.000000, 0.0]\n",
		},
		"empty": {mapping.Grid{Resolution: 0.05}, "P5\n1 1\n255\n\xcd", "origin: [0.000000, 0.000000, 0.0]\n"},
	} {
		dir := t.TempDir()
		if err := WriteDrive(dir, &c.grid, path, path); err != nil {
			t.Fatal(err)
		}
		for file, want := range map[string]string{
			"map.pgm":  c.pgm,
			"map.yaml": "image: map.pgm\nmode: trinary\nresolution: 0.050000\n" + c.yaml + "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n",
			"trajectory.tum": "1767225600.000000001 1.000000 -2.000000 0.000000 0.000000000 0.000000000 0.500000000 0.866025404\n" +
				"-1.500000000 0.000000 0.000000 0.000000 0.866025404 0.500000000 0.000000000 0.000000000\n",
		} {
			if got, err := os.ReadFile(filepath.Join(dir, file)); string(got) != want {
				t.Errorf("%s: %s is %q (%v), want %q", name, file, got, err, want)
			}
		}
	}
}
