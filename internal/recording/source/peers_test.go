//go:build ros

package source

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"rosar/internal/testenv"
)

func TestImagesBagsThatPythonWrote(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if out, err := exec.CommandContext(t.Context(), testenv.Python(t), "testdata/write_bags.py", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	entries, err := os.ReadDir(dir)
	if check(t, err); len(entries) != 8 {
		t.Fatalf("the script wrote %v", entries)
	}
	var first recording
	for i, entry := range entries {
		got, err := load(filepath.Join(dir, entry.Name()), Options{})
		check(t, err)
		if wantText(t, got.warnings, ""); i == 0 {
			first = got
			wantReflectors(t, got, [2]float64{2, 30}, [2]float64{3.1, 200}, [2]float64{1.2, 285})
		} else if !got.setups[0].Equal(first.setups[0]) || !slices.Equal(got.Chirps, first.Chirps) || !slices.Equal(got.IQ, first.IQ) {
			t.Errorf("%s differs from %s", entry.Name(), entries[0].Name())
		}
	}
}
