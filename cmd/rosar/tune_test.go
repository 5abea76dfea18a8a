package main

import (
	"encoding/csv"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"
	"rosar/internal/sar/pipeline"
)

// tuneResult returns the table, and the settings that a node gets from the file.
func tuneResult(t *testing.T, dir string) ([][]string, pipeline.Settings) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, "table.csv"))
	if err != nil {
		t.Fatal(err)
	}
	table, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	settings, set := pipeline.DefaultSettings(), new(param.Set)
	settings.Declare(set)
	if warnings, err := paramfile.Load(set, filepath.Join(dir, "params.yaml"), "/front/imager"); err != nil || len(warnings) > 0 {
		t.Fatal(warnings, err)
	}
	return table, settings
}

func TestTune(t *testing.T) {
	t.Parallel()
	recording := filepath.Join(t.TempDir(), "bag")
	mustRosar(t, "simulate", "reflectors", "--out", recording, "--turns", "2")
	tune := func(t *testing.T, args ...string) (dir string) {
		dir = t.TempDir()
		mustRosar(t, append([]string{"tune", recording, "--out", dir, "--max-range", "4.5"}, args...)...)
		return dir
	}

	t.Run("false alarms lose by steadiness", func(t *testing.T) {
		dir := tune(t, "--set", "detect.false_alarm_rate=1e-2,1e-7")
		table, settings := tuneResult(t, dir)
		if len(table) != 3 || settings.Occupancy.FalseAlarmRate != 1e-7 || settings.MaxRange != 4.5 || settings.Threads != 1 {
			t.Errorf("%v gave %+v", table, settings)
		}
		file, err := os.Open(filepath.Join(dir, "sheet.png"))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		sheet, err := png.Decode(file)
		if err != nil {
			t.Fatal(err)
		}
		// Only the second of the two tiles has the green surround.
		for x, marked := range map[int]bool{16: false, 640: true} {
			if r, g, _, _ := sheet.At(x, 200).RGBA(); g > r != marked {
				t.Errorf("the sheet has %v at x = %d", sheet.At(x, 200), x)
			}
		}
	})
	t.Run("the true arm wins by entropy", func(t *testing.T) {
		_, settings := tuneResult(t, tune(t, "--method", "fft-bpa", "--turns", "1", "--set", "calibration.arm_radius=0.14,0.145,0.15"))
		if settings.Calibration.Radius != 0.145 || settings.Method != "fft-bpa" {
			t.Errorf("got %+v", settings)
		}
	})
	t.Run("one value of a calibration takes effect by itself", func(t *testing.T) {
		table, settings := tuneResult(t, tune(t, "--turns", "1", "--set", "calibration.eccentricity_sin=0,0.03", "--choose", "2"))
		if c := settings.Calibration; c.Radius != 0.145 || c.Angle.EccentricitySin != 0.03 || table[1][2] == table[2][2] {
			t.Errorf("%v gave %+v", table, c)
		}
	})
	t.Run("the default grid leaves out what is held", func(t *testing.T) {
		table, _ := tuneResult(t, tune(t, "--skip", "1", "--method", "fft-bpa", "--set", "detect.sidelobe_margin=3"))
		if len(table) != 3 || table[0][1] != "detect.false_alarm_rate" {
			t.Errorf("got %v", table)
		}
	})
	for want, args := range map[string]string{
		"trials 1 to 12":   "--choose 13",
		"both a list":      "--window hann --set window=none,hann",
		"NAME=A,B,C":       "--set window",
		"neither":          "--by beauty",
		"leaves none":      "--skip 2",
		"rosar calibrate":  "--radius auto:0.14",
		"folder for the r": "--out=",
	} {
		out := filepath.Join(t.TempDir(), "out")
		_, _, err := rosar(t, append([]string{"tune", recording, "--out", out}, strings.Fields(args)...)...)
		if _, missing := os.Stat(out); err == nil || !strings.Contains(err.Error(), want) || missing == nil {
			t.Errorf("%s gave %v, want %s and no output", args, err, want)
		}
	}
}
