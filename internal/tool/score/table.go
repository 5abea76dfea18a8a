package score

import (
	"context"
	"fmt"
	"math"
	"strings"

	"rosar/internal/sim/scene"
)

// The goals of a [Table].
const (
	goalPrecision        = 0.95
	goalRecall           = 0.85
	goalFalseFree        = 0.01
	goalDrivingPrecision = 0.90
	goalNoiseFactor      = 2
	// leastAlarms is how many false alarms must be expected to judge their rate.
	leastAlarms = 20
)

// Table gathers the scores of many scenes.
type Table struct {
	Parked, Driving Scores
	Targets         Targets
	Noise           Count
	StatedRate      float64 // of false alarms
}

// AddScene scores a scene parked and, if drive is set, driving.
func (t *Table) AddScene(ctx context.Context, b Bench, s *scene.Scene, seed uint64, drive bool) error {
	parked, err := b.Parked(ctx, s, seed)
	if err != nil {
		return err
	}
	t.Parked.Add(parked.Scores)
	if !drive {
		return nil
	}
	driving, err := b.Driving(ctx, s, seed)
	if err != nil {
		return err
	}
	t.Driving.Add(driving.Scores)
	t.Targets.Add(CompareTargets(s, parked, driving))
	return nil
}

// Row is one figure.
type Row struct {
	Case    string  `json:"case"`
	Figure  string  `json:"figure"`
	Value   float64 `json:"value"` // Hits over Total
	Hits    int     `json:"hits"`
	Total   int     `json:"total"`
	Note    string  `json:"note,omitempty"`
	Goal    string  `json:"goal,omitempty"`
	Verdict string  `json:"verdict,omitempty"` // "met", "missed" or "too few to tell"
}

// Rows returns the figures that have any cases.
func (t *Table) Rows() []Row {
	const precision, recall = "Occupied cells within 8 cm of a surface", "Visible rough wall within 4.5 m that is found"
	const falseFree, floor = "Cells on visible walls that are called free", "Visible floor within 4.5 m that is called free"
	rows := []Row{}
	add := func(name, figure string, c Count, goal string, met bool) *Row {
		if c.Total == 0 {
			return &Row{}
		}
		row := Row{Case: name, Figure: figure, Value: c.Share(), Hits: c.Hits, Total: c.Total, Goal: goal}
		if goal != "" {
			row.Verdict = map[bool]string{true: "met", false: "missed"}[met]
		}
		rows = append(rows, row)
		return &rows[len(rows)-1]
	}
	p, d := t.Parked, t.Driving
	add("Parked", precision, p.Precision, "≥ 95%", p.Precision.Share() >= goalPrecision)
	add("Parked", recall, p.Recall, "≥ 85%", p.Recall.Share() >= goalRecall)
	add("Parked", falseFree, p.FalseFree, "< 1%", p.FalseFree.Share() < goalFalseFree)
	add("Parked", floor, p.Floor, "", false)
	add("Driving", precision, d.Precision, "> 90%", d.Precision.Share() > goalDrivingPrecision)
	add("Driving", recall, d.Recall, "", false)
	add("Driving", falseFree, d.FalseFree, "", false)
	add("Driving", floor, d.Floor, "", false)
	targets := add("Driving", "Point targets within 5 cm and 3 dB of parked", t.Targets.Count, "all", t.Targets.Hits == t.Targets.Total)
	targets.Note = fmt.Sprintf("at worst %.1f cm and %.1f dB; %d not found", 100*t.Targets.Shift, t.Targets.Level, t.Targets.Missed)

	factor := t.Noise.Share() / t.StatedRate
	noise := add("Noise", "Cells that are occupied", t.Noise, fmt.Sprintf("%g within a factor of 2", t.StatedRate),
		math.Abs(math.Log(factor)) <= math.Log(goalNoiseFactor))
	noise.Note = fmt.Sprintf("%.2f times the stated rate", factor)
	if t.StatedRate*float64(t.Noise.Total) < leastAlarms {
		noise.Verdict = "too few to tell"
	}
	return rows
}

// Markdown returns the rows as a table.
func (t *Table) Markdown() string {
	var b strings.Builder
	b.WriteString("| Case | Figure | Measured | Goal |\n|---|---|---|---|\n")
	for _, row := range t.Rows() {
		measured := fmt.Sprintf("%.1f%% of %d", 100*row.Value, row.Total)
		if row.Value < 1e-3 || row.Total < 1000 {
			measured = fmt.Sprintf("%d of %d", row.Hits, row.Total)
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
