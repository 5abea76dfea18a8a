package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rosar/internal/testenv"
)

func TestBagInfo(t *testing.T) {
	talker := testenv.Data(t, "rosbag2", "v4_sqlite_talker")
	const want = `{"messages":20,"topics":{"/rosout":10,"/topic":10}}` + "\n"
	if out, warnings := mustRosar(t, "bag", "info", talker, "--json"); out != want || warnings != "" {
		t.Errorf("printed %s%s", out, warnings)
	}
	if out, _ := mustRosar(t, "bag", "info", talker); !strings.Contains(strings.Join(strings.Fields(out), " "),
		"/topic 10 std_msgs/msg/String") {
		t.Errorf("printed %s", out)
	}

	// Warnings must not spoil the JSON.
	cut := t.TempDir()
	if err := os.CopyFS(cut, os.DirFS(talker)); err != nil {
		t.Fatal(err)
	}
	if err := os.Remove(filepath.Join(cut, "metadata.yaml")); err != nil {
		t.Fatal(err)
	}
	if out, warnings := mustRosar(t, "bag", "info", cut, "--json"); out != want || !strings.HasPrefix(warnings, "warning:") {
		t.Errorf("without metadata it printed %s%s", out, warnings)
	}
	if _, _, err := rosar(t, "bag", "play", talker); err == nil {
		t.Error("an unknown subcommand succeeded")
	}
}
