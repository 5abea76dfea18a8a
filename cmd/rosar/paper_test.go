package main

import (
	"strings"
	"testing"
)

func TestPaperRefusesBadArgumentsBeforeItsLongRun(t *testing.T) {
	for args, want := range map[string]string{
		"":                           "--out DIR",
		"--out results --threads -1": "--threads",
		"--out paper_test.go/below":  "cannot make the folder",
	} {
		if _, _, err := rosar(t, strings.Fields("paper "+args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", args, err, want)
		}
	}
}
