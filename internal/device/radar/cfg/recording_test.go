package cfg_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/iq"
)

func TestRecordingsMayHaveFormatsThatTheDriverRefuses(t *testing.T) {
	fourLanes := []string{"0 60 942", "0 77 942", "-1 0 1 1 1", "-1 0 0 0 1"}
	tests := map[string]struct {
		edits []string
		want  iq.Format
		reach float64
	}{
		"12 bits":     {[]string{"adcCfg 2", "adcCfg 0"}, iq.Format{Bits: 12, QFirst: true, Lanes: 2}, 8.93},
		"14 bits":     {[]string{"adcCfg 2", "adcCfg 1"}, iq.Format{Bits: 14, QFirst: true, Lanes: 2}, 8.93},
		"real":        {[]string{"adcCfg 2 1", "adcCfg 2 0"}, iq.Format{Bits: 16, Real: true, QFirst: true, Lanes: 2}, 4.46},
		"interleaved": {fourLanes, iq.Format{Bits: 16, Lanes: 4}, 8.93},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			c := parse(t, edited(t, "dca1000-4rx", tt.edits...))
			if _, err := c.Setup(cfg.DefaultRadius); err != nil || c.Format() != tt.want || math.Abs(c.Reach()-tt.reach) > 0.005 {
				t.Errorf("%+v, reaching %.2f m; %v", c.Format(), c.Reach(), err)
			}
			if _, err := c.StreamSetup(cfg.DefaultRadius); err == nil || c.CheckFor(c.Platform()).Err() == nil {
				t.Error("the driver would take it")
			}
		})
	}
}

func TestBeside(t *testing.T) {
	one, other := edited(t, cfg.Default), edited(t, "dca1000-4rx")
	tests := map[string]struct {
		files map[string]string
		want  string // a name, or part of the error
	}{
		"nothing":            {map[string]string{"notes.txt": one, "CLI_LogFile.txt": "Start Record command", "bits.lua": "x = 1"}, ""},
		"the only one":       {map[string]string{"radar.cfg": one}, "radar.cfg"},
		"named after it":     {map[string]string{"radar.cfg": one, "run_1_LogFile.txt": other}, "run_1_LogFile.txt"},
		"another capture's":  {map[string]string{"run_2_Raw_0.bin": "", "run_2_LogFile.txt": one}, ""},
		"two that agree":     {map[string]string{"a.cfg": one, "b.cfg": "% a copy\n" + one}, "a.cfg"},
		"two that differ":    {map[string]string{"a.cfg": one, "b.cfg": other}, "b.cfg; choose one with --cfg"},
		"one is not legible": {map[string]string{"a.cfg": one, "b.lua": "ar1.ProfileConfig(x)"}, "b.lua; choose one with --cfg"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			tt.files["run_1_Raw_0.bin"] = ""
			for file, text := range tt.files {
				if err := os.WriteFile(filepath.Join(dir, file), []byte(text), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			got, err := cfg.Beside(filepath.Join(dir, "run_1_Raw_0.bin"))
			if err != nil {
				got = err.Error()
			}
			if (got == "") != (tt.want == "") || !strings.HasSuffix(got, tt.want) {
				t.Errorf("got %q, want %q", got, tt.want)
			}
		})
	}
}
