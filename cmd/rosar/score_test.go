package main

import (
	"encoding/json"
	"strings"
	"testing"

	"rosar/internal/tool/score"
)

func TestScorePrintsTheTable(t *testing.T) {
	stdout, _ := mustRosar(t, "score", "reflectors", "--noise-turns", "0", "--max-range", "4.5")
	for _, want := range []string{"| Parked | Occupied cells", "| Driving at 0.3 m/s | Point targets within 5 cm and 3 dB of parked | 4 of 4"} {
		if !strings.Contains(stdout, want) {
			t.Errorf("no %q in\n%s", want, stdout)
		}
	}
}

func TestScoreCountsFalseAlarms(t *testing.T) {
	stdout, _ := mustRosar(t, "score", "--rooms", "0", "--noise-turns", "3", "--max-range", "4",
		"--set", "detect.false_alarm_rate=1e-3", "--json")
	var rows []score.Row
	if err := json.Unmarshal([]byte(stdout), &rows); err != nil {
		t.Fatal(err)
	}
	if len(rows) != 1 || rows[0].Verdict != "met" || rows[0].Hits < 45 {
		t.Errorf("got %+v", rows)
	}
}

func TestScoreRefuses(t *testing.T) {
	for want, args := range map[string][]string{
		"must be from 0":   {"--rooms", "-1"},
		"not both":         {"room", "--rooms", "3"},
		"nothing to score": {"--rooms", "0", "--noise-turns", "0"},
		"not built in":     {"room", "kitchen"},
		"map.resolution":   {"--set", "map.resolution=0"},
	} {
		if _, _, err := rosar(t, append([]string{"score"}, args...)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want an error with %q", args, err, want)
		}
	}
}
