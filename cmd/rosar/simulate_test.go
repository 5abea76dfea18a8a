package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestSimulatePrintsACommandThatImagesWhatItWrote(t *testing.T) {
	for _, name := range []string{"it's a $bag", "raw capture.bin"} {
		dir := t.TempDir()
		out, _ := mustRosar(t, "simulate", "reflectors", "--turns", "1", "--out", filepath.Join(dir, name))
		_, command, _ := strings.Cut(out, "  rosar ")
		words, err := exec.CommandContext(t.Context(), "sh", "-c", `printf '%s\n' `+command).Output()
		if err != nil {
			t.Fatal(err)
		}
		images := filepath.Join(dir, "images")
		_, warnings := mustRosar(t, append(strings.Split(strings.TrimSpace(string(words)), "\n"), "--out", images, "--max-range", "3")...)
		if made, _ := os.ReadDir(images); len(made) != 1 || warnings != "" {
			t.Errorf("%s made %v; %s", command, made, warnings)
		}
	}
}

func TestSimulateRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	for args, want := range map[string]string{
		"":                             `"out" not set`,
		"--out b.mcap":                 "give a folder",
		"--out r.bin --storage mcap":   "is for bags",
		"--out b --storage zip":        "use mcap or sqlite3",
		"--out b --compression gzip":   "use zstd or lz4",
		"--out b --namespace ../front": "not a ROS namespace",
		"--out b --radius 0":           "arm radius",
		"--out b nowhere":              "nowhere",
	} {
		_, _, err := rosar(t, strings.Fields("simulate "+args)...)
		if left, _ := os.ReadDir("."); err == nil || !strings.Contains(err.Error(), want) || len(left) > 0 {
			t.Errorf("%s gave %v and %v, want %s", args, err, left, want)
		}
	}
}
