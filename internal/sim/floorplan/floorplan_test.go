package floorplan

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"rosar/internal/sar/pose"
	"rosar/internal/testenv"
)

var usual = Map{Resolution: 0.05, Occupied: 0.65, Free: 0.196, Mode: Trinary}

func encoded(t testing.TB, picture image.Image) string {
	t.Helper()
	var b bytes.Buffer
	if err := png.Encode(&b, picture); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestShadesAreReadAsNav2Does(t *testing.T) {
	const binary = "P5 2 2 255\n\x00\xfe\xcd\x64" // the top row comes first
	grey := encoded(t, &image.Gray{Pix: []byte{0, 254, 205, 100}, Stride: 2, Rect: image.Rect(0, 0, 2, 2)})
	faded := image.NewNRGBA(image.Rect(0, 0, 2, 2))
	for i, c := range []color.NRGBA{{0, 0, 0, 255}, {200, 200, 200, 255}, {255, 255, 255, 0}, {0, 0, 60, 100}} {
		faded.SetNRGBA(i%2, i/2, c)
	}
	negated, scale, raw := usual, usual, usual
	negated.Negate, scale.Mode, raw.Mode = true, Scale, Raw
	for name, c := range map[string]struct {
		m    Map
		file string
		want []Cell
	}{
		"binary PGM":   {usual, binary, []Cell{Unknown, Unknown, Occupied, Free}},
		"text PGM":     {usual, "P2\r\n# made by hand\r\n2 2 # pixels\r\n15\r\n0 15\r\n12 6", []Cell{Unknown, Unknown, Occupied, Free}},
		"16-bit PGM":   {usual, "P5 2 2 1000 \x00\x00\x03\xe8\x03\x20\x01\x90", []Cell{Unknown, Unknown, Occupied, Free}},
		"PNG":          {usual, grey, []Cell{Unknown, Unknown, Occupied, Free}},
		"negated":      {negated, binary, []Cell{Occupied, Unknown, Free, Occupied}},
		"raw":          {raw, binary, []Cell{Unknown, Occupied, Free, Unknown}},
		"alpha":        {usual, encoded(t, faded), []Cell{Unknown, Occupied, Occupied, Free}},
		"alpha, scale": {scale, encoded(t, faded), []Cell{Unknown, Unknown, Occupied, Unknown}},
	} {
		g, err := c.m.read(strings.NewReader(c.file))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if !slices.Equal(g.Cells, c.want) {
			t.Errorf("%s: got %v, want %v", name, g.Cells, c.want)
		}
	}
}

func TestBadImagesAreRefused(t *testing.T) {
	for file, want := range map[string]string{
		"P5 2 2 255\n\x00":      "cut short or damaged at pixel 2",
		"P2 1 1 15 16":          "damaged at pixel 1",
		"P5 2":                  "header is damaged",
		"P5 2 2 0 ":             "white as 0",
		"P5 100000 100000 255 ": "crop it",
		"GIF89a":                "PGM, PNG or BMP",
	} {
		if _, err := usual.read(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", file, err, want)
		}
	}
}

// slantedRoom returns a room of 4 by 3 m with a post in it, drawn at an angle, and its place in the world.
func slantedRoom(angle float64) (*Grid, pose.Pose) {
	g := &Grid{Width: 120, Height: 120, Resolution: 0.05, Origin: pose.Pose{X: 7, Y: -1, Yaw: 0.5}}
	room := g.Origin.Compose(pose.Pose{X: 3, Y: 3, Yaw: angle})
	for i := range g.Width * g.Height {
		p := g.world(r2.Vec{X: float64(i%g.Width) + 0.5, Y: float64(i/g.Width) + 0.5})
		x, y := room.Inverse().Apply(p.X, p.Y)
		switch outside := max(math.Abs(x)-2, math.Abs(y)-1.5); {
		case outside > 0.1:
			g.Cells = append(g.Cells, Unknown)
		case outside > 0 || math.Hypot(x-1, y) < 0.04:
			g.Cells = append(g.Cells, Occupied)
		default:
			g.Cells = append(g.Cells, Free)
		}
	}
	return g, room
}

func TestSlantedWallsAreStraight(t *testing.T) {
	for degrees := 0.0; degrees < 90; degrees += 5 {
		g, room := slantedRoom(degrees * math.Pi / 180)
		o, err := g.Outline()
		if err != nil {
			t.Fatal(err)
		}
		long := 0
		for _, wall := range o.Walls {
			if r2.Norm(r2.Sub(wall[0], wall[1])) > 2.5 {
				long++
			}
			for _, end := range wall {
				if x, y := room.Inverse().Apply(end.X, end.Y); math.Abs(max(math.Abs(x)-2, math.Abs(y)-1.5)) > 0.05 {
					t.Errorf("at %g° a wall ends at %.2f, %.2f", degrees, x, y)
				}
			}
		}
		if x, y := room.Apply(1, 0); long != 4 || len(o.Posts) != 1 || math.Hypot(o.Posts[0].X-x, o.Posts[0].Y-y) > 0.04 {
			t.Errorf("at %g° there are %d long walls of %d, and the posts %v", degrees, long, len(o.Walls), o.Posts)
		}
	}
}

// laserLog is three scans of a wall at x = 2, from a robot that faces it.
func laserLog() (log string) {
	for _, y := range []float64{0, 0.01, 0.02} {
		log += "ODOM 0 0 0\nFLASER 181"
		for beam := range 181 {
			log += fmt.Sprintf(" %.2f", min(2.02/max(math.Cos(float64(beam-90)*math.Pi/180), 0.01), 81.9))
		}
		log += fmt.Sprintf(" 0 %g 0 0 0 0 1.5 host 1.5\n", y)
	}
	return log
}

func TestLaserLogBecomesAGrid(t *testing.T) {
	g, driven, err := readLaser(strings.NewReader(laserLog()))
	if err != nil {
		t.Fatal(err)
	}
	for x, want := range map[float64]Cell{-1: Unknown, 1: Free, 2.02: Occupied, 3: Unknown} {
		if got := g.at(g.cell(r2.Vec{X: x, Y: 0.02})); got != want || len(driven) != 3 {
			t.Errorf("at x = %g: got %d, want %d", x, got, want)
		}
	}
	g.Sweep([]r2.Vec{{}, {X: 3}}, 0.2)
	if g.at(g.cell(r2.Vec{X: 2.02, Y: 0.1})) != Free || g.at(g.cell(r2.Vec{X: 2.5, Y: 0.3})) != Unknown {
		t.Error("sweeping does not free just the path")
	}
	for log, want := range map[string]string{"": "no FLASER", "FLASER 3 1 1": "line 1", "FLASER 2 1 1 0 0 0\nFLASER 2 1 1 9e5 9e5 0": "span"} {
		if _, _, err := readLaser(strings.NewReader(log)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", log, err, want)
		}
	}
}

// Where the beams were read in the wrong order, a building's walls would smear and cross the robot's path.
func TestRealBuildingIsSharp(t *testing.T) {
	g, driven, err := LoadLaser(testenv.Data(t, "laser", "intel-corrected.log.gz"))
	if err != nil {
		t.Fatal(err)
	}
	blocked := 0
	for _, p := range driven {
		if x, y := g.cell(p); !g.roomy(x, y, 0.1) {
			blocked++
		}
	}
	o, err := g.Outline()
	if err != nil {
		t.Fatal(err)
	}
	long := 0
	for _, wall := range o.Walls {
		if r2.Norm(r2.Sub(wall[0], wall[1])) > 2 {
			long++
		}
	}
	if blocked > len(driven)/100 || long < 40 {
		t.Errorf("%d of %d poses are blocked, and %d walls are over 2 m long", blocked, len(driven), long)
	}
}

func FuzzImage(f *testing.F) {
	f.Add("P5 4 3 255\n\x00\xfe\x00\x00\xfe\x00\xfe\x00\x00\x00\xcd\xfe")
	f.Add("P2 # c\n2 2 15 0 15 12 6")
	f.Add(encoded(f, image.NewGray(image.Rect(0, 0, 3, 3))))
	f.Fuzz(func(t *testing.T, file string) {
		g, err := usual.read(strings.NewReader(file))
		if err != nil {
			return
		}
		o, _ := g.Outline()
		for _, wall := range o.Walls {
			if !(r2.Norm(r2.Sub(wall[0], wall[1])) > 0) {
				t.Errorf("a wall from %v to %v", wall[0], wall[1])
			}
		}
	})
}

func FuzzLaser(f *testing.F) {
	f.Add("FLASER 3 1 10 2.5 0.5 -1 3.1\nFLASER 2 0 80 1 1 0")
	f.Fuzz(func(t *testing.T, log string) {
		if g, driven, err := readLaser(strings.NewReader(log)); err == nil && (len(driven) == 0 || len(g.Cells) != g.Width*g.Height) {
			t.Error("the grid is not whole")
		}
	})
}
