package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rosar/internal/testenv"
	"rosar/internal/testenv/arcsar"
	"rosar/internal/tool/report"
)

func imageSummary(t *testing.T, folder string) (s report.Summary) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(folder, "report.json"))
	if err == nil {
		err = json.Unmarshal(text, &s)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func imageRealCapture(t *testing.T, name string, flags ...string) report.Summary {
	t.Helper()
	out := t.TempDir()
	mustRosar(t, append([]string{
		"image", testenv.Data(t, "arcsar", name+".bin"), "--out", out, "--cfg", testenv.Data(t, "arcsar", "radar.cfg"),
		"--sweep", "0:180", "--radius", "0.213", "--beam", "60", "--window", "hann",
	}, flags...)...)
	return imageSummary(t, filepath.Join(out, "0000"))
}

func imageHasPeak(peaks []report.Peak, at arcsar.Peak) bool {
	return slices.ContainsFunc(peaks, func(p report.Peak) bool {
		return math.Abs(p.Range-at.Metres) <= 0.03 && math.Abs(p.Azimuth-at.Degrees) <= 0.5
	})
}

func TestImageRealCaptures(t *testing.T) {
	t.Setenv("ROSAR_CACHE", t.TempDir()) // fft-sas designs weights for this rig, once
	for name, want := range arcsar.Peaks {
		t.Run(name, func(t *testing.T) {
			peaks := imageRealCapture(t, name, "--method", "fft-bpa").Peaks[:4]
			for _, at := range want {
				if !imageHasPeak(peaks, at) {
					t.Errorf("fft-bpa has no peak at %v among %+v", at, peaks)
				}
			}
			// The wider beam gathers more of an extended reflector, so it may overtake.
			if s := imageRealCapture(t, name); s.Method != "fft-sas" || !imageHasPeak(s.Peaks[:3], want[0]) {
				t.Errorf("%s has no peak at %v among %+v", s.Method, want[0], s.Peaks[:3])
			}
		})
	}
}

func TestImageRefinesTheRadius(t *testing.T) {
	s := imageRealCapture(t, "Prova_Esterna_14", "--method", "fft-bpa", "--radius", "auto:0.20")
	if s.Radius < 0.209 || s.Radius > 0.218 || s.Peaks[0].Width > 0.6 {
		t.Errorf("arm %g m, strongest peak %+v", s.Radius, s.Peaks[0])
	}
}

// imageSimulated writes a raw capture, and returns the arguments that image it.
func imageSimulated(t *testing.T, turns string) (args []string, out string) {
	t.Helper()
	dir := t.TempDir()
	base, out := filepath.Join(dir, "capture"), filepath.Join(dir, "out")
	mustRosar(t, "simulate", "reflectors", "--turns", turns, "--out", base+".bin")
	return []string{"image", base + ".bin", "--cfg", base + ".cfg", "--angles", base + ".csv", "--max-range", "4.5", "--out", out}, out
}

func TestImageFilesAsOtherSoftwareReadsThem(t *testing.T) {
	args, out := imageSimulated(t, "1")
	mustRosar(t, args...)
	check := exec.Command(testenv.Python(t), filepath.Join("testdata", "read_folder.py"), filepath.Join(out, "0000"))
	if text, err := check.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, text)
	}
}

func TestImageWritesAFolderARotation(t *testing.T) {
	args, out := imageSimulated(t, "3.5")
	written := func() (names []string) {
		entries, _ := os.ReadDir(out)
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		return names
	}
	_, warnings := mustRosar(t, append(args, "--every", "2")...)
	if got := written(); !slices.Equal(got, []string{"0000", "0002"}) || !strings.Contains(warnings, "do not complete a turn") {
		t.Errorf("wrote %v, and said %q", got, warnings)
	}
	_, warnings = mustRosar(t, append(args, "--limit", "2")...)
	if got := written(); len(got) != 3 || !strings.Contains(warnings, "0002 and later folders are from an earlier run") {
		t.Errorf("wrote %v, and said %q", got, warnings)
	}
}

func TestEveryWarningReachesAReport(t *testing.T) {
	args, out := imageSimulated(t, "2.5")
	params := filepath.Join(t.TempDir(), "params.yaml")
	if err := os.WriteFile(params, []byte("/**:\n  ros__parameters:\n    max_rnage: 3.0\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	// A wild angle, in the rotation that is not written.
	text, err := os.ReadFile(args[5])
	if err != nil {
		t.Fatal(err)
	}
	rows := strings.Split(string(text), "\n")
	rows[1200] = strings.Split(rows[1200], ",")[0] + ",0"
	if err := os.WriteFile(args[5], []byte(strings.Join(rows, "\n")), 0o644); err != nil {
		t.Fatal(err)
	}
	_, said := mustRosar(t, append(args, "--every", "2", "--params-file", params, "--method", "fft-bpa")...)
	reported := imageSummary(t, filepath.Join(out, "0000")).Warnings
	for line := range strings.Lines(said) {
		warning := strings.TrimPrefix(strings.TrimPrefix(strings.TrimSpace(line), "warning: "), "rotation 0: ")
		if !slices.Contains(reported, warning) {
			t.Errorf("%q is not among %q", warning, reported)
		}
	}
	for _, want := range []string{"max_rnage", "no --radius", "on line 1201", "do not complete a turn"} {
		if !strings.Contains(said, want) {
			t.Errorf("no word of %q in %q", want, said)
		}
	}
}

func TestImageFlagsOverrideParameterFiles(t *testing.T) {
	args, out := imageSimulated(t, "1")
	params := filepath.Join(t.TempDir(), "params.yaml")
	text := "/**/imager:\n  ros__parameters:\n    method: fft-bpa\n    window: none\n    mount.z: 0.3\n    calibration: {arm_radius: " +
		"0.15, range_bias: 0.02}\n"
	if err := os.WriteFile(params, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	_, warnings := mustRosar(t, append(args, "--params-file", params, "--window", "hamming", "--radius", "0.146")...)
	s := imageSummary(t, filepath.Join(out, "0000"))
	if s.Method != "fft-bpa" || s.Window != "hamming" || s.Radius != 0.146 || s.RangeBias != 0.02 || warnings != "" {
		t.Errorf("%s, %s, arm %g, bias %g; said %q", s.Method, s.Window, s.Radius, s.RangeBias, warnings)
	}
}

func TestImageRefusesBadRequests(t *testing.T) {
	args, out := imageSimulated(t, "1")
	capture := args[1]
	for want, flags := range map[string][]string{
		"fft-rbpa":      {"--method", "magic"},
		"blackman":      {"--window", "square"},
		"--max-range":   {"--max-range", "NaN"},
		"--threads":     {"--threads", "-1"},
		"--set":         {"--set", "nonsense=1"},
		"capture.bin":   {"--weights", capture},
		"is a file":     {"--out", capture},
		"second.bin":    {"second.bin"},
		"given twice":   {capture},
		"--upside-down": {"--set", "upside_down=true"},
	} {
		if _, _, err := rosar(t, slices.Concat(args, flags)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want mention of %q", flags, err, want)
		}
	}
	if _, err := os.Stat(out); err == nil {
		t.Error("a refused request left a folder")
	}
}
