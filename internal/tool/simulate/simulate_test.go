package simulate

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/bag"
	"rosar/internal/recording/source"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

var inMCAP = BagOptions{WriteOptions: bag.WriteOptions{Storage: bag.MCAP}}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// options is one turn with a reflector 2 m away at 90°.
func options(t *testing.T) Options {
	config, err := cfg.Shipped("dca1000")
	check(t, err)
	world := scene.Empty()
	world.Reflectors = []scene.Reflector{{At: scene.Point{Y: 2}}}
	return Options{Scene: world, Config: config, Turns: 1, RPM: 60, Ripple: 0.02, Seed: 1, Truth: sensor.Calibration{Radius: 0.145}}
}

func load(t *testing.T, path string, opts source.Options) (setup sensor.Setup, all sweep.Block) {
	t.Helper()
	opts.Warn = func(w string) { t.Error(w) }
	src, err := source.Open(path, opts)
	check(t, err)
	defer src.Close()
	for event, err := src.Next(); !errors.Is(err, io.EOF); event, err = src.Next() {
		if check(t, err); event.Setup != nil {
			setup = *event.Setup
		} else if event.Block != nil {
			all.Chirps, all.IQ = append(all.Chirps, event.Block.Chirps...), append(all.IQ, event.Block.IQ...)
		}
	}
	return setup, all
}

// strongest returns the strongest peak of each whole rotation.
func strongest(t *testing.T, setup sensor.Setup, all *sweep.Block) (peaks []polar.Peak) {
	t.Helper()
	imager, err := imaging.New(setup.Rig, imaging.Options{Method: imaging.FFTBPA, MaxRange: 3, Threads: 1})
	check(t, err)
	defer imager.Close()
	image := func(rot *sweep.Rotation) error {
		var img polar.Image
		sweep.Correct(rot, setup.Angle)
		if check(t, imager.Image(&img, rot)); rot.Whole {
			peaks = append(peaks, polar.Peaks(&img, 1, 0.5)...)
		}
		return nil
	}
	cutter := sweep.NewCutter(false)
	check(t, errors.Join(cutter.Push(all, image), cutter.Flush(image)))
	return peaks
}

func inPlace(p polar.Peak) bool {
	return math.Abs(p.Range-2) < 0.005 && math.Abs(p.Azimuth-math.Pi/2) < 0.05*math.Pi/180
}

func TestRawAndBagShowTheReflectorInEveryTurn(t *testing.T) {
	odd, err := cfg.Parse(strings.Replace(options(t).Config.Text(), " 224 ", " 225 ", 1))
	check(t, err)
	opts, dir := options(t), t.TempDir()
	opts.Turns, opts.RPM, opts.FinalRPM, opts.Config = 2, -60, -50, odd
	files, err := Raw(t.Context(), filepath.Join(dir, "r.bin"), opts)
	check(t, errors.Join(err, Bag(t.Context(), filepath.Join(dir, "b"), opts, BagOptions{inMCAP.WriteOptions, "front"})))
	for path, how := range map[string]source.Options{
		files.Samples:           {Config: files.Config, Angles: files.Angles, Radius: 0.145},
		filepath.Join(dir, "b"): {Namespace: "/front"},
	} {
		setup, all := load(t, path, how)
		if peaks := strongest(t, setup, &all); len(peaks) != 2 || !inPlace(peaks[0]) || !inPlace(peaks[1]) {
			t.Errorf("%s: %+v", path, peaks)
		}
	}
}

func TestEachInjectedErrorIsUndoneByTheSameCalibration(t *testing.T) {
	for name, truth := range map[string]sensor.Calibration{
		"arm":          {Radius: 0.135},
		"range bias":   {Radius: 0.145, RangeBias: 0.06},
		"time offset":  {Radius: 0.145, Angle: sensor.AngleError{TimeOffset: 0.03}},
		"eccentricity": {Radius: 0.145, Angle: sensor.AngleError{EccentricityCos: 0.02, EccentricitySin: -0.01}},
	} {
		t.Run(name, func(t *testing.T) {
			opts, dir := options(t), t.TempDir()
			opts.Truth, opts.StatedRadius = truth, 0.145
			check(t, Bag(t.Context(), dir, opts, inMCAP))
			stated, all := load(t, dir, source.Options{})
			before, after := strongest(t, stated, &all), strongest(t, stated.Calibrated(truth), &all)
			if len(after) != 1 || !inPlace(after[0]) || inPlace(before[0]) {
				t.Errorf("as stated: %+v, calibrated: %+v", before, after)
			}
		})
	}
}

func TestTheSeedAloneDecidesTheSamples(t *testing.T) {
	var runs [][]int16
	for _, seed := range []uint64{1, 1, 2} {
		opts, dir := options(t), t.TempDir()
		opts.Turns, opts.Seed = 0.05, seed
		check(t, Bag(t.Context(), dir, opts, inMCAP))
		_, all := load(t, dir, source.Options{})
		runs = append(runs, all.IQ)
	}
	if !slices.Equal(runs[0], runs[1]) || slices.Equal(runs[0], runs[2]) {
		t.Error("equal seeds gave different samples, or different seeds the same")
	}
}

func TestRefusedOrCancelledRunsWriteNothing(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, change := range map[string]func(*Options){
		"RPM is outside":   func(o *Options) { o.RPM = 0 },
		"would reverse":    func(o *Options) { o.FinalRPM = -60 },
		"NaN turns":        func(o *Options) { o.Turns = math.NaN() },
		"24 hours":         func(o *Options) { o.Turns = 1e9 },
		"the second chirp": func(o *Options) { o.Turns = 1e-6 },
		"as a share":       func(o *Options) { o.Ripple = 2 },
		"in metres":        func(o *Options) { o.Truth.Radius = 145 },
		"in seconds":       func(o *Options) { o.Truth.Angle.TimeOffset = 5 },
		"canceled":         func(*Options) {},
	} {
		opts, dir := options(t), t.TempDir()
		change(&opts)
		_, rawErr := Raw(cancelled, filepath.Join(dir, "r.bin"), opts)
		for _, err := range []error{rawErr, Bag(cancelled, filepath.Join(dir, "b"), opts, inMCAP)} {
			if left, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), want) || len(left) > 0 {
				t.Errorf("got %v and %v, want %s", err, left, want)
			}
		}
	}
}

func TestRawOverwritesNothing(t *testing.T) {
	for _, name := range []string{"r.bin", "r.cfg", "r.csv"} {
		dir := t.TempDir()
		check(t, os.WriteFile(filepath.Join(dir, name), []byte("mine"), 0o600))
		_, err := Raw(t.Context(), filepath.Join(dir, "r.bin"), options(t))
		if content, _ := os.ReadFile(filepath.Join(dir, name)); err == nil || string(content) != "mine" {
			t.Errorf("%s holds %.20q after %v", name, content, err)
		}
	}
}
