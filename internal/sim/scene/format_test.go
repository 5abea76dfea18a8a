package scene

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/pose"
	"rosar/internal/sim/route"
)

func TestFormat1GivesTheSamplesThatItDid(t *testing.T) {
	s, err := Load("testdata/format1.yaml")
	if err != nil {
		t.Fatal(err)
	}
	config, err := cfg.Open("dca1000")
	if err != nil {
		t.Fatal(err)
	}
	setup, err := config.Setup(0.145)
	if err != nil {
		t.Fatal(err)
	}
	raw, err := os.ReadFile("testdata/format1.bin")
	if err != nil {
		t.Fatal(err)
	}
	got := mustRender(t, s, setup.Rig).Record(Spin{Timing: setup.Timing}, 0, 20*time.Millisecond).IQ
	if 2*len(got) != len(raw) {
		t.Fatalf("%d words, want %d", len(got), len(raw)/2)
	}
	var worst, loudest float64
	for i, word := range got {
		// The file has Q0 Q1 I0 I1.
		want := float64(int16(binary.LittleEndian.Uint16(raw[2*(i&^3+[]int{2, 0, 3, 1}[i&3]):])))
		worst, loudest = max(worst, math.Abs(float64(word)-want)), max(loudest, want)
	}
	if worst > 2 || loudest < 2000 {
		t.Errorf("a sample differs by %g counts, of up to %g", worst, loudest)
	}
}

const everyNewKey = `format: 2
antenna_height: 0.3
floor: {sigma0_db: -18, reflection: 0.5}
walls:
  - points: [[0, 1], [2, 1]]
  - {sigma0_db: -40, points: [[0, 2], [2, 2]], material: glass, bottom: 0.9, top: 2, reflection: 0.3, transmission: 0.1}
polygons:
  - points: [[3, 0], [4, 0], [4, 1]]
people:
  - {at: [1, -1], velocity: [0.5, 0]}
  - route: {points: [[0, -2], [4, -2]], speed: 1, loop: true}
rover:
  route: {points: [[0, 0], [0, -3]], speed: 0.4, acceleration: 1, turn_rate: 0.5, wait: 2}
  odometry: none
  shake: 0.001
  shakes_parked: true
radar:
  leakage: []
  spurs: [{frequency: 0.5, level_db: 10}]
  beam_exponent: 2
  ghost: 0.1
  gain_mismatch_db: 2
  phase_mismatch_deg: 40
  drift_deg: 1
  ripple: 0.2
  angle_error_deg: 2
  angle_jitter_deg: 3
  upside_down: true
`

func TestFormat2ReadsEveryKey(t *testing.T) {
	got, err := Parse(everyNewKey)
	if err != nil {
		t.Fatal(err)
	}
	want := &Scene{
		Height: 0.3, Floor: &Floor{-18, 0.5},
		Walls: []Wall{
			{Points: []Point{{0, 1}, {2, 1}}, Top: 2.5, Material: Plasterboard},
			{Points: []Point{{0, 2}, {2, 2}}, Bottom: 0.9, Top: 2, Material: Material{-40, 0.3, 0.1, true}},
			{Points: []Point{{3, 0}, {4, 0}, {4, 1}}, Closed: true, Top: 0.8, Material: Upholstery},
		},
		People: []Person{{At: Point{1, -1}, Velocity: Point{X: 0.5}}, {}},
		Rover:  Rover{Odometry: OdometryError{None: true}, Shake: 0.001, ShakesParked: true},
		Radar: Radar{
			Gain: 2000, Noise: 20, Filter: true, Spurs: []Spur{{0.5, 10}}, BeamExponent: 2, Ghost: 0.1, GainMismatch: 2,
			PhaseMismatch: 40 * degree, Drift: degree, Ripple: 0.2, AngleError: 2 * degree, AngleJitter: 3 * degree, UpsideDown: true,
		},
	}
	if diff := cmp.Diff(want, got, nearly, cmpopts.IgnoreTypes(&route.Route{})); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(pose.Pose{Y: -3, Yaw: -math.Pi / 2}, got.Rover.Pose(time.Minute), nearly); diff != "" {
		t.Error(diff)
	}
	waiting, _ := got.Rover.Twist(time.Second)
	cruising, _ := got.Rover.Twist(5 * time.Second)
	_, walking := got.People[1].State(2 * time.Second)
	if diff := cmp.Diff([]float64{0, 0.4, 1}, []float64{waiting, cruising, walking.X}, nearly); diff != "" {
		t.Error(diff)
	}
	if s, err := Parse("format: 2\nfloor: none\n"); err != nil || s.Floor != nil || !cmp.Equal(s.Radar, IWR6843ISK()) {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestFormat2Refuses(t *testing.T) {
	const line = "points: [[0, 0], [1, 0]]"
	for text, want := range map[string]string{
		"people: []":                      `"people" needs ` + "`format: 2`",
		"walls: [{top: 2, " + line + "}]": `"top" needs`,
		"format: 2\nwalls: [{backscatter_db: -20, " + line + "}]":        "sigma0_db",
		"format: 2\nwalls: [{material: rough, " + line + "}]":            "format 2 has brick",
		"format: 2\nwalls: [{top: 0, " + line + "}]":                     "above the bottom",
		"format: 2\nwalls: [{bottom: 3, " + line + "}]":                  "top in metres is 2.5",
		"format: 2\nwalls: [{top: 250, " + line + "}]":                   "top in metres",
		"format: 2\nantenna_height: 45":                                  "antenna_height in metres",
		"format: 2\nantenna_height: 0":                                   "above a floor",
		"format: 2\npeople: [{velocity: [1, 0]}]":                        "either `at`",
		"format: 2\npeople: [{at: [0, 0], route: {" + line + "}}]":       "either `at`",
		"format: 2\nrover: {route: {points: [[0, 0]]}}":                  "two waypoints",
		"format: 2\nrover: {route: {" + line + "}, start: {}}":           "remove `start`",
		"format: 2\nrover: {route: {" + line + "}, drive: [{speed: 1}]}": "both a route and a drive",
		"format: 2\nrover: {shake: 0.5}":                                 "shake in metres",
		"format: 2\nplan: {map: absent.yaml}":                            "absent.yaml",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}

const mapYAML = `image: map.pgm
mode: trinary
resolution: 0.1
origin: [10, 20, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
`

// writeMap leaves the map of a room 3 by 2 m, with unknown space about it, and returns its folder.
func writeMap(t testing.TB, files map[string]string) string {
	t.Helper()
	const width, height = 36, 26
	image := []byte("P5\n# a comment\n36 26\n255\n")
	for i := range width * height {
		edge := min(i%width, width-1-i%width, i/width, height-1-i/width)
		image = append(image, []byte{205, 205, 0, 254}[min(edge, 3)])
	}
	files["map.pgm"] = string(image)
	folder := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestMapIsAScene(t *testing.T) {
	folder := writeMap(t, map[string]string{
		"map.yaml":   mapYAML + "made_by: someone\n",
		"scene.yaml": "format: 2\nplan: {map: map.yaml, material: brick, top: 3}\nrover: {start: {at: [11, 21]}}\n",
	})
	for name, want := range map[string]Wall{"map.yaml": {Top: Ceiling, Material: Plasterboard}, "scene.yaml": {Top: 3, Material: Brick}} {
		s, err := Load(filepath.Join(folder, name))
		if err != nil {
			t.Fatal(err)
		}
		if len(s.Walls) != 4 || s.Walls[0].Top != want.Top || s.Walls[0].Material != want.Material || s.Floor == nil {
			t.Fatalf("%s: got %+v", name, s.Walls)
		}
		survey, start := s.Survey(), Point{s.Rover.Start.X, s.Rover.Start.Y}
		for _, onWall := range []Point{{10.3, 21}, {13.3, 21}, {12, 20.3}, {12, 22.3}} {
			if miss := survey.Clearance(onWall); miss > 0.01 {
				t.Errorf("%s: the wall at %v is %.3f m off", name, onWall, miss)
			}
		}
		if survey.Clearance(start) < 0.6 || !survey.Sees(start, Point{12, 21}) || name == "scene.yaml" && start != (Point{11, 21}) {
			t.Errorf("%s: the rover starts at %v", name, start)
		}
	}
}

func TestMapRefuses(t *testing.T) {
	for want, change := range map[string][2]string{
		`"resolution" is missing`: {"resolution: 0.1", ""},
		"[x, y, yaw]":             {"20, 0]", "20]"},
		"0.001 to 1":              {"0.1\n", "50\n"},
		"negate is 0 or 1":        {"negate: 0", "negate: 2"},
		"check its negate":        {"negate: 0", "negate: true"},
		"trinary, scale or raw":   {"trinary", "binary"},
		"must rise":               {"0.65", "65"},
		"absent.pgm":              {"map.pgm", "absent.pgm"},
		"save it as PGM":          {"map.pgm", "map.yaml"},
		"is not a file":           {"map.pgm", "."},
		"x in metres":             {"[10,", "[5000,"},
	} {
		folder := writeMap(t, map[string]string{"map.yaml": strings.Replace(mapYAML, change[0], change[1], 1)})
		if _, err := Load(filepath.Join(folder, "map.yaml")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

const truthYAML = `antenna_height: 0.45
start_ns: 1767225600000000001
faces:
- {kind: wall, points: [[-2, -2], [2, -2]], bottom: 0, top: 2.5, sigma0_db: -29, reflection: 0.25}
- {kind: wall, points: [[2, -2], [2, 3]], bottom: 0, top: 2.5, sigma0_db: -29, reflection: 0.25}
- {kind: low, points: [[1, 1], [1, 2]], bottom: 0, top: 0.2, sigma0_db: -20, reflection: 0}
- {kind: low, points: [[1, 2], [0, 2]], bottom: 0, top: 0.2, sigma0_db: -20, reflection: 0}
- {kind: low, points: [[0, 2], [1, 1]], bottom: 0, top: 0.2, sigma0_db: -20, reflection: 0}
posts:
- {at: [1.5, 2], rcs_db: -9}
people:
- {start: [-3, 0], velocity: [1, 0]}
path:
- [0, 0, 0, 0]
- [0.25, 0.1, 0, 0]
- [0.5, 0.2, 0, 0]
`

func TestLoadTruth(t *testing.T) {
	path := filepath.Join(writeMap(t, map[string]string{"truth.yaml": truthYAML}), "truth.yaml")
	s, epoch, err := LoadTruth(path)
	if err != nil {
		t.Fatal(err)
	}
	if epoch != 1767225600000000001 || len(s.Walls) != 3 || len(s.Reflectors) != 1 || len(s.People) != 1 {
		t.Fatalf("got %d and %+v", epoch, s)
	}
	driven := s.Rover.Axis(400 * time.Millisecond).X
	if s.Walls[2].Kind(s.Height) != KindLow || !s.Survey().Covered(Point{0.8, 1.8}) || math.Abs(driven-0.16) > 1e-9 {
		t.Errorf("got %+v", s)
	}
	for want, change := range map[string][2]string{
		"rise evenly": {"[0.25,", "[0.3,"}, "its kind is": {"low", "tree"}, "whole number": {"001", ".5"},
	} {
		root, err := document(strings.Replace(truthYAML, change[0], change[1], 1))
		if err != nil {
			t.Fatal(err)
		}
		if _, _, err := readTruth(root); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func FuzzTruth(f *testing.F) {
	f.Add(truthYAML)
	f.Fuzz(func(t *testing.T, text string) {
		root, err := document(text)
		if err != nil {
			return
		}
		if s, _, err := readTruth(root); err == nil && math.IsNaN(s.Rover.Axis(time.Second).X) {
			t.Error("the path is not a number")
		}
	})
}

func TestShippedToursKeepClear(t *testing.T) {
	for _, name := range Shipped() {
		s, err := Load(name)
		if err != nil {
			t.Fatal(err)
		}
		survey := s.Survey()
		for at := time.Duration(0); at < time.Minute; at += 100 * time.Millisecond {
			rover := s.Rover.Pose(at)
			if survey.Clearance(Point{rover.X, rover.Y}) < 0.45 {
				t.Fatalf("%s: the rover runs into something at %v", name, at)
			}
			for _, p := range s.People {
				if place, _ := p.State(at); survey.Clearance(place) < BodyRadius || place.minus(Point{rover.X, rover.Y}).norm() < 0.7 {
					t.Fatalf("%s: someone walks into something at %v", name, at)
				}
			}
		}
	}
}
