package pipeline

import (
	"errors"
	"math"
	"math/cmplx"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
	"rosar/internal/sar/weights"
	"rosar/internal/sim/scene"
)

var paper = sensor.Setup{Rig: sensor.Paper(), Timing: scene.StockTiming}

// point returns a scene with one reflector, 2 m out at a bearing in degrees.
func point(bearing, noise float64) *scene.Scene {
	s := scene.Empty()
	sin, cos := math.Sincos(bearing * math.Pi / 180)
	s.Reflectors, s.Radar.Noise = []scene.Reflector{{At: scene.Point{X: 2 * cos, Y: 2 * sin}}}, noise
	return s
}

func record(tb testing.TB, s *scene.Scene, spin scene.Spin, turns int) *sweep.Block {
	tb.Helper()
	r, err := scene.NewRenderer(s, paper.Rig, 1)
	if err != nil {
		tb.Fatal(err)
	}
	return r.Turns(spin, turns)
}

func near() Settings {
	s := DefaultSettings()
	s.MaxRange = 3
	return s
}

// run images a block and returns one measurement of each frame.
func run[T any](t *testing.T, settings Settings, block *sweep.Block, measure func(*Frame) T) (results []T) {
	t.Helper()
	src := stream.Replay(stream.Traits{Timed: true}, stream.Event{Setup: &paper}, stream.Event{Block: block})
	err := Run(t.Context(), src, settings, weightfile.Stored, nil, func(f *Frame) error {
		results = append(results, measure(f))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func sidelobe(f *Frame) float64 {
	return polar.Measure(f.Image, f.Peaks(1)[0], polar.DefaultGuard).SidelobeDB
}

func TestFillingRestoresTheSidelobesBehindAGap(t *testing.T) {
	// The second turn has a gap at 98°.
	block := record(t, point(98, 0), scene.Spin{Timing: scene.StockTiming}, 2)
	settings := near()
	filled := run(t, settings, block, sidelobe)[1]
	settings.FillGaps = false
	if gappy := run(t, settings, block, sidelobe)[1]; filled > -33 || gappy < filled+3 {
		t.Errorf("sidelobes %.1f dB filled, %.1f dB not", filled, gappy)
	}
}

func TestAveragingLowersNoiseAndSurvivesAPhaseStep(t *testing.T) {
	block := record(t, point(40, 60), scene.Spin{}, 4)
	for i := len(block.IQ) / 2; i < len(block.IQ); i++ {
		block.IQ[i] = -block.IQ[i]
	}
	settings := near()
	settings.Average = 4
	type levels struct{ peak, noise float64 }
	got := run(t, settings, block, func(f *Frame) (l levels) {
		for _, p := range f.Image.Pixels[(f.Image.Rows-15)*f.Image.Cols:] {
			l.noise += math.Pow(cmplx.Abs(complex128(p)), 2)
		}
		return levels{f.Peaks(1)[0].Amplitude, l.noise}
	})
	if gain := 10 * math.Log10(got[0].noise/got[3].noise); math.Abs(gain-6) > 0.7 || math.Abs(got[3].peak/got[0].peak-1) > 0.05 {
		t.Errorf("noise fell by %.1f dB, and the peak went from %g to %g", gain, got[0].peak, got[3].peak)
	}
}

func TestCalibrationReplacesTheRigsOwn(t *testing.T) {
	block := record(t, point(40, 0), scene.Spin{}, 1)
	settings := near()
	settings.Calibration = sensor.Calibration{Radius: 0.145, RangeBias: 0.1, Angle: sensor.AngleError{TimeOffset: 0.01}}
	peak := run(t, settings, block, func(f *Frame) polar.Peak { return f.Peaks(1)[0] })[0]
	if math.Abs(peak.Range-1.9) > 0.01 || math.Abs(peak.Azimuth*180/math.Pi-43.6) > 0.1 {
		t.Errorf("the peak is at %.3f m, %.2f°", peak.Range, peak.Azimuth*180/math.Pi)
	}
}

func TestTooFewChirpsNameTheSpeedThatWouldDo(t *testing.T) {
	warnings := func(rpm float64) []string {
		block := record(t, point(40, 0), scene.Spin{RPM: rpm}, 1)
		return run(t, near(), block, func(f *Frame) []string { return slices.Clone(f.Warnings) })[0]
	}
	if got := warnings(75); len(got) != 1 || !strings.Contains(got[0], "turn at 63") {
		t.Errorf("at 75 RPM: %q", got)
	}
	if got := warnings(63); len(got) != 0 {
		t.Errorf("at 63 RPM: %q", got)
	}
}

func TestMotionWithoutOdometryIsFlagged(t *testing.T) {
	for speed, want := range map[float64]egomotion.State{0: egomotion.Unknown, 0.05: egomotion.Uncompensated} {
		room := scene.RandomRoom(3)
		room.Rover.Drive = []scene.Leg{{Speed: speed}}
		block := record(t, room, scene.Spin{Timing: scene.StockTiming}, 2)
		settings := near()
		settings.MaxRange = 5
		got := run(t, settings, block, func(f *Frame) Frame { return *f })[1]
		if got.Motion != want || (len(got.Warnings) > 0) != (speed > 0) {
			t.Errorf("at %g m/s: %v, %q", speed, got.Motion, got.Warnings)
		}
	}
}

func configured(tb testing.TB, settings Settings, find weights.Source) *Pipeline {
	tb.Helper()
	p, err := New(settings, stream.Traits{Timed: true}, find)
	if err == nil {
		tb.Cleanup(p.Close)
		err = p.Configure(paper)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func last(t *testing.T, p *Pipeline, block *sweep.Block) (frame Frame) {
	t.Helper()
	keep := func(f *Frame) error { frame = *f; return nil }
	if err := errors.Join(p.Push(t.Context(), block, keep), p.Flush(t.Context(), keep)); err != nil {
		t.Fatal(err)
	}
	return frame
}

func TestBackProjectionStandsInUntilThereAreWeights(t *testing.T) {
	designing := true
	p := configured(t, near(), func(q weights.Query) (weights.Found, error) {
		if designing {
			return weights.Found{Origin: "not yet"}, nil
		}
		return weightfile.Stored(q)
	})
	block := record(t, point(40, 0), scene.Spin{}, 1)
	if f := last(t, p, block); f.Method != imaging.FFTBPA || !slices.Equal(f.Warnings, []string{"imaging with fft-bpa: not yet"}) {
		t.Errorf("meanwhile: %s, %q", f.Method, f.Warnings)
	}
	designing = false
	if err := p.Apply(near()); err != nil {
		t.Fatal(err)
	}
	if f := last(t, p, block); f.Method != imaging.FFTSAS || len(f.Warnings) > 0 {
		t.Errorf("afterwards: %s, %q", f.Method, f.Warnings)
	}
}

func TestRefusedSettingsLeaveTheOldOnes(t *testing.T) {
	p := configured(t, near(), weightfile.Stored)
	shipped, err := weightfile.Stored(weights.Query{Rig: paper.Rig})
	if err != nil {
		t.Fatal(err)
	}
	misfit := near()
	misfit.Weights, misfit.Calibration.Radius = filepath.Join(t.TempDir(), "weights.json"), 0.16
	if err := weightfile.Save(misfit.Weights, shipped.Set); err != nil {
		t.Fatal(err)
	}
	if err := p.Apply(misfit); !errors.Is(err, weights.ErrMisfit) {
		t.Errorf("weights for another arm: %v", err)
	}
	if f := last(t, p, record(t, point(40, 0), scene.Spin{}, 1)); f.Setup.Rig.Radius != 0.145 || f.Method != imaging.FFTSAS {
		t.Errorf("imaged by %s with an arm of %g m", f.Method, f.Setup.Rig.Radius)
	}
}

func TestChirpsOfAnotherRigAreRefused(t *testing.T) {
	p := configured(t, near(), weightfile.Stored)
	for name, block := range map[string]*sweep.Block{
		"length": {Chirps: make([]sweep.Chirp, 1), IQ: make([]int16, 8)},
		"slot":   {Chirps: []sweep.Chirp{{Slot: 1}}, IQ: make([]int16, paper.Rig.ChirpWords())},
	} {
		if err := p.Push(t.Context(), block, nil); err == nil || !strings.Contains(err.Error(), "same radar") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAWarmPipelineDoesNotAllocate(t *testing.T) {
	for speed, want := range map[float64]egomotion.State{0: egomotion.Parked, 0.1: egomotion.Moving} {
		room := scene.RandomRoom(3)
		room.Rover.Drive = []scene.Leg{{Speed: speed}}
		r, err := scene.NewRenderer(room, paper.Rig, 1)
		if err != nil {
			t.Fatal(err)
		}
		const warm, measured = 4, 3
		var blocks []*sweep.Block
		for i := range time.Duration(warm + 1 + measured) {
			blocks = append(blocks, r.Record(scene.Spin{}, i*time.Second, (i+1)*time.Second))
		}
		p, next, frames := configured(t, near(), weightfile.Stored), 0, 0
		emit := func(f *Frame) error {
			if f.Motion == want {
				frames++
			}
			return nil
		}
		turn := func() {
			for at := time.Duration(next) * time.Second; at < time.Duration(next+1)*time.Second; at += 20 * time.Millisecond {
				p.Odometry(pose.Stamped{Time: int64(at), Pose: r.Odometry(at)})
			}
			if err := p.Push(t.Context(), blocks[next], emit); err != nil {
				t.Fatal(err)
			}
			next++
		}
		for range warm {
			turn()
		}
		if n := testing.AllocsPerRun(measured, turn); n != 0 || frames != warm+measured {
			t.Errorf("%v: %g allocations a rotation, in %d frames", want, n, frames)
		}
	}
}

func TestAnArmThatStopsAndGoesSeesNoMovers(t *testing.T) {
	smooth, stepped := record(t, scene.RandomRoom(1), scene.Spin{}, 1), new(sweep.Block)
	for i := range 4 * len(smooth.Chirps) {
		stepped.Append(sweep.Chirp{Time: int64(i) * 1e6, Angle: smooth.Chirps[i/4].Angle}, smooth.Samples(i/4))
	}
	if got := run(t, near(), stepped, func(f *Frame) int { return len(f.Withheld) }); !slices.Equal(got, []int{0}) {
		t.Errorf("the rotations withhold %v regions", got)
	}
}

func TestZeroThreadsAreAllCores(t *testing.T) {
	settings := near()
	settings.Threads = 0
	if got := configured(t, settings, weightfile.Stored).plan.pool.Size(); got != runtime.GOMAXPROCS(0) {
		t.Errorf("%d workers on %d cores", got, runtime.GOMAXPROCS(0))
	}
}
