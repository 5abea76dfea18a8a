package source

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

// recording is all that a source gave.
type recording struct {
	sweep.Block
	traits   stream.Traits
	setups   []sensor.Setup
	story    string // a letter an event: Setup, Block, Odometry
	warnings string
}

func load(path string, opts Options) (recording, error) { return loadAll([]string{path}, opts) }

func loadAll(paths []string, opts Options) (got recording, err error) {
	opts.Warn = func(w string) { got.warnings += w + "\n" }
	src, err := OpenAll(paths, opts)
	if err != nil {
		return got, err
	}
	for got.traits = src.Traits(); ; {
		event, err := src.Next()
		switch {
		case errors.Is(err, io.EOF):
			return got, src.Close()
		case err != nil:
			return got, errors.Join(err, src.Close())
		case event.Setup != nil:
			got.story, got.setups = got.story+"S", append(got.setups, *event.Setup)
		case event.Block != nil:
			got.story += "B"
			got.Chirps, got.IQ = append(got.Chirps, event.Block.Chirps...), append(got.IQ, event.Block.IQ...)
		default:
			got.story += "O"
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantText checks that got, as text, holds want, or is empty if want is.
func wantText[T any](t *testing.T, got T, want string) {
	t.Helper()
	if text := fmt.Sprint(got); !strings.Contains(text, want) || want == "" && text != "" {
		t.Errorf("got %q, want %q", text, want)
	}
}

// wantReflectors images a recording of one turn and checks that its strongest
// peaks lie at the given metres and degrees.
func wantReflectors(t *testing.T, got recording, places ...[2]float64) {
	t.Helper()
	imager, err := imaging.New(got.setups[0].Rig, imaging.Options{Method: imaging.FFTBPA, Window: imaging.Hann, Threads: 1})
	check(t, err)
	defer imager.Close()
	var img polar.Image
	cutter, image := sweep.NewCutter(got.traits.Raw), func(rot *sweep.Rotation) error { return imager.Image(&img, rot) }
	if check(t, errors.Join(cutter.Push(&got.Block, image), cutter.Flush(image))); cutter.Counts().Rotations != 1 {
		t.Fatalf("cut into %+v", cutter.Counts())
	}
	peaks := polar.Peaks(&img, len(places), 0.5)
	for _, place := range places {
		if !slices.ContainsFunc(peaks, func(p polar.Peak) bool {
			return math.Abs(p.Range-place[0]) < 0.01 && math.Abs(sweep.Diff(p.Azimuth, place[1]*math.Pi/180)) < 0.2*math.Pi/180
		}) {
			t.Errorf("no peak at %g m, %g° among %+v", place[0], place[1], peaks)
		}
	}
}
