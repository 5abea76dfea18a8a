package pipeline

import (
	"math"
	"slices"
	"testing"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/dsp/stats"
	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

// outcome is what a frame says of the path and the image.
type outcome struct {
	motion egomotion.State
	step   pose.Pose
	echoes []egomotion.Echo
	pixels []complex64
	early  bool
}

func (o outcome) equal(other outcome) bool {
	return o.motion == other.motion && o.step == other.step && slices.Equal(o.echoes, other.echoes) && slices.Equal(o.pixels, other.pixels)
}

// errorDB returns the energy of the difference between two images, over that of the second.
func (o outcome) errorDB(want outcome) float64 {
	var wrong, all float64
	for i, z := range want.pixels {
		wrong += stats.Power(complex128(o.pixels[i] - z))
		all += stats.Power(complex128(z))
	}
	return 10 * math.Log10(wrong/all)
}

// driveFour records three turns of the shipped four-receiver rig, without wheels.
func driveFour(t *testing.T, speed float64) (sensor.Setup, *sweep.Block) {
	t.Helper()
	config, err := cfg.Shipped("dca1000-4rx")
	if err != nil {
		t.Fatal(err)
	}
	setup, err := config.StreamSetup(cfg.DefaultRadius)
	if err != nil {
		t.Fatal(err)
	}
	room := scene.RandomRoom(3)
	room.Rover.Drive = []scene.Leg{{Speed: speed}}
	r, err := scene.NewRenderer(room, setup.Rig, 1)
	if err != nil {
		t.Fatal(err)
	}
	return setup, r.Record(scene.Spin{Timing: setup.Timing}, 0, 3050*time.Millisecond)
}

// play pushes a recording in blocks of some chirps, after prepare has had the pipeline.
func play(t *testing.T, setup sensor.Setup, all *sweep.Block, chirps, threads int, prepare func(*Pipeline)) (got []outcome) {
	t.Helper()
	settings := near()
	settings.Threads = threads
	p, err := New(settings, stream.Traits{Timed: true}, weightfile.Stored)
	if err == nil {
		defer p.Close()
		err = p.Configure(setup)
	}
	if err == nil && prepare != nil {
		prepare(p)
	}
	words := setup.Rig.ChirpWords()
	for first := 0; first < len(all.Chirps) && err == nil; first += chirps {
		end := min(first+chirps, len(all.Chirps))
		err = p.Push(t.Context(), &sweep.Block{Chirps: all.Chirps[first:end], IQ: all.IQ[first*words : end*words]}, func(f *Frame) error {
			got = append(got, outcome{f.Motion, f.Drive.Step, slices.Clone(f.Drive.Echoes), slices.Clone(f.Image.Pixels), f.PreviewTime > 0})
			return nil
		})
	}
	if err != nil || len(got) != 3 {
		t.Fatalf("%d frames, %v", len(got), err)
	}
	return got
}

func withoutPreviews(p *Pipeline) { p.cutter.Preview = nil }

func TestPreviewsChangeLittleAndBlocksAndThreadsNothing(t *testing.T) {
	// The leakage of the turn before is rounded otherwise. That moves the fitted path by micrometres, and with it every phase.
	for speed, c := range map[float64]struct {
		state  egomotion.State
		mostDB float64
	}{0: {egomotion.Unknown, -70}, 0.3: {egomotion.Moving, -25}} {
		setup, all := driveFour(t, speed)
		offline := play(t, setup, all, len(all.Chirps), 1, nil)
		if live := play(t, setup, all, 19, 3, nil); !slices.EqualFunc(live, offline, outcome.equal) {
			t.Errorf("%g m/s: short blocks on three threads give other frames than one block on one", speed)
		}
		for i, late := range play(t, setup, all, len(all.Chirps), 1, withoutPreviews) {
			got := offline[i]
			off, dB := late.step.Inverse().Compose(got.step), got.errorDB(late)
			t.Logf("%g m/s, turn %d: against no previews, the step is off by %.1g and the image by %.1f dB", speed, i, off, dB)
			if got.motion != c.state || !got.early || late.early || math.Hypot(off.X, off.Y) > 2e-4 || math.Abs(off.Yaw) > 2e-4 || !(dB < c.mostDB) {
				t.Fail()
			}
		}
	}
}

// The radar recalibrates now and then, which turns the phase of its leakage.
func TestPreviewsWithStaleLeakageAreNotUsed(t *testing.T) {
	setup, all := driveFour(t, 0)
	second := slices.IndexFunc(all.Chirps, func(c sweep.Chirp) bool { return c.Time >= int64(time.Second) })
	for i := second * setup.Rig.ChirpWords(); i < len(all.IQ); i++ {
		all.IQ[i] = -all.IQ[i]
	}
	got, want := play(t, setup, all, 19, 1, nil), play(t, setup, all, 19, 1, withoutPreviews)
	if !got[1].equal(want[1]) {
		t.Error("the turn after the step has other echoes than without previews")
	}
	if slices.Equal(got[2].echoes, want[2].echoes) {
		t.Error("the turn after that did not use its previews")
	}
}
