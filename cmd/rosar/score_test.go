package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rosar/internal/tool/score"
)

func TestScorePrintsTheTable(t *testing.T) {
	stdout, _ := mustRosar(t, "score", "reflectors", "--noise-turns", "0", "--max-range", "4.5")
	for _, want := range []string{"| Parked | Occupied cells", "0.3 m/s | Point targets within 5 cm and 3 dB of parked | 4 of 4"} {
		if !strings.Contains(stdout, want) {
			t.Errorf("no %q in\n%s", want, stdout)
		}
	}
}

func TestScoreTakesABagAndItsTruth(t *testing.T) {
	folder := t.TempDir()
	write := func(name, text string) string {
		path := filepath.Join(folder, name)
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		return path
	}
	bag := filepath.Join(folder, "bag")
	sofa := write("scene.yaml", "format: 2\nwalls: [{points: [[2, 1], [1, 2]], material: upholstery}]")
	mustRosar(t, "simulate", sofa, "--turns", "1.1", "--out", bag)
	truth := func(start, points string) string {
		return write("truth.yaml", "antenna_height: 0.45\nstart_ns: "+start+"\npath: [[0, 0, 0, 0], [2, 0, 0, 0]]\n"+
			"faces: [{kind: wall, top: 2.5, points: "+points+"}]")
	}
	for points, there := range map[string]bool{"[[2, 1], [1, 2]]": true, "[[2, -1], [1, -2]]": false} {
		stdout, _ := mustRosar(t, "score", bag, "--truth", truth("1767225600000000000", points), "--max-range", "4", "--json")
		var rows []score.Row
		if err := json.Unmarshal([]byte(stdout), &rows); err != nil {
			t.Fatal(err)
		}
		if rows[1].Figure != "Wall found" || (rows[1].Value > 0.8) != there {
			t.Errorf("a wall at %s: got %+v", points, rows[1])
		}
	}
	_, _, err := rosar(t, "score", bag, "--truth", truth("5", "[[2, 1], [1, 2]]"), "--max-range", "4")
	if err == nil || !strings.Contains(err.Error(), "truth of this recording") {
		t.Errorf("the truth of another time gives %v", err)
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
		"must be from 0":     {"--rooms", "-1"},
		"not both":           {"room", "--rooms", "3"},
		"nothing to score":   {"--rooms", "0", "--noise-turns", "0"},
		"not built in":       {"room", "kitchen"},
		"needs one bag":      {"--truth", "truth.yaml"},
		"their own scenes":   {"room", "--people", "3"},
		"decimal points":     {"--speeds", "0,6"},
		"--tour METRES":      {"--laser", "x.log", "--speeds", "1"},
		"the effects are":    {"--without", "walls"},
		"phase_mismatch":     {"--mismatch", "400"},
		"none of the others": {"--parked-only", "--speeds", "1"},
		"map.resolution":     {"--set", "map.resolution=0"},
	} {
		if _, _, err := rosar(t, append([]string{"score"}, args...)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want an error with %q", args, err, want)
		}
	}
}
