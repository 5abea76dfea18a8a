package calfile

import (
	"os"
	"path/filepath"
	"testing"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"
	"rosar/internal/sar/calibrate"
	"rosar/internal/sar/sensor"
)

func load(t *testing.T, path, node string) (c sensor.Calibration) {
	t.Helper()
	var set param.Set
	param.Calibration(&set, &c)
	if warnings, err := paramfile.Load(&set, path, node); err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	return c
}

// The fixture is a file of the first release. It must never be rewritten.
func TestVersion1StillLoads(t *testing.T) {
	want := sensor.Calibration{Radius: 0.144988, RangeBias: 0.059811, Angle: sensor.AngleError{TimeOffset: 0.004999,
		EccentricityCos: 0.003995, EccentricitySin: -0.001975}}
	if got := load(t, "testdata/calibration-v1.yaml", "/imager"); got != want {
		t.Errorf("got %+v", got)
	}
}

func TestSavedFileReachesEveryNode(t *testing.T) {
	r := calibrate.Result{
		Radius: calibrate.Value{After: 0.1462, Decided: true}, RangeBias: calibrate.Value{Before: 0.05, After: 0.05,
			Note: "a note: with\n\"odd\" #text"},
		TimeOffset: calibrate.Value{After: -0.004}, EccentricityCos: calibrate.Value{After: 1e-6},
	}
	path := filepath.Join(t.TempDir(), "rig.yaml")
	if err := Save(path, &r); err != nil {
		t.Fatal(err)
	}
	for _, node := range []string{"/radar_driver", "/rover/front/imager", "imager"} {
		if got := load(t, path, node); got != r.Calibration() {
			t.Errorf("%s got %+v", node, got)
		}
	}
}

func TestOnlyACalibrationIsReplaced(t *testing.T) {
	raw, err := os.ReadFile("testdata/calibration-v1.yaml")
	if err != nil {
		t.Fatal(err)
	}
	fixture := string(raw)
	for name, c := range map[string]struct {
		content string
		want    bool
	}{
		"a calibration":  {fixture, true},
		"one with extra": {fixture + "    rpm: 40.0\n", false},
		"other settings": {"imager:\n  ros__parameters:\n    window: hann\n", false},
		"not text":       {"\x00\x01\x02", false},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "rig.yaml")
			if err := os.WriteFile(path, []byte(c.content), 0o644); err != nil {
				t.Fatal(err)
			}
			if err := CheckReplaceable(path); (err == nil) != c.want {
				t.Errorf("got %v", err)
			}
		})
	}
}
