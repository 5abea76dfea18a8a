package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rosar/internal/device/radar/cfg"
)

func checkEdited(t *testing.T, name, from, to string) string {
	t.Helper()
	config, err := cfg.Shipped(name)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "radar.cfg")
	if err := os.WriteFile(path, []byte(strings.Replace(config.Text(), from, to, 1)), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCheckExplains(t *testing.T) {
	tests := map[string]struct {
		args []string
		want []string
	}{
		"the default": {[]string{"dca1000"},
			[]string{"4.43 cm", "8.93 m", "784 for each channel at 60 RPM", "needs 756", "62.2 RPM", "can be used"}},
		"four receivers": {[]string{"dca1000-4rx"}, []string{"25.5 Mbit/s", "8.93 m", "227 RPM", "0.91 m/s at 60 RPM", "outruns"}},
		"at 120 RPM":     {[]string{"dca1000-4rx", "--rpm", "120"}, []string{"1.62 m/s at 120 RPM", "can be used"}},
		"complex 2x":     {[]string{checkEdited(t, cfg.Default, "adcCfg 2 1", "adcCfg 2 2")}, []string{"4.46 m; echoes"}},
		"a log of Studio": {[]string{"../../internal/device/radar/studio/testdata/LogFile.txt"},
			[]string{"21.00 MHz/µs from 60 GHz", "3000 ksps", "2 transmitter", "16 loops", "50 frames", "14-bit", "not by radar_driver"}},
		"a carrier's port": {[]string{checkEdited(t, "serial", "calibData", "configDataPort 3125000 0\ncalibData"), "--carrier"},
			[]string{"can be used"}},
		"a longer arm": {[]string{"dca1000", "--radius", "0.29", "--rpm", "-60"}, []string{"31.1 RPM", "will have ghosts"}},
		"serial":       {[]string{"serial", "--rpm", "2.5"}, []string{"serial data port", "800 for each channel", "5.29 RPM"}},
		"advice":       {[]string{checkEdited(t, cfg.Default, "68.01", "68")}, []string{"Note: line 8", "can be used"}},
		"another chip": {[]string{checkEdited(t, cfg.Default, "0 60 1192", "0 77 1192"), "--platform", "xwr16xx"},
			[]string{"77.476 to", "can be used"}},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			out, _ := mustRosar(t, append([]string{"check"}, tt.args...)...)
			for _, want := range tt.want {
				if !strings.Contains(out, want) {
					t.Errorf("no %q in:\n%s", want, out)
				}
			}
		})
	}
}

func TestCheckJSON(t *testing.T) {
	tests := map[string]struct {
		from, to   string
		samples    int
		resolution float64
		problem    string
	}{
		"usable":         {"68.01", "68", 224, 0.044284, ""},
		"would hang":     {"200 0 255", "198 0 255", 224, 0.044277, "multiple of 4"},
		"another band":   {"0 60 1192", "0 77 1192", 224, 0.044277, "band"},
		"no slope":       {"68.01", "0", 224, 0, "slope"},
		"cannot be read": {"68.01", "68,01", 0, 0, "68,01"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			out, _, err := rosar(t, "check", checkEdited(t, cfg.Default, tt.from, tt.to), "--json")
			var got struct {
				Samples    int      `json:"samples"`
				Resolution float64  `json:"range_resolution_m"`
				Usable     bool     `json:"usable"`
				Problems   []string `json:"problems"`
			}
			decoder := json.NewDecoder(strings.NewReader(out))
			decoder.DisallowUnknownFields()
			if err := decoder.Decode(&got); err != nil {
				t.Fatal(err, out)
			}
			usable := tt.problem == ""
			if got.Samples != tt.samples || math.Abs(got.Resolution-tt.resolution) > 1e-6 || got.Usable != usable || (err == nil) != usable ||
				got.Problems == nil || (len(got.Problems) == 0) != usable || !strings.Contains(out, tt.problem) {
				t.Errorf("%s, %v", out, err)
			}
		})
	}
}

func TestCheckRefusesBadFlags(t *testing.T) {
	for _, flag := range []string{"--radius=145", "--radius=NaN", "--rpm=0", "--rpm=Inf", "--platform=6843"} {
		name, _, _ := strings.Cut(flag, "=")
		if _, _, err := rosar(t, "check", "dca1000", flag); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", flag, err)
		}
	}
}
