package score

import (
	"fmt"
	"math"
)

// The goals of a drive: mm/s, per cent of the distance, and per cent.
const speedGoal, driftGoal, fScoreGoal = 5, 1, 92

func atMost(most float64, unit string) goal {
	return goal{fmt.Sprintf("≤ %g %s", most, unit), func(value float64) bool { return value <= most }}
}

// AddDrive adds the rows of the poses and the fused maps.
func (t *Table) AddDrive(name string, d Drive) {
	measure := func(figure string, value float64, unit string, cases int, g goal) *Row {
		return t.addRow(Row{Case: name, Figure: figure, Value: value, Unit: unit}, cases, g)
	}
	measure("Mean error of speed, from pose to pose", 1000*d.Speed.Value(), "mm/s", d.Speed.N, atMost(speedGoal, "mm/s"))
	measure("Mean error of speed, at the instant of the stamp", 1000*d.TwistSpeed.Value(), "mm/s", d.TwistSpeed.N, goal{})
	drift := measure("Drift in the worst drive", 100*d.WorstDrift, "%", d.Drift.N, atMost(driftGoal, "%"))
	drift.Note = fmt.Sprintf("%.2f%% on average over %d", 100*d.Drift.Value(), d.Drift.N)
	for _, of := range []struct {
		what string
		Consistency
	}{{"Poses", d.Pose}, {"Twists", d.Twist}} {
		row := t.add(name, of.what+" within their 95% ellipsoid", of.Inside, goal{})
		row.Note = fmt.Sprintf("errors are %.2f times the stated, rms", math.Sqrt(of.NEES.Value()))
	}
	t.add(name, "Rotations with track lost", d.Lost, goal{})
	t.add(name, "Drives in which a map was given up", d.Broken, goal{})
	t.add(name, "Fused map: precision at 10 cm", d.Precision, goal{})
	t.add(name, "Fused map: recall at 10 cm", d.Recall, goal{})
	measure("Fused map: F-score", 100*d.FScore(), "%", d.Broken.Total, goal{
		fmt.Sprintf("≥ %d%%", fScoreGoal), func(value float64) bool { return value >= fScoreGoal },
	})
	t.add(name, "Fused map: surfaces missed and called free", d.MissedFree, goal{})
}
