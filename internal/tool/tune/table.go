package tune

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"rosar/internal/param/paramfile"
	"rosar/internal/sar/pipeline"
)

// Table returns a header and one row for each trial. A metric that could not be
// measured is empty.
func (g *Grid) Table() [][]string {
	header := []string{"trial"}
	for _, axis := range g.Axes {
		header = append(header, axis.Name)
	}
	rows := [][]string{append(header, "entropy", "occupied_cells", "steady_percent", "flicker_percent", "total_ms")}
	for _, t := range g.Trials {
		rows = append(rows, slices.Concat([]string{strconv.Itoa(t.Number)}, t.Values, []string{
			decimal(t.Entropy, 3), decimal(t.Occupied, 0), decimal(100*t.Steady, 1), decimal(100*t.Flicker, 1), decimal(1e3*t.Time.Seconds(), 1),
		}))
	}
	return rows
}

func decimal(v float64, places int) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'f', places, 64)
}

// WriteCSV writes [Grid.Table].
func (g *Grid) WriteCSV(w io.Writer) error { return csv.NewWriter(w).WriteAll(g.Table()) }

// SaveParameters writes a trial as a parameter file for the imager node: the
// grid's parameters, and all others that are not at their defaults.
func (g *Grid) SaveParameters(path string, t Trial) error {
	_, set := declared(t.Settings)
	_, defaults := declared(pipeline.DefaultSettings())
	var names []string
	for _, d := range set.List() {
		value, _ := set.Get(d.Name)
		usual, _ := defaults.Get(d.Name)
		switch {
		case slices.ContainsFunc(g.Axes, func(a Axis) bool { return a.Name == d.Name }),
			isCalibration(d.Name) && t.Settings.Calibration.Radius != 0,
			!value.Equal(usual) && d.Name != "threads": // the desk's cores are not the rover's
			names = append(names, d.Name)
		}
	}
	return paramfile.Save(set, path, fmt.Sprintf("Written by rosar tune: trial %d of %d.", t.Number, len(g.Trials)), "/**/imager", names...)
}
