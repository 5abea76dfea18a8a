package angles

import (
	"fmt"
	"math"
	"sort"
	"time"

	"rosar/internal/dsp/stats"
	"rosar/internal/recording/capture"
	"rosar/internal/sar/sweep"
)

const (
	// sameRate is how closely a table's times must follow the chirps' to be theirs.
	sameRate = 0.02
	// slackPeriods is how many of its periods a log may start late or end early.
	slackPeriods = 2
	// gapPeriods is how many periods without a reading are not interpolated across,
	// if they also exceed sweep.MaxReadingGap.
	gapPeriods = 5
)

// period returns the usual time between rows.
func (t *Table) period() int64 {
	steps := make([]int64, len(t.Times)-1)
	for i := range steps {
		steps[i] = t.Times[i+1] - t.Times[i]
	}
	return stats.Median(steps)
}

// hasOwnRate tells a log from a table of one row a chirp with the wrong number of rows.
func (t *Table) hasOwnRate(r *Recording) bool {
	if t.Times == nil || r.Timing.ChirpsPerFrame == 0 || len(r.Starts) > 1 {
		return false
	}
	last := min(int64(len(t.Times)), r.Chirps) - 1
	return t.Times[0] < 0 || math.Abs(float64(t.Times[last]-t.Times[0])/float64(r.clock(last))-1) > sameRate
}

// placeLog interpolates a log at the times that the configuration gives the chirps.
// The first is sent at time 0 if the log reaches back to it, or else with the first row.
func (t *Table) placeLog(r *Recording, warn func(string)) (Placement, error) {
	period, last := t.period(), len(t.Times)-1
	start, origin := int64(0), "time 0"
	if t.Times[0] > slackPeriods*period {
		start, origin = t.Times[0], "its first row"
	}
	p := Placement{Time: func(chirp int64) int64 { return start + r.clock(chirp) }, Timed: true}
	logged, recorded := time.Duration(t.Times[last]-start), time.Duration(r.clock(r.Chirps-1))
	spans := fmt.Sprintf("the log lasts %.4g s from %s, and the capture %.4g s", logged.Seconds(), origin, recorded.Seconds())
	slack := slackPeriods*time.Duration(period) + r.Timing.FramePeriod
	switch {
	case logged < recorded-slackPeriods*time.Duration(period):
		return p, fmt.Errorf("%s. Nor do its times cover the chirps: %s. Check the time column's unit, "+
			"and that the configuration is the capture's", t.counts(r), spans)
	case logged > recorded+slack && (start != 0 || logged > 2*recorded) && t.Times[0] >= 0:
		return p, fmt.Errorf("%s. Nor is it clear when the first chirp was sent: %s. Subtract that moment from the times, "+
			"or cut the log to the capture", t.counts(r), spans)
	}
	warn(fmt.Sprintf("%s is taken for a log at its own rate, with the first chirp sent at %s; %s", t.Name, origin, spans))

	angles := t.withoutWild(warn)
	rowAt := func(when int64) int { return sort.Search(len(t.Times), func(i int) bool { return t.Times[i] > when }) }
	known, held := freshRows(angles)
	if held {
		motion, err := r.Motion(r.Slots, func(chirp int64) int64 { return int64(sort.SearchInts(known, rowAt(p.Time(chirp)))) })
		if err != nil {
			return p, err
		}
		if motion == capture.Steady {
			t.warnOfHeld(angles, known, warn)
		} else {
			known = knownRows(angles)
		}
	}
	path := newCurve(angles, known, func(row int) int64 { return t.Times[row] })
	longest := max(gapPeriods*period, int64(sweep.MaxReadingGap))
	for row := 1; row <= last; row++ {
		if t.Times[row]-t.Times[row-1] > longest && t.Times[row] > start && t.Times[row-1] < p.Time(r.Chirps-1) {
			warn(fmt.Sprintf("%s has gaps, the first before line %d; chirps sent in them are left out", t.Name, t.lines[row]))
			break
		}
	}
	p.Angle = func(chirp int64) float64 {
		when := p.Time(chirp)
		if row := rowAt(when); row > 0 && row <= last && when > t.Times[row-1] && t.Times[row]-t.Times[row-1] > longest {
			return math.NaN()
		}
		return path.at(when)
	}
	return p, nil
}
