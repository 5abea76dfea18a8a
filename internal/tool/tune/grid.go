package tune

import (
	"fmt"
	"slices"
	"strings"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"
	"rosar/internal/sar/pipeline"
)

// MaxTrials is the most combinations in a grid: as many as one sheet can show.
const MaxTrials = 64

// Axis is one parameter and the values to try, as they were typed.
type Axis struct {
	Name   string
	Values []string
}

// DefaultGrid returns the axes that matter most for a map.
func DefaultGrid() []Axis {
	return []Axis{
		{"method", []string{"fft-sas", "fft-bpa"}},
		{"detect.false_alarm_rate", []string{"1e-6", "1e-4"}},
		{"detect.sidelobe_margin", []string{"0", "3", "6"}},
	}
}

// ParseAxis reads name=a,b,c. A comma within brackets or quotes belongs to its
// value.
func ParseAxis(text string) (Axis, error) {
	name, values, ok := strings.Cut(text, "=")
	if !ok {
		return Axis{}, fmt.Errorf("%q is not NAME=VALUE or NAME=A,B,C", text)
	}
	axis := Axis{Name: strings.TrimSpace(strings.TrimSuffix(name, ":"))}
	start, closer := 0, rune(0)
	for i, c := range values {
		switch {
		case closer != 0:
			if c == closer {
				closer = 0
			}
		case c == ',':
			axis.Values, start = append(axis.Values, strings.TrimSpace(values[start:i])), i+1
		case strings.TrimSpace(values[start:i]) == "":
			closer = map[rune]rune{'[': ']', '"': '"', '\'': '\''}[c]
		}
	}
	axis.Values = append(axis.Values, strings.TrimSpace(values[start:]))
	return axis, nil
}

// Trial is one combination of a grid's values and, once it has run, its result.
type Trial struct {
	Number   int      // from 1
	Values   []string // one for each axis
	Settings pipeline.Settings
	Metrics

	changes int // axes on which it differs from the settings that the grid is laid over
}

// Grid is every combination of some axes' values. The last axis varies fastest.
type Grid struct {
	Axes   []Axis
	Trials []Trial
}

// declared returns a copy of settings, and the parameters that are bound to it.
func declared(settings pipeline.Settings) (*pipeline.Settings, *param.Set) {
	set := new(param.Set)
	settings.Declare(set)
	return &settings, set
}

// NewGrid lays axes over base, and checks every combination.
func NewGrid(base pipeline.Settings, axes []Axis) (*Grid, error) {
	count := 1
	for i, axis := range axes {
		if slices.ContainsFunc(axes[:i], func(a Axis) bool { return a.Name == axis.Name }) {
			return nil, fmt.Errorf("%s is given twice; list all its values at once", axis.Name)
		}
		count *= len(axis.Values)
		if count > MaxTrials {
			return nil, fmt.Errorf("the grid has more than the limit of %d combinations; tune fewer parameters at a time", MaxTrials)
		}
	}
	grid := &Grid{Axes: axes}
	for n := range count {
		settings, set := declared(base)
		trial := Trial{Number: n + 1, Values: make([]string, len(axes))}
		for i, axis := range slices.Backward(axes) {
			trial.Values[i], n = axis.Values[n%len(axis.Values)], n/len(axis.Values)
			before, _ := set.Get(axis.Name)
			if err := paramfile.SetText(set, axis.Name, trial.Values[i]); err != nil {
				return nil, err
			}
			if after, _ := set.Get(axis.Name); !after.Equal(before) {
				trial.changes++
			}
		}
		trial.Settings = *settings
		if err := settings.Validate(); err != nil {
			return nil, fmt.Errorf("%s: %w", grid.Label(trial), err)
		}
		grid.Trials = append(grid.Trials, trial)
	}
	return grid, nil
}

func (g *Grid) assignments(t Trial) []string {
	var parts []string
	for i, axis := range g.Axes {
		parts = append(parts, axis.Name+"="+t.Values[i])
	}
	return parts
}

// Label returns a trial's values, with their names.
func (g *Grid) Label(t Trial) string { return strings.Join(g.assignments(t), " ") }

// IsCalibration reports whether an axis is of a calibration.* parameter.
func (a Axis) IsCalibration() bool { return isCalibration(a.Name) }

func isCalibration(name string) bool { return strings.HasPrefix(name, "calibration.") }
