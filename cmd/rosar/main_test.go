package main

import (
	"bytes"
	"strings"
	"testing"
)

// rosar runs the tool in this process and returns what it printed.
func rosar(t *testing.T, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	var out, errOut bytes.Buffer
	root := newRoot()
	root.SetArgs(args)
	root.SetOut(&out)
	root.SetErr(&errOut)
	err = root.ExecuteContext(t.Context())
	return out.String(), errOut.String(), err
}

// mustRosar is rosar for a command that has to succeed.
func mustRosar(t *testing.T, args ...string) (stdout, stderr string) {
	t.Helper()
	stdout, stderr, err := rosar(t, args...)
	if err != nil {
		t.Fatalf("rosar %s: %v\n%s%s", strings.Join(args, " "), err, stdout, stderr)
	}
	return stdout, stderr
}

func TestVersionNamesTheCommit(t *testing.T) {
	if out, _ := mustRosar(t, "--version"); !strings.Contains(out, "commit") {
		t.Errorf("--version printed %q", out)
	}
}

func TestUnknownFlagPointsToHelp(t *testing.T) {
	if _, _, err := rosar(t, "--nope"); err == nil || !strings.Contains(err.Error(), "rosar --help") {
		t.Errorf("got %v", err)
	}
}
