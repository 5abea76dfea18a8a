package main

import (
	"encoding/json"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCalibrateWritesAFileThatImageLoads(t *testing.T) {
	dir := t.TempDir()
	bag, file := filepath.Join(dir, "bag"), filepath.Join(dir, "rig", "calibration.yaml")
	mustRosar(t, "simulate", "reflectors", "--out", bag, "--turns", "2", "--stated-radius", "0.155", "--range-bias", "0.07")
	out, _ := mustRosar(t, "calibrate", bag, "--distance", "3.2", "--out", filepath.Dir(file))
	for _, want := range []string{"155.00", "not decided", "entropy", file} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in:\n%s", want, out)
		}
	}
	picture, err := os.Open(filepath.Join(dir, "rig", "calibration.png"))
	if err != nil {
		t.Fatal(err)
	}
	defer picture.Close()
	if _, err := png.DecodeConfig(picture); err != nil {
		t.Error(err)
	}
	out, _ = mustRosar(t, "image", bag, "--params-file", file, "--method", "fft-bpa", "--limit", "1", "--out", filepath.Join(dir, "images"))
	if !strings.Contains(out, "strongest at 2.00 m, 30.0°") {
		t.Errorf("with the calibration: %s", out)
	}

	// Again, over the same file.
	out, _ = mustRosar(t, "calibrate", bag, "--out", file, "--json")
	var report calibrateReport
	if err := json.Unmarshal([]byte(out), &report); err != nil {
		t.Fatal(err)
	}
	if math.Abs(report.Radius.After-0.145) > 0.5e-3 || report.RangeBias.Decided || report.Focus.Before.LevelDB > -6 {
		t.Errorf("got %s", out)
	}
}

func TestCalibrateRefusals(t *testing.T) {
	dir := t.TempDir()
	capture, settings := filepath.Join(dir, "silence.bin"), filepath.Join(dir, "settings.yaml")
	for path, content := range map[string]string{capture: strings.Repeat("\x00", 200*224*4),
		settings: "imager:\n  ros__parameters: {window: hann}\n"} {
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	out := filepath.Join(dir, "out.yaml")
	for want, args := range map[string][]string{
		"nothing was written": {},
		"--distance":          {"--distance", "NaN"},
		"give both":           {"--bearing", "30"},
		"--turns":             {"--turns", "0"},
		"would be lost":       {"--out", settings},
	} {
		_, _, err := rosar(t, append([]string{"calibrate", capture, "--cfg", "dca1000", "--sweep", "0:90", "--out", out}, args...)...)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", args, err, want)
		}
	}
	if _, err := os.Stat(out); err == nil {
		t.Error("a file was written")
	}
}
