package paper

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
	"rosar/internal/tool/chart"
)

// The paper's settings (its section IV-B).
const (
	targetRange = 2.0 // metres
	paperDelta  = 0.035
	paperSigma  = 0.086 // degrees
	paperGrid   = 0.5   // degrees
	paperLambda = 50
)

// TablesFile is the name of the file that holds the tables.
const TablesFile = "tables.md"

// Options trade fidelity for time. Begin with [DefaultOptions].
type Options struct {
	Rounds int       // of each design; 0 is the designer's default, the paper's 50 for FPP-SCA
	Ranges []float64 // in metres, at which the figures against range are designed
	Reach  float64   // of the images, in metres

	// Threads is how many designs run at once; 0 is one for each core. Images are
	// always timed on one.
	Threads int
	// Progress, if set, is told of each finished design and image.
	Progress func(done, total int)
}

// DefaultOptions returns the options of the full reproduction.
func DefaultOptions() Options {
	return Options{Ranges: []float64{0.5, 1, targetRange, 3, 4.8}, Reach: sensor.Paper().Waveform.WrapRange() / 2}
}

// run is one reproduction under way.
type run struct {
	Options
	dir         string
	rig         sensor.Rig // at the paper's wavenumber, that of the first sample
	array       weights.Array
	tables      strings.Builder
	done, total int
}

// Reproduce writes the figures, and [TablesFile], into dir. It returns the tables.
func Reproduce(ctx context.Context, dir string, o Options) (tables string, err error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", fmt.Errorf("cannot make the folder for the results: %w", err)
	}
	r := &run{Options: o, dir: dir, rig: sensor.Paper()}
	r.rig.Waveform = synthesis.Tone(r.rig.Waveform.Wavenumber(0) * sensor.SpeedOfLight / (2 * math.Pi))
	r.array = weights.ArrayOf(r.rig, sensor.PaperChirps)

	designs := r.plan()
	r.total = len(designs.all()) + len(imageCases)
	r.advance(0)
	if err := r.designAll(ctx, designs.all()); err != nil {
		return "", err
	}
	r.tables.WriteString("# The paper's simulations, reproduced\n")
	r.parameters()
	for _, section := range []func() error{
		r.errorNorms,
		func() error { return r.solutions(designs) },
		func() error { return r.patterns(designs) },
		func() error { return r.againstRange(designs) },
		func() error { return r.images(ctx) },
	} {
		if err := section(); err != nil {
			return "", err
		}
	}
	return r.tables.String(), atomicfile.WriteBytes(filepath.Join(dir, TablesFile), []byte(r.tables.String()))
}

func (r *run) advance(by int) {
	r.done += by
	if r.Progress != nil {
		r.Progress(r.done, r.total)
	}
}

// table begins a Markdown table under a heading.
func (r *run) table(heading string, columns ...string) {
	fmt.Fprintf(&r.tables, "\n## %s\n\n| %s |\n|%s\n", heading, strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

// row adds a row to the table. Its format separates the cells by " | ".
func (r *run) row(format string, args ...any) {
	fmt.Fprintf(&r.tables, "| "+format+" |\n", args...)
}

func (r *run) figure(name string, columns int, panels ...chart.Panel) error {
	return chart.Save(filepath.Join(r.dir, name), columns, panels...)
}
