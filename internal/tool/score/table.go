package score

import (
	"fmt"
	"math"
	"strings"
)

// leastAlarms is how many false alarms must be expected to judge their rate.
const leastAlarms = 20

// Goals are shares that a kind of case should reach. 0 is no goal.
type Goals struct {
	Right, Wall, Furniture, Low, Floor, Listed float64 // at least
	MissedFree, LowMissedFree, FalseMovers     float64 // under
}

// ParkedGoals are those of a rover at rest.
var ParkedGoals = Goals{
	Right: 0.95, Wall: 0.92, Furniture: 0.88, Low: 0.70, Floor: 0.85, MissedFree: 0.01, LowMissedFree: 0.05, FalseMovers: 0.05,
}

// PeopleGoals are those of the [People] cases.
var PeopleGoals = Goals{Listed: 0.95}

// DrivingGoals returns those of four receivers at up to a speed in m/s.
func DrivingGoals(speed float64) Goals {
	g := Goals{MissedFree: 0.01, FalseMovers: 0.05}
	speed = math.Abs(speed)
	switch {
	case speed == 0:
		g.Right, g.Wall = 0.95, 0.92
	case speed <= 0.3:
		g.Right, g.Wall = 0.93, 0.85
	case speed <= 0.6:
		g.Right, g.Wall = 0.90, 0.80
	case speed <= 1:
		g.Right, g.Wall = 0.90, 0.70
	}
	return g
}

// Row is one figure.
type Row struct {
	Case    string  `json:"case"`
	Figure  string  `json:"figure"`
	Value   float64 `json:"value"` // Hits over Total, unless it has a Unit
	Unit    string  `json:"unit,omitempty"`
	Hits    int     `json:"hits"`
	Total   int     `json:"total"`
	Note    string  `json:"note,omitempty"`
	Goal    string  `json:"goal,omitempty"`
	Verdict string  `json:"verdict,omitempty"` // "met", "missed" or "too few to tell"
}

// Table holds the figures that have any cases.
type Table []Row

// goal is a text, and whether a share meets it.
type goal struct {
	text string
	met  func(float64) bool
}

func atLeast(least float64) goal {
	if least == 0 {
		return goal{}
	}
	return goal{fmt.Sprintf("≥ %.0f%%", 100*least), func(share float64) bool { return share >= least }}
}

func under(most float64) goal {
	if most == 0 {
		return goal{}
	}
	return goal{fmt.Sprintf("< %.0f%%", 100*most), func(share float64) bool { return share < most }}
}

func (t *Table) add(name, figure string, c Count, g goal) *Row {
	return t.addRow(Row{Case: name, Figure: figure, Value: c.Share(), Hits: c.Hits}, c.Total, g)
}

// addRow adds a row of some cases, if there are any, and judges its value.
func (t *Table) addRow(row Row, cases int, g goal) *Row {
	if cases == 0 {
		return &Row{}
	}
	row.Total, row.Goal = cases, g.text
	if g.met != nil {
		row.Verdict = map[bool]string{true: "met", false: "missed"}[g.met(row.Value)]
	}
	*t = append(*t, row)
	return &(*t)[len(*t)-1]
}

// AddScores adds the rows of one kind of case.
func (t *Table) AddScores(name string, s Scores, g Goals) {
	t.add(name, "Occupied cells within 8 cm of a surface", s.Right, atLeast(g.Right))
	t.add(name, "Wall found", s.Wall.Found, atLeast(g.Wall))
	t.add(name, "Glass found", s.Glass.Found, goal{})
	t.add(name, "Furniture found", s.Furniture.Found, atLeast(g.Furniture))
	t.add(name, "Low boxes found, by length", s.Low.Found, atLeast(g.Low))
	t.add(name, "Low boxes found, by number", s.LowBoxes, goal{})
	t.add(name, "Open floor called free", s.Floor, atLeast(g.Floor))
	t.add(name, "Wall and glass missed and called free", s.Wall.plus(s.Glass).MissedFree, under(g.MissedFree))
	t.add(name, "Wall, glass and furniture missed and called free", s.MissedFree(), under(g.MissedFree))
	t.add(name, "Low boxes missed and called free", s.Low.MissedFree, under(g.LowMissedFree))
	t.add(name, "People whose place is called free", s.PeopleFree, goal{"none", func(share float64) bool { return share == 0 }})
	t.add(name, "Walkers listed within 0.5 m", s.Movers.Placed, goal{})
	t.add(name, "Walkers listed within 0.5 m and 0.2 m/s", s.Movers.Listed, atLeast(g.Listed))
	t.add(name, "False movers a rotation", s.Movers.False, under(g.FalseMovers))
}

// AddTargets adds the row of point targets.
func (t *Table) AddTargets(name string, targets Targets) {
	row := t.add(name, "Point targets within 5 cm and 3 dB of parked", targets.Count, goal{})
	row.Note = fmt.Sprintf("at worst %.1f cm and %.1f dB; %d not found", 100*targets.Shift, targets.Level, targets.Missed)
}

// AddNoise adds the row of false alarms, which should come at a stated rate.
func (t *Table) AddNoise(alarms Count, rate float64) {
	near := func(share float64) bool { return share >= rate/2 && share <= 2*rate }
	row := t.add("Noise", "Cells that are occupied", alarms, goal{fmt.Sprintf("%g within a factor of 2", rate), near})
	row.Note = fmt.Sprintf("%.2f times the stated rate", alarms.Share()/rate)
	if rate*float64(alarms.Total) < leastAlarms {
		row.Verdict = "too few to tell"
	}
}

// Markdown returns the rows as a table.
func (t Table) Markdown() string {
	var b strings.Builder
	b.WriteString("| Case | Figure | Measured | Goal |\n|---|---|---|---|\n")
	for _, row := range t {
		measured := fmt.Sprintf("%.1f%% of %d", 100*row.Value, row.Total)
		if row.Value < 1e-3 || row.Total < 20 {
			measured = fmt.Sprintf("%d of %d", row.Hits, row.Total)
		}
		if row.Unit != "" {
			measured = fmt.Sprintf("%.3g %s", row.Value, row.Unit)
		}
		if row.Note != "" {
			measured += " (" + row.Note + ")"
		}
		if row.Goal != "" {
			row.Goal += ": " + row.Verdict
		}
		fmt.Fprintf(&b, "| %s | %s | %s | %s |\n", row.Case, row.Figure, measured, row.Goal)
	}
	return b.String()
}
