package scene

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"rosar/config/scenes"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
)

const everyKey = `# A comment.
format: 1
description: Küche
reflectors:
  - {at: [1, -2.5], rcs_db: 010}
walls:
  - backscatter_db: -3e1
    material: mirror
    points: [[0, 1], [2, 1]]
polygons:
  - points:
      - [3, 0]
      - [4, 0]
      - [4, +1]
    reflection: 0.1
rover:
  start: {at: [0.5, 0], yaw_deg: 90}
  mount: {at: [0.1, 0]}
  drive:
    - {seconds: 2}
    - {speed: 0.3, turn_rate: -0.2}
  reflectors: [{at: [-0.2, 0], rcs_db: -40}]
  odometry: {speed_error: 0.02, turn_error: -0.01, noise: 0.001}
radar:
  noise: 0
  filter: false
  leakage: [{distance: 0.03, amplitude: 500}]
`

func TestLoadReadsEveryKey(t *testing.T) {
	want := &Scene{
		Description: "Küche",
		Reflectors:  []Reflector{{Point{1, -2.5}, 10}},
		Walls: []Wall{
			{Points: []Point{{0, 1}, {2, 1}}, Material: Material{Backscatter: -30, Reflection: 0.4, Glazed: true}},
			{Points: []Point{{3, 0}, {4, 0}, {4, 1}}, Closed: true, Material: Material{Backscatter: -20, Reflection: 0.1}},
		},
		Rover: Rover{
			Start: pose.Pose{X: 0.5, Yaw: math.Pi / 2}, Mount: pose.Pose{X: 0.1},
			Drive:      []Leg{{Seconds: 2}, {Speed: 0.3, TurnRate: -0.2}},
			Reflectors: []Reflector{{Point{-0.2, 0}, -40}},
			Odometry:   OdometryError{SpeedError: 0.02, TurnError: -0.01, Noise: 0.001},
		},
		Radar: Radar{Gain: 2000, Leakage: []Leak{{0.03, 500}}},
	}
	for name, text := range map[string]string{
		"plain":            everyKey,
		"Windows":          "\ufeff" + strings.ReplaceAll(everyKey, "\n", "\r\n"),
		"no-break spaces":  strings.ReplaceAll(everyKey, ": ", ":\u00a0"),
		"document markers": "%YAML 1.2\n---\n" + everyKey + "...\n",
	} {
		path := filepath.Join(t.TempDir(), "scene.yaml")
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		got, err := Load(path)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"nothing":              {"# only a comment\n", "empty"},
		"a list":               {"- 1\n", "key: value"},
		"unknown key":          {"format: 1\nwals: []\n", `line 2: unknown key "wals"`},
		"unknown inner key":    {"radar: {nois: 3}\n", `unknown key "nois"`},
		"repeated key":         {"walls: []\nwalls: []\n", "already defined"},
		"repeated inner key":   {"radar: {noise: 1, noise: 2}\n", "already defined"},
		"newer format":         {"trees: []\nformat: 3\n", "newer rosar"},
		"decimal comma":        {"reflectors: [{at: [1,5, 2]}]\n", "3 numbers"},
		"unit":                 {"radar: {noise: 3 dB}\n", "without a unit"},
		"missing value":        {"radar:\n  noise:\n", "expected a number"},
		"missing place":        {"reflectors: [{rcs_db: 3}]\n", `"at" is missing`},
		"not a number":         {"radar: {noise: nan}\n", "noise is NaN"},
		"far away":             {"reflectors: [{at: [1e9, 0]}]\n", "reflector 1: x"},
		"millimetres":          {"walls: [{points: [[0, 0], [9000, 0]]}]\n", "x in metres"},
		"polygon of two":       {"polygons: [{points: [[0, 0], [1, 0]]}]\n", "a polygon 3"},
		"unknown material":     {"walls: [{material: wood, points: []}]\n", "format 1 has mirror, rough"},
		"not a boolean":        {"radar: {filter: maybe}\n", "true or false"},
		"endless first leg":    {"rover: {drive: [{speed: 1}, {speed: 0}]}\n", "needs seconds"},
		"percent for fraction": {"rover: {odometry: {speed_error: 2}}\n", "a fraction"},
		"two documents":        {"format: 1\n---\nformat: 1\n", "second YAML document"},
		"alias":                {"walls: &a []\npolygons: *a\n", "aliases"},
		"deep brackets":        {"walls: " + strings.Repeat("[", 100000), "nested too deeply"},
		"deep dashes":          {"walls:\n" + strings.Repeat("- ", 50000) + "1", "nested too deeply"},
		"endless keys":         {strings.Repeat("a: 1\n", 20000), "is this a scene file?"},
		"too large":            {strings.Repeat("#\n", MaxFileSize), "limit"},
	} {
		if _, err := Parse(c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want an error with %q", name, err, c.want)
		}
	}
}

func TestLoadByName(t *testing.T) {
	if diff := cmp.Diff([]string{"corridor", "flat", "lab", "reflectors", "room"}, Shipped()); diff != "" {
		t.Error(diff)
	}
	for _, name := range append(Shipped(), "random:7") {
		if s, err := Load(name); err != nil || s.Description == "" {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := Load("kitchen"); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "corridor") {
		t.Errorf("an unknown name gives %v", err)
	}
	if _, err := Load("random:x"); err == nil {
		t.Error("a seed that is no number was accepted")
	}
}

func FuzzParse(f *testing.F) {
	f.Add(everyKey)
	f.Add(everyNewKey)
	f.Add(mapYAML)
	f.Add("format: 2\nplan: {map: map.yaml, top: 2}\n")
	folder := writeMap(f, map[string]string{"map.yaml": mapYAML})
	for _, name := range Shipped() {
		text, err := scenes.Files.ReadFile(name + ".yaml")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(text))
	}
	rig := sensor.Paper()
	rig.Waveform.Samples = 8
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := parse(text, folder); err == nil {
			chirp(mustRender(t, s, rig), 0, 0, 0)
		}
	})
}
