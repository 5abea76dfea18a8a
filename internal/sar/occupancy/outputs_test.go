package occupancy

import (
	"math"
	"slices"
	"strings"
	"testing"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

func TestCellsAndRays(t *testing.T) {
	opts := DefaultOptions()
	opts.Footprint = []float64{0.3, 0.3, -0.7, 0.3, -0.7, -0.3, 0.3, -0.3}
	c := newChain(t, sensor.Paper(), imaging.Options{Method: imaging.FFTBPA, Window: imaging.Hann}, opts)
	r := c.see(wholeTurn()[:600], 5,
		target(2, 30, 500), target(7, 60, 500), target(9.3, 120, 500), target(0.6, 190, 500), target(0.325, 90, 500))
	for name, c := range map[string]struct {
		rangeM, degrees float64
		want            int8
	}{
		"before a return":             {1.9, 30, Free},
		"the return":                  {2, 30, Occupied},
		"behind it":                   {3, 30, Unknown},
		"beside its shadow":           {3, 34, Free},
		"no return, past open range":  {5, 45, Unknown},
		"before a far return":         {6.8, 60, Free},
		"past the IF filter's edge":   {9.1, 120, Unknown},
		"blind zone":                  {0.32, 10, Unknown},
		"the rover's own reflector":   {0.6, 190, Unknown},
		"past the rover's reflector":  {1, 190, Free},
		"behind a return too close":   {1, 90, Unknown},
		"where the sweep did not get": {1, 315, Unknown},
		"off the map":                 {50, 0, Unknown},
	} {
		if got := cellAt(r, c.rangeM, c.degrees); got != c.want {
			t.Errorf("%s: %d, want %d", name, got, c.want)
		}
	}
	for degrees, want := range map[float64]float64{30: 2, 60: 7, 120: 9.3, 45: math.Inf(1), 190: math.Inf(1), 90: math.Inf(-1),
		315: math.NaN()} {
		if got := rayAt(r, degrees); got != want && !(math.Abs(got-want) < 0.01) && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("the ray at %g° is %g, want %g", degrees, got, want)
		}
	}
	if x, y := r.Map.Centre(len(r.Map.Cells) / 2); math.Hypot(x, y) > 1e-9 || len(r.Scan.Ranges) != opts.Rays {
		t.Errorf("the map's middle is at (%g, %g), and there are %d rays", x, y, len(r.Scan.Ranges))
	}
}

func TestGlassIsNotTakenForADoorway(t *testing.T) {
	s := scene.Empty()
	s.Walls = []scene.Wall{
		{Points: []scene.Point{{X: 2, Y: 1}, {X: 2, Y: -2}, {X: -2, Y: -2}, {X: -2, Y: 2.5}, {X: 2, Y: 2.5}, {X: 2, Y: 2}},
			Material: scene.Rough},
		{Points: []scene.Point{{X: 2, Y: 1}, {X: 2, Y: 2}}, Material: scene.Material{Backscatter: -100, Reflection: 0.1}},
	}
	rot, bold := render(t, s), DefaultOptions()
	bold.Cautious = false
	if got := paperChain(t, imaging.FFTBPA, bold).run(rot).Map.At(2.4, 1.8); got != Free {
		t.Errorf("without caution the cell behind the glass is %d, so this test shows nothing", got)
	}
	m := paperChain(t, imaging.FFTBPA, DefaultOptions()).run(rot).Map
	if before, on, behind := m.At(1.2, 0.9), m.At(2, 1.5), m.At(2.4, 1.8); before != Free || on != Unknown || behind != Unknown {
		t.Errorf("cells before, on and behind the glass are %d, %d and %d", before, on, behind)
	}
}

func TestPictureHasXRightAndYUp(t *testing.T) {
	r := paperChain(t, imaging.FFTSAS, DefaultOptions()).see(wholeTurn(), 5, target(3, 30, 500), target(1.5, 200, 250))
	grey := func(rangeM, degrees float64) int {
		x, y := place(rangeM, degrees*degree)
		scale := float64(r.Picture.Rect.Dx()) / (-2 * r.Map.Origin)
		return int(r.Picture.GrayAt(int((x-r.Map.Origin)*scale), int((-y-r.Map.Origin)*scale)).Y)
	}
	// The near target is 6 dB weaker and gets 9 dB less compensation: half the span.
	far, near := grey(3, 30), grey(1.5, 200)
	if far < 230 || math.Abs(float64(near)-128) > 25 || grey(3, -30) != 0 || grey(3, 150) != 0 {
		t.Errorf("greys %d and %d, and %d and %d at the mirror images", far, near, grey(3, -30), grey(3, 150))
	}
}

func TestImagesWithoutContent(t *testing.T) {
	c := paperChain(t, imaging.FFTSAS, DefaultOptions())
	nan := float32(math.NaN())
	for name, pixel := range map[string]complex64{"zero": 0, "NaN": complex(nan, -nan), "overflowing": 1e30, "denormal": 1e-22} {
		c.see(wholeTurn(), 0, target(2, 0, 500)) // must leave no trace
		for i := range c.image.Pixels {
			c.image.Pixels[i] = pixel
		}
		r := c.Process(&c.image, Conditions{})
		if count(r.Map, Occupied) != 0 || len(r.Points) != 0 || !math.IsNaN(rayAt(r, 0)) {
			t.Errorf("%s: something was found", name)
		}
		if count(r.Map, Free) != 0 || slices.Max(r.Picture.Pix) != 0 {
			t.Errorf("%s: a dead receiver shows free space or a picture", name)
		}
	}
}

func TestRotationWithoutChirpsIsUnknown(t *testing.T) {
	c := paperChain(t, imaging.FFTBPA, DefaultOptions())
	c.see(wholeTurn(), 5, target(2, 0, 500))
	for name, chirps := range map[string][]sweep.Chirp{"none": nil, "NaN": {{Angle: math.NaN()}, {Angle: math.Inf(1)}},
		"one angle": {{Angle: 1}, {Angle: 1}}} {
		r := c.Process(&c.image, Conditions{Rotation: &sweep.Rotation{Block: sweep.Block{Chirps: chirps}}})
		if count(r.Map, Unknown) != len(r.Map.Cells) || !math.IsNaN(rayAt(r, 0)) {
			t.Errorf("%s: something is known", name)
		}
	}
}

func TestOddShapesDoNotPanic(t *testing.T) {
	short := sensor.Mono(sensor.Paper().Waveform, sensor.MinRadius)
	short.Waveform.Samples, short.Beam.FlatWidth = 8, degree
	coarse, fine := DefaultOptions(), DefaultOptions()
	coarse.Resolution, coarse.Rays, coarse.PictureSize, coarse.Bridge, coarse.BlindZone, coarse.Footprint = 1, 8, 16, 2, 0, nil
	coarse.FalseAlarmRate, coarse.SidelobeMargin = 1e-2, -20
	fine.Resolution, fine.Rays, fine.Bridge, fine.RangeExponent = 0.01, 16384, 0, 6
	for _, rig := range []sensor.Rig{sensor.Paper(), short} {
		for _, size := range [][2]int{{1, 1}, {3, 2}, {5, 13}, {40, 75}, {30, 1601}} {
			img := polar.New(polar.Grid{RangeStep: 0.03, Rows: size[0], Cols: size[1]})
			for i := range img.Pixels {
				img.Pixels[i] = complex(float32(math.Pow(1e4, math.Sin(float64(i*i)))), 0)
			}
			for _, opts := range []Options{coarse, fine} {
				m, err := New(rig, img.Grid, imaging.Options{}, opts)
				if err != nil {
					t.Fatal(err)
				}
				for _, rot := range []*sweep.Rotation{nil, imagingtest.Rotation(rig, wholeTurn()[:300], nil, 0)} {
					r := m.Process(img, Conditions{Rotation: rot})
					if count(r.Map, Unknown)+count(r.Map, Free)+count(r.Map, Occupied) != r.Map.Size*r.Map.Size {
						t.Errorf("grid %v: a cell has an invalid value", size)
					}
				}
			}
		}
	}
}

func TestNewRefuses(t *testing.T) {
	for want, change := range map[string]func(*Options, *polar.Grid){
		"detect.false_alarm_rate is 0": func(o *Options, _ *polar.Grid) { o.FalseAlarmRate = 0 },
		"map.resolution is NaN":        func(o *Options, _ *polar.Grid) { o.Resolution = math.NaN() },
		"scan.rays is -1":              func(o *Options, _ *polar.Grid) { o.Rays = -1 },
		"has 3 numbers":                func(o *Options, _ *polar.Grid) { o.Footprint = []float64{1, 2, 3} },
		"give metres":                  func(o *Options, _ *polar.Grid) { o.Footprint[0] = 300 },
		"raise map.resolution":         func(_ *Options, g *polar.Grid) { g.RangeStep = 1 },
		"is empty":                     func(_ *Options, g *polar.Grid) { g.Cols = 0 },
	} {
		opts, grid := DefaultOptions(), polar.Grid{RangeStep: 0.02, Rows: 100, Cols: 100}
		change(&opts, &grid)
		if _, err := New(sensor.Paper(), grid, imaging.Options{}, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestParametersReachTheOptions(t *testing.T) {
	opts := DefaultOptions()
	var set param.Set
	opts.Declare(&set)
	for _, assignment := range []string{"map.resolution=0.1", "scan.rays=360", "map.cautious=false", "detect.footprint=[]"} {
		if err := paramfile.Assign(&set, assignment); err != nil {
			t.Fatal(err)
		}
	}
	if opts.Resolution != 0.1 || opts.Rays != 360 || opts.Cautious || len(opts.Footprint) != 0 || opts.Validate() != nil {
		t.Errorf("got %+v", opts)
	}
}

func TestProcessDoesNotAllocate(t *testing.T) {
	c, rot := paperChain(t, imaging.FFTSAS, DefaultOptions()), render(t, scene.RandomRoom(1))
	c.run(rot)
	if n := testing.AllocsPerRun(2, func() { c.Process(&c.image, Conditions{Rotation: rot}) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func BenchmarkProcess(b *testing.B) {
	s, err := scene.Load("room")
	if err != nil {
		b.Fatal(err)
	}
	s.Radar.Leakage = nil
	rot := render(b, s)
	for name, maxRange := range map[string]float64{"4.96 m": 4.96, "9.52 m": 0} {
		made := imaging.Options{Method: imaging.FFTSAS, Window: imaging.Hann, MaxRange: maxRange}
		c := newChain(b, sensor.Paper(), made, DefaultOptions())
		c.run(rot)
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				c.Process(&c.image, Conditions{Rotation: rot})
			}
		})
		b.Run(name+" plan", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := New(c.rig, c.view.grid, made, DefaultOptions()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
