package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestInputRadius(t *testing.T) {
	for text, want := range map[string]inputRadius{
		"0.213": {0.213, false}, "auto:0.2": {0.2, true},
		"auto": {}, "auto:": {}, "0": {}, "145": {}, "-0.1": {}, "NaN": {}, "0,2": {},
	} {
		var got inputRadius
		if err := got.Set(text); got != want || (err == nil) != (got.String() == text) {
			t.Errorf("%s gave %+v, %v", text, got, err)
		}
	}
}

func TestInputBeamMustBeAWidth(t *testing.T) {
	for _, beam := range []string{"0", "-5", "181", "NaN"} {
		var in inputFlags
		var cmd cobra.Command
		in.register(&cmd)
		if err := cmd.ParseFlags([]string{"--beam", beam}); err != nil {
			t.Fatal(err)
		}
		if _, err := in.open(&cmd, "."); err == nil || !strings.Contains(err.Error(), "--beam") {
			t.Errorf("--beam %s gave %v", beam, err)
		}
	}
}
