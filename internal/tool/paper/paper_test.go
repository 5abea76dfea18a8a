package paper

import (
	"context"
	"errors"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/synthesis"
)

// brief runs every part once. The designs' own quality is tested with the designer.
var brief = Options{Rounds: 1, Ranges: []float64{targetRange}, Reach: 2.3}

func TestReproduceWritesEveryTableAndFigure(t *testing.T) {
	dir, options := filepath.Join(t.TempDir(), "new"), brief
	var done, total int
	options.Progress = func(d, n int) { done, total = d, n }
	tables, err := Reproduce(t.Context(), dir, options)
	if err != nil {
		t.Fatal(err)
	}
	if done != total {
		t.Errorf("progress ended at %d of %d", done, total)
	}
	if written, err := os.ReadFile(filepath.Join(dir, TablesFile)); err != nil || string(written) != tables {
		t.Errorf("the file does not hold the tables: %v", err)
	}
	for _, want := range []string{
		`in view at 2 m \| 381 \| 381 `,
		`σ = 0.086° \| 0.035 \| [34]\.\d+ `,
		`FPP-SCA as printed \|.*\| fails`,
		`\| bpa \| 3.75 \|.*\| 0.5\d° \| -23\.\d dB`,
		`\| fft-sas \|  \|.*\| -3[3-9]\.\d dB`,
		`\| Whole \| .*sas.*rbpa \|`,
	} {
		if !regexp.MustCompile(want).MatchString(tables) {
			t.Errorf("no row matches %s", want)
		}
	}
	if t.Failed() || strings.Contains(tables, "NaN") || strings.Contains(tables, "%!") {
		t.Error(tables)
	}
	for _, name := range []string{"delta", "solutions", "patterns", "ranges", "point"} {
		f, err := os.Open(filepath.Join(dir, name+".png"))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := png.Decode(f); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		f.Close()
	}
}

func TestInterruptedRunLeavesNoTables(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	dir := t.TempDir()
	if _, err := Reproduce(ctx, dir, brief); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		t.Errorf("it left %v", entries)
	}
}

func TestBeamformerWithoutErrorsGivesTheDesignersPattern(t *testing.T) {
	set, _, err := weightfile.FindPaper(sensor.Paper(), 0)
	if err != nil {
		t.Fatal(err)
	}
	want, step := synthesis.Pattern(set.Array, set.Band(targetRange), targetRange)
	b := newBeamformer(set.Array, set.Taper(targetRange), 0)
	for i := 0; i < len(want); i += 97 {
		miss := b.response(-float64(i)*step)/b.response(0) - want[i]/want[0]
		if math.Hypot(real(miss), imag(miss)) > 1e-9 {
			t.Fatalf("they differ by %v at %g°", miss, float64(i)*step)
		}
	}
}
