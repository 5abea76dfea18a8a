package main

import (
	"bytes"
	"os"
	"strings"
	"testing"
)

func TestRigObeysItsConsoleAndCleansUp(t *testing.T) {
	dir := t.TempDir()
	var out bytes.Buffer
	root := newRoot()
	root.SetArgs([]string{"rig", "--console", "--dir", dir, "--scene", "reflectors", "--fault", "card:loss"})
	root.SetIn(strings.NewReader("rpm\ninject motor:stall\ninject motor:melt\ndance\n"))
	root.SetOut(&out)
	if err := root.ExecuteContext(t.Context()); err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(out.String()), "\n")
	want := []string{"inject card:loss", "ready", "ok 0.000", "ok", "error this rig has no fault", `error "dance"`, "stopped"}
	if len(lines) != len(want) {
		t.Fatalf("printed %q", lines)
	}
	for i, line := range lines {
		if !strings.HasPrefix(line, want[i]) {
			t.Errorf("printed %q, want %q", line, want[i])
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestRigRefusesBadRequests(t *testing.T) {
	for want, flags := range map[string][]string{
		"motor:stall": {"--fault", "stall"},
		"NAME@5s-8s":  {"--fault", "motor:stall@5s-4s"},
		"--capture":   {"--sweep", "0:180"},
		"0.02":        {"--ripple", "2"},
		"cia402":      {"--drive", "steam"},
		"nowhere":     {"--scene", "nowhere"},
	} {
		if _, _, err := rosar(t, append([]string{"rig", "--duration", "1ms"}, flags...)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want mention of %q", flags, err, want)
		}
	}
}
