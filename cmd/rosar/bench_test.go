package main

import (
	"encoding/json"
	"strings"
	"testing"

	"rosar/internal/tool/bench"
)

func benchQuickly(extra ...string) []string {
	return append(strings.Fields("bench --only parked --rig paper --threads 1 --runs 1"), extra...)
}

func TestBenchPrintsATable(t *testing.T) {
	out, _ := mustRosar(t, benchQuickly()...)
	for _, want := range []string{"kernels", "800 chirps of 225 samples to 218 x 1600 pixels", "peak MB", "fft-sas", "fft-bpa", "harmonics"} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in:\n%s", want, out)
		}
	}
}

func TestBenchPrintsJSON(t *testing.T) {
	out, _ := mustRosar(t, benchQuickly("--json")...)
	var report bench.Report
	if err := json.Unmarshal([]byte(out), &report); err != nil {
		t.Fatal(err)
	}
	if report.Version != 1 || len(report.Results) != 3 || report.Results[0].Job != "fft-sas" || report.Results[0].MedianMs <= 0 {
		t.Errorf("got %+v", report)
	}
}

func TestBenchRefusesBadOptions(t *testing.T) {
	for args, want := range map[string]string{
		"--only everything":            "choose from parked, moving, pipeline",
		"--rig=":                       "choose from paper, default",
		"--threads 1,0":                "threads",
		"--floor -1ms":                 "floor",
		"--runs 0":                     "0 runs",
		"--pause -1s":                  "negative",
		"--only scaling --rig default": "only on the rig",
	} {
		out, _, err := rosar(t, strings.Fields("bench "+args)...)
		if err == nil || !strings.Contains(err.Error(), want) || out != "" {
			t.Errorf("%s: got %v and %q, want only an error with %q", args, err, out, want)
		}
	}
}
