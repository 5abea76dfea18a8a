package rig

import (
	"context"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sim/plate"
	"rosar/internal/sim/scene"
)

func start(t *testing.T) (*Rig, Options) {
	t.Helper()
	opts := Options{Dir: t.TempDir(), Drive: "cia402", Encoder: "cia406", Scene: scene.Empty()}
	r, err := New(opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close() })
	return r, opts
}

func TestASecondRigCannotTakeTheFolder(t *testing.T) {
	first, opts := start(t)
	if _, err := New(opts); err == nil || !strings.Contains(err.Error(), "another rig") {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(first.Params()); err != nil {
		t.Errorf("the first rig lost its parameters: %v", err)
	}
}

func TestEpisodesStartAndEnd(t *testing.T) {
	r, opts := start(t)
	episode, err := ParseEpisode("encoder:unplug@1ms-200ms")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var plugged []bool
	err = r.Play(ctx, []Episode{episode}, func() {}, func(string) {
		_, err := os.Stat(opts.Dir + "/" + encoderPort)
		plugged = append(plugged, err == nil)
		if len(plugged) == 2 {
			cancel()
		}
	})
	if err != nil || !slices.Equal(plugged, []bool{false, true}) {
		t.Errorf("the port was there: %v; %v", plugged, err)
	}
}

func TestACaptureIsHeardBetweenItsChirps(t *testing.T) {
	rig := sensor.Paper()
	rig.Waveform.Samples, rig.Waveform.Slope = 224, 68.01e12
	points := []imagingtest.Point{{Range: 2, Azimuth: 0.2, Amplitude: 1000}}
	for _, travel := range []float64{2 * math.Pi, -2 * math.Pi} {
		recorded := imagingtest.Rotation(rig, imagingtest.Angles(800, 0, travel, 0), points, 0)
		capture, err := LoadCapture(stream.Replay(stream.Traits{Raw: true},
			stream.Event{Setup: &sensor.Setup{Rig: rig}}, stream.Event{Block: &recorded.Block}))
		if err != nil {
			t.Fatal(err)
		}
		for _, angle := range []float64{0.204, 0.9, -0.004, -0.5} {
			view := captureView{Capture: capture, plate: plate.New(plate.Options{Angle: angle})}
			if err := view.Start(sensor.Setup{Rig: rig}); err != nil {
				t.Fatal(err)
			}
			got := make([]int16, rig.ChirpWords())
			view.Chirp(got, time.Now(), 0)
			for m, want := range imagingtest.Rotation(rig, []float64{angle}, points, 0).IQ {
				if math.Abs(float64(got[m]-want)) > 10 {
					t.Fatalf("at %g rad, value %d is %d, want %d", angle, m, got[m], want)
				}
			}
		}
	}
}
