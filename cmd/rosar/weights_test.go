package main

import (
	"bytes"
	"context"
	"image/png"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/weights"
)

// weightsQuick designs a few bands for a short arm, in a moment.
var weightsQuick = strings.Fields("weights --radius 0.015 --max-range 0.03 --main-lobe 15 --sidelobe -20 --gain 1")

func TestWeightsFillsTheCacheOnce(t *testing.T) {
	t.Setenv("ROSAR_CACHE", t.TempDir())
	out, progress := mustRosar(t, weightsQuick...)
	_, origin, err := weightfile.Find(sensor.Mono(sensor.Paper().Waveform, 0.015), 0.03)
	if err != nil || !strings.Contains(out, "cached as "+origin) || !strings.Contains(progress, "4 of 4") {
		t.Fatalf("%v\n%s%s", err, out, progress)
	}
	if out, progress := mustRosar(t, weightsQuick...); !strings.Contains(out, "Already in "+origin) || progress != "" {
		t.Errorf("the same request printed %s%s", out, progress)
	}
	for _, extra := range []string{"--force", "--delta=0"} {
		if out, _ := mustRosar(t, append(slices.Clone(weightsQuick), extra)...); !strings.Contains(out, "Designed in") {
			t.Errorf("%s printed %s", extra, out)
		}
	}
}

func TestWeightsCommandOfAMisfitMakesWeightsThatFit(t *testing.T) {
	rig, path := sensor.Mono(sensor.Paper().Waveform, 0.01234), filepath.Join(t.TempDir(), "w.json")
	rig.Waveform.StartFrequency, rig.Beam.FlatWidth = 24e9, 1
	mustRosar(t, append(strings.Fields(weights.Command(rig))[1:], "--out", path, "--max-range", "0.02")...)
	set, err := weightfile.Load(path)
	if err == nil {
		err = set.FitsWithin(rig, 0.02)
	}
	if err != nil {
		t.Error(err)
	}
}

func TestWeightsFallsBackToLevelSidelobes(t *testing.T) {
	request := strings.Fields("weights --radius 0.025 --range 0.5 --main-lobe 4.6 --sidelobe -28 --gain 4")
	if out, said := mustRosar(t, request...); !strings.Contains(out, "Asked of reweighted") || !strings.Contains(said, "these are level") {
		t.Errorf("it printed %s%s", out, said)
	}
	if _, _, err := rosar(t, append(request, "--algorithm", "smooth")...); err == nil {
		t.Error("the named algorithm was replaced")
	}
}

func TestWeightsShowsAndPlotsAFile(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "w.png")
	out, _ := mustRosar(t, "weights", "--show", "../../weights/iwr6843-145mm.json", "--plot", plot)
	if !regexp.MustCompile(`1.67 to 2.5 +1\d\d of 381 .* -33.\d\d dB`).MatchString(out) {
		t.Error(out)
	}
	data, err := os.ReadFile(plot)
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	// Each of the six panels must have something in colour.
	var coloured [6]bool
	size := picture.Bounds().Size()
	for i := range size.X * size.Y {
		x, y := i%size.X, i/size.X
		if r, _, b, _ := picture.At(x, y).RGBA(); r != b {
			coloured[2*y/size.Y*3+3*x/size.X] = true
		}
	}
	if slices.Contains(coloured[:], false) {
		t.Errorf("panels with a curve: %v", coloured)
	}
}

// weightsInterrupter cancels a command when its first band is done.
type weightsInterrupter context.CancelFunc

func (cancel weightsInterrupter) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte("1 of")) {
		cancel()
	}
	return len(p), nil
}

func TestWeightsInterruptedKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "w.json")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	root := newRoot()
	root.SetArgs(append(slices.Clone(weightsQuick), "--out", path, "--threads", "1"))
	root.SetErr(weightsInterrupter(cancel))
	if err := root.ExecuteContext(ctx); err == nil || !strings.Contains(err.Error(), "interrupted") {
		t.Errorf("got %v", err)
	}
	entries, _ := os.ReadDir(dir)
	if data, _ := os.ReadFile(path); string(data) != "old" || len(entries) != 1 {
		t.Errorf("it left %v, with %q", entries, data)
	}
}

func TestWeightsExplainsWhatItRefuses(t *testing.T) {
	t.Setenv("ROSAR_CACHE", t.TempDir())
	for args, want := range map[string]string{
		"--radius 0.015 --range 1":       "--relax",
		"--range 0.1":                    "ask for a range beyond 0.1595 m",
		"--sidelobe 33":                  "outside -80 to -1 dB",
		"--radius 145":                   "give it in metres",
		"--frequency 60e9":               "give it in GHz",
		"--beam 0":                       "--beam 0",
		"--cfg absent.cfg":               "absent.cfg",
		"--delta 0.1 --sigma 0.1":        "[delta sigma]",
		"--penalty 50":                   "needs --algorithm fpp-sca",
		"--algorithm smooth --rounds 3":  "an algorithm that makes holes",
		"--plot w.txt":                   ".png, .svg or .pdf",
		"--out .":                        "is a folder",
		"--show weights_test.go":         "weights_test.go is not a rosar weights file",
		"--algorithm best --max-range 1": `algorithm "best"`,
	} {
		if _, _, err := rosar(t, strings.Fields("weights "+args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", args, err, want)
		}
	}
	if out, _ := mustRosar(t, strings.Fields("weights --radius 0.015 --range 1 --relax")...); !strings.Contains(out, "main lobe ") {
		t.Errorf("--relax printed %s", out)
	}
}
