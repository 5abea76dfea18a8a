package occupancy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

// without returns a whole turn less the chirps for which drop is true.
func without(drop func(chirp int) bool) []float64 {
	chirp := -1
	return slices.DeleteFunc(wholeTurn(), func(float64) bool { chirp++; return drop(chirp) })
}

func TestSidelobesAreNotObstacles(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	within := func(lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }
	// The strongest faces a frame gap.
	targets := []imagingtest.Point{
		target(within(1.4, 2), within(88, 92), 10000), target(within(0.5, 1), within(10, 50), 2000), target(within(2.4, 3.2),
			within(130, 170), 4000),
	}
	sweeps := map[string][]float64{
		"whole":        wholeTurn(),
		"frame gaps":   without(func(i int) bool { return i%204 >= 200 }),
		"3% lost":      without(func(int) bool { return rng.Float64() < 0.03 }),
		"a frame lost": without(func(i int) bool { return i >= 420 && i < 620 }),
		"half a turn":  wholeTurn()[:401],
		"turning fast": imagingtest.Angles(650, 0, -2*math.Pi, 0.02),
	}
	rotations := map[string]*sweep.Rotation{}
	for name, angles := range sweeps {
		rotations[name] = imagingtest.Rotation(sensor.Paper(), angles, targets, 0)
	}
	// The methods without "fft" give the same images as their fast twins.
	all := []imaging.Options{{Method: imaging.FFTSAS, NearestBin: true}}
	for _, method := range []imaging.Method{imaging.FFTSAS, imaging.FFTBPA, imaging.FFTRBPA} {
		for _, window := range imaging.Windows() {
			all = append(all, imaging.Options{Method: method, Window: window})
		}
	}
	for _, made := range all {
		t.Run(fmt.Sprintf("%s %s nearest=%t", made.Method, made.Window, made.NearestBin), func(t *testing.T) {
			made.MaxRange = 3.5
			c := newChain(t, sensor.Paper(), made, DefaultOptions())
			for name, rot := range rotations {
				if made.NearestBin && name != "frame gaps" { // it is slow
					continue
				}
				m := c.run(rot).Map
				stray := count(m, Occupied)
				for _, p := range targets {
					if occupiedNear(m, p.Range, p.Azimuth, 0.05) == 0 {
						t.Errorf("%s: the target at %.2f m is missing", name, p.Range)
					}
					stray -= occupiedNear(m, p.Range, p.Azimuth, 0.08)
				}
				if stray > 0 {
					t.Errorf("%s: %d cells away from the targets are occupied", name, stray)
				}
			}
		})
	}
}

func TestPointsAreInterpolated(t *testing.T) {
	targets := []imagingtest.Point{target(4.513, 359.93, 300), target(3.207, 110.31, 300), target(1.399, 205.07, 300), target(0.5, 300.1, 300)}
	for _, method := range []imaging.Method{imaging.FFTSAS, imaging.FFTBPA} {
		points := paperChain(t, method, DefaultOptions()).see(wholeTurn(), 20, targets...).Points
		if len(points) != len(targets) {
			t.Fatalf("%s: %d points: %v", method, len(points), points)
		}
		// Equal echoes come out furthest first, since range is compensated.
		for i, want := range targets {
			x, y := float64(points[i].X), float64(points[i].Y)
			level := 20*math.Log10(want.Amplitude) + 30*math.Log10(want.Range)
			if math.Abs(math.Hypot(x, y)-want.Range) > 0.005 || math.Abs(sweep.Diff(math.Atan2(y, x), want.Azimuth)) > 0.05*degree ||
				want.Range > 1 && math.Abs(float64(points[i].Intensity)-level) > 1 {
				t.Errorf("%s: got %+v for %+v at %.1f dB", method, points[i], want, level)
			}
		}
	}
}

func TestFalseAlarmRate(t *testing.T) {
	type setting struct {
		method           imaging.Method
		window           imaging.Window
		rate, resolution float64
		chirps           int
	}
	for _, s := range []setting{
		{imaging.FFTSAS, imaging.Hann, 1e-4, 0.04, 800},
		{imaging.FFTSAS, imaging.NoWindow, 1e-3, 0.04, 800},
		{imaging.FFTBPA, imaging.NoWindow, 1e-4, 0.04, 800},
		{imaging.FFTBPA, imaging.Blackman, 1e-3, 0.04, 800},
		{imaging.FFTBPA, imaging.Hann, 1e-3, 0.1, 800},
		{imaging.FFTBPA, imaging.Hann, 1e-4, 0.02, 800},
		{imaging.FFTBPA, imaging.Hann, 1e-3, 0.04, 400},
	} {
		opts := DefaultOptions()
		opts.FalseAlarmRate, opts.Resolution = s.rate, s.resolution
		c := newChain(t, sensor.Paper(), imaging.Options{Method: s.method, Window: s.window, MaxRange: 4.96}, opts)
		r, err := scene.NewRenderer(scene.Empty(), c.rig, 1)
		if err != nil {
			t.Fatal(err)
		}
		perTurn := s.rate * math.Pi * 4.94 * 4.94 / (s.resolution * s.resolution) * float64(s.chirps) / sensor.PaperChirps
		var expected, alarms float64
		for turn := 0; expected < 60; turn++ {
			rot := r.Rotation(scene.Spin{Ripple: 0.02}, turn)
			rot.Chirps, rot.IQ = rot.Chirps[:s.chirps], rot.IQ[:s.chirps*c.rig.ChirpWords()]
			expected, alarms = expected+perTurn, alarms+float64(count(c.run(rot).Map, Occupied))
		}
		t.Logf("%+v: %.2f times the stated rate", s, alarms/expected)
		if alarms < expected/2 || alarms > 2*expected {
			t.Errorf("%+v: %g false alarms, where %.0f are expected", s, alarms, expected)
		}
	}
}

func render(tb testing.TB, s *scene.Scene) *sweep.Rotation {
	tb.Helper()
	r, err := scene.NewRenderer(s, sensor.Paper(), 1)
	if err != nil {
		tb.Fatal(err)
	}
	return r.Rotation(scene.Spin{}, 0)
}

func TestRoundWallDoesNotMaskItself(t *testing.T) {
	s, wall := scene.Empty(), scene.Wall{Closed: true, Material: scene.Rough}
	for i := range 60 {
		x, y := place(2, float64(i)*6*degree)
		wall.Points = append(wall.Points, scene.Point{X: x, Y: y})
	}
	s.Walls = []scene.Wall{wall}
	rot := render(t, s)
	for _, window := range []imaging.Window{imaging.NoWindow, imaging.Hann} {
		r := newChain(t, sensor.Paper(), imaging.Options{Method: imaging.FFTSAS, Window: window, MaxRange: 3}, DefaultOptions()).run(rot)
		unsure := 0
		for degrees := 0.0; degrees < 360; degrees += 3 {
			ray := rayAt(r, degrees)
			if occupiedNear(r.Map, 2, degrees*degree, 0.1) == 0 || math.Abs(ray-2) > 0.08 || cellAt(r, 2.2, degrees) != Unknown {
				t.Errorf("window %s: the wall is open or misplaced at %g°", window, degrees)
			}
			if math.IsNaN(ray) || cellAt(r, 1.8, degrees) != Free {
				unsure++
			}
		}
		if unsure > 12 {
			t.Errorf("window %s: %d of 120 bearings are not clear to the wall", window, unsure)
		}
	}
}

func TestMirrorImageBehindAWallIsDropped(t *testing.T) {
	s := scene.Empty()
	s.Walls = []scene.Wall{{Points: []scene.Point{{X: 2, Y: -1}, {X: 2, Y: 3}}, Material: scene.Material{Backscatter: -18, Reflection: 0.3}}}
	s.Reflectors = []scene.Reflector{{At: scene.Point{X: 0.5, Y: 1.5}, RCS: -10}}
	rot, trusting := render(t, s), DefaultOptions()
	trusting.MultipathBelow = 200
	ghost := func(opts Options) int {
		return occupiedNear(paperChain(t, imaging.FFTBPA, opts).run(rot).Map, math.Hypot(3.5, 1.5), math.Atan2(1.5, 3.5), 0.1)
	}
	if kept, dropped := ghost(trusting), ghost(DefaultOptions()); kept == 0 || dropped != 0 {
		t.Errorf("the ghost has %d cells without the test for multipath and %d with it", kept, dropped)
	}
}

func TestWeakPointBehindAStrongOneIsKept(t *testing.T) {
	r := paperChain(t, imaging.FFTSAS, DefaultOptions()).see(wholeTurn(), 5, target(1.5, 40, 3000), target(3, 40, 100))
	if occupiedNear(r.Map, 3, 40*degree, 0.04) == 0 || cellAt(r, 2.2, 40) != Unknown {
		t.Error("the far point is missing, or the way to it is not unknown")
	}
}
