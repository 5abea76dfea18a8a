package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rosar/internal/sim/scene"
)

// mapBag records a scene of posts between two walls, with a rover that drives some legs and has no wheels.
func mapBag(t *testing.T, legs string, flags ...string) string {
	t.Helper()
	file, bag := filepath.Join(t.TempDir(), "scene.yaml"), filepath.Join(t.TempDir(), "bag")
	text := `format: 2
walls:
  - {points: [[-1.5, 2], [-1.5, -1], [3, -1]], material: brick}
reflectors:
  - {at: [1, 1.5], rcs_db: -15}
  - {at: [2, 0.7], rcs_db: -15}
  - {at: [-0.5, 1.2], rcs_db: -15}
rover:
  odometry: none
  drive: ` + legs + "\n"
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	mustRosar(t, append([]string{"simulate", file, "--out", bag}, flags...)...)
	return bag
}

func mapFiles(t *testing.T, dir string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func mapTrajectory(t *testing.T, dir string) (lines [][8]float64) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, "trajectory.tum"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		var v [8]float64
		if _, err := fmt.Sscan(line, &v[0], &v[1], &v[2], &v[3], &v[4], &v[5], &v[6], &v[7]); err != nil {
			t.Fatal(err)
		}
		lines = append(lines, v)
	}
	return lines
}

func TestMapADriveWithoutWheels(t *testing.T) {
	bag, out := mapBag(t, "[{speed: 0.3}]", "--cfg", "dca1000-4rx", "--turns", "4"), filepath.Join(t.TempDir(), "new")
	_, progress := mustRosar(t, "map", bag, "--out", out, "--max-range", "4")
	if names := mapFiles(t, out); !slices.Equal(names, []string{"map.pgm", "map.png", "map.yaml", "trajectory.tum"}) {
		t.Fatalf("wrote %v", names)
	}
	if !strings.Contains(progress, "rotation 0: 0s of 4s") {
		t.Errorf("no progress in %q", progress)
	}
	path := mapTrajectory(t, out)
	if last := path[len(path)-1]; len(path) != 4 || math.Hypot(last[1]-0.3*(last[0]-path[0][0]), last[2]) > 0.01 {
		t.Errorf("the trajectory is %v", path)
	}
	// The simulator reads nav2's maps. The origin is where the rover was after a turn.
	mapped, err := scene.Load(filepath.Join(out, "map.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	if off := mapped.Survey().Clearance(scene.Point{X: 0.7, Y: -1}); off > 0.06 {
		t.Errorf("the wall is %.2f m from its place", off)
	}

	t.Run("interrupted", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		root, out := newRoot(), t.TempDir()
		root.SetArgs([]string{"map", bag, "--out", out, "--max-range", "4"})
		root.SetErr(onProgress(cancel))
		if err := root.ExecuteContext(ctx); !errors.Is(err, context.Canceled) || len(mapFiles(t, out)) > 0 {
			t.Errorf("got %v, and %v", err, mapFiles(t, out))
		}
	})
}

// onProgress is a console that calls a function at each line of progress.
type onProgress func()

func (call onProgress) Write(line []byte) (int, error) {
	if strings.HasPrefix(string(line), "rotation ") {
		call()
	}
	return len(line), nil
}

func TestMapSavesAllThatImageDoesOfADamagedBag(t *testing.T) {
	cut := func(data []byte) []byte { return data[:len(data)*6/10] }
	tests := map[string]struct {
		storage, said string
		damage        func([]byte) []byte
		rotations     int
	}{
		"a cut MCAP file":   {"mcap", "not closed properly", cut, 2},
		"a cut SQLite file": {"sqlite3", "truncated or damaged", cut, 2},
		"a damaged chunk":   {"mcap", "damaged chunk", func(data []byte) []byte { clear(data[len(data)*9/10:][:100]); return data }, 3},
		"a damaged start":   {"mcap", "its start is damaged", func(data []byte) []byte { clear(data[:64]); return data }, 0},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			mustRosar(t, "simulate", "reflectors", "--turns", "4.2", "--storage", tt.storage, "--out", "bag")
			file := filepath.Join("bag", mapFiles(t, "bag")[0])
			data, err := os.ReadFile(file)
			if err == nil {
				err = os.WriteFile(file, tt.damage(data), 0o600)
			}
			if err != nil {
				t.Fatal(err)
			}
			for _, command := range []string{"image", "map"} {
				_, said, err := rosar(t, command, "bag", "--method", "fft-bpa", "--max-range", "2.5", "--out", command)
				if (err != nil) != (tt.rotations == 0) || !strings.Contains(fmt.Sprint(said, err), tt.said) {
					t.Fatalf("%s gave %v, after %q", command, err, said)
				}
			}
			if tt.rotations == 0 {
				return
			}
			if images, poses := len(mapFiles(t, "image")), len(mapTrajectory(t, "map")); images != tt.rotations || poses != images {
				t.Errorf("%d images and %d poses, want %d", images, poses, tt.rotations)
			}
			if !slices.Contains(mapFiles(t, "map"), "map.pgm") {
				t.Error("there is no map")
			}
		})
	}
}

func TestMapKeepsEveryPart(t *testing.T) {
	// One receiver cannot follow a drive without wheels, and this one ends far from all that was mapped.
	bag := mapBag(t, "[{seconds: 2.1, speed: 0}, {seconds: 3, speed: -0.3, turn_rate: 0.3}, {speed: 0}]", "--turns", "11")
	out := t.TempDir()
	_, warnings := mustRosar(t, "map", bag, "--out", out, "--max-range", "1.2")
	for _, want := range []string{"a new map begins", "the recording gave 2 maps", "track was lost in"} {
		if !strings.Contains(warnings, want) {
			t.Fatalf("no %q in %s", want, warnings)
		}
	}
	first, second := mapTrajectory(t, filepath.Join(out, "part-1")), mapTrajectory(t, filepath.Join(out, "part-2"))
	if all := mapTrajectory(t, out); len(all) != 11 || !slices.Equal(all, slices.Concat(first, second)) {
		t.Errorf("%d poses in all, and %d and %d in the parts", len(all), len(first), len(second))
	}
}

func TestMapRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("file", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]string{
		"--out o":                     "give one recording",
		"bag":                         "--out DIR",
		"bag --out file":              "is a file",
		"nowhere --out o":             "nowhere",
		"bag --out o --set nothing=1": "--set",
	} {
		if _, _, err := rosar(t, strings.Fields("map "+args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}
