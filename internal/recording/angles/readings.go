package angles

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/sweep"
)

const (
	// wildBurst is the most distinct wild readings in a row that are recognised.
	wildBurst = 4
	// heldShare is the share of readings that must be repeated for a table to hold
	// its readings. An arm that rests before or after its sweep repeats only one or two.
	heldShare = 0.1
)

// withoutWild returns the angles with NaN for each wild one, and names the first.
// A reading that is repeated counts once.
func (t *Table) withoutWild(warn func(string)) []float64 {
	screen := sweep.Screen{Burst: wildBurst}
	var starts []int
	var verdicts []bool
	for row, angle := range t.Angles {
		if row == 0 || angle != t.Angles[row-1] {
			starts, verdicts = append(starts, row), append(verdicts, screen.Add(angle)...)
		}
	}
	starts, verdicts = append(starts, len(t.Angles)), append(verdicts, screen.Flush()...)
	first := slices.Index(verdicts, true)
	if first < 0 {
		return t.Angles
	}
	angles, dropped := slices.Clone(t.Angles), 0
	for i, wild := range verdicts {
		for row := starts[i]; wild && row < starts[i+1]; row++ {
			angles[row] = math.NaN()
			dropped++
		}
	}
	warn(fmt.Sprintf("%s: %d row(s) with a wild angle were dropped, the first reading %.1f° on line %d; check the encoder and its cable",
		t.Name, dropped, degrees(t.Angles[starts[first]]), t.lines[starts[first]]))
	return angles
}

// knownRows returns the rows that have an angle.
func knownRows(angles []float64) (rows []int) {
	for row, angle := range angles {
		if !math.IsNaN(angle) {
			rows = append(rows, row)
		}
	}
	return rows
}

// freshRows returns the rows that bring a new reading. held says that readings are
// commonly repeated; otherwise every known row counts as fresh.
func freshRows(angles []float64) (rows []int, held bool) {
	known := knownRows(angles)
	repeated := 0
	for i, row := range known {
		switch {
		case i == 0 || angles[row] != angles[known[i-1]]:
			rows = append(rows, row)
		case rows[len(rows)-1] == known[i-1]:
			repeated++
		}
	}
	if len(rows) < 2 || float64(repeated) < heldShare*float64(len(rows)) {
		return known, false
	}
	return rows, true
}

// usualStep returns the median number of degrees between the given rows.
func usualStep(angles []float64, rows []int) float64 {
	var steps []float64
	for i := 1; i < len(rows); i++ {
		steps = append(steps, math.Abs(sweep.Diff(angles[rows[i]], angles[rows[i-1]])))
	}
	return degrees(stats.Median(steps))
}

// curve is the arm's angle as straight lines between readings.
type curve struct {
	readings []sweep.Reading // with continuous angles
	usual    int64           // time between two
}

func newCurve(angles []float64, rows []int, when func(row int) int64) curve {
	var c curve
	var waits []int64
	for i, row := range rows {
		r := sweep.Reading{Time: when(row), Angle: angles[row]}
		if i > 0 {
			before := c.readings[i-1]
			r.Angle = before.Angle + sweep.Diff(r.Angle, before.Angle)
			waits = append(waits, r.Time-before.Time)
		}
		c.readings = append(c.readings, r)
	}
	c.usual = stats.Median(waits)
	// A first reading that is soon replaced was taken before the log began.
	if len(c.readings) > 2 && 10*(c.readings[1].Time-c.readings[0].Time) < 9*c.usual && rows[1] > 1 {
		c.readings = c.readings[1:]
	}
	return c
}

// at goes on at the same speed before the first reading and after the last, for as
// long as two readings take. Beyond that the arm stands.
func (c curve) at(when int64) float64 {
	n := len(c.readings)
	if n < 2 {
		return math.NaN()
	}
	i := 1 + sort.Search(n-2, func(i int) bool { return c.readings[i+1].Time > when })
	a, b := c.readings[i-1], c.readings[i]
	when = min(max(when, a.Time-slackPeriods*c.usual), b.Time+slackPeriods*c.usual)
	// A reading that stood much longer than usual did so because the arm stood.
	if b.Time-a.Time > gapPeriods*c.usual && math.Abs(b.Angle-a.Angle) < 2*c.step(i) {
		a.Time = b.Time - c.usual
		when = max(when, a.Time)
	}
	return a.Angle + (b.Angle-a.Angle)*float64(when-a.Time)/float64(b.Time-a.Time)
}

// step returns the size of a step beside the one that ends at reading i.
func (c curve) step(i int) float64 {
	if i+1 < len(c.readings) {
		i += 2
	}
	return math.Abs(c.readings[i-1].Angle - c.readings[max(i-2, 0)].Angle)
}
