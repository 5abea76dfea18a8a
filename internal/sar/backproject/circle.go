package backproject

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/vec"
	"rosar/internal/sar/polar"
)

const (
	turn = 2 * math.Pi
	// ticksPerCol lets the spacing of a sub-image's samples follow its bandwidth closely.
	ticksPerCol = 4
	// leastSamples is the fewest that a sub-image has in a turn.
	leastSamples = 32
	// oversampling is that of every sub-image in angle. Eight taps then interpolate to about -55 dB.
	oversampling = 1.6
	// Interpolation reads these many samples before the one at or below a place, and after it.
	tapsBefore, tapsAfter = 3, 4
)

// circle divides bearings from the origin into ticks, which are not wrapped.
type circle struct {
	ticks     int // in a turn
	perRadian float64
	table     []complex64 // the direction of each tick of three turns
	order     []int32     // 0 to Cols-1, twice
	zeros     []vec.Reals // one for each column
}

func newCircle(grid polar.Grid) *circle {
	c := &circle{ticks: ticksPerCol * grid.Cols, zeros: make([]vec.Reals, grid.Cols)}
	c.perRadian = float64(c.ticks) / turn
	for i := range 3 * c.ticks {
		c.table = append(c.table, complex64(cmplx.Rect(1, float64(i)/c.perRadian)))
	}
	for i := range 2 * grid.Cols {
		c.order = append(c.order, int32(i%grid.Cols))
	}
	return c
}

// extent is the ticks from low to high, both included. It is empty if high is less.
type extent struct{ low, high int }

var nowhere = extent{math.MaxInt32, math.MinInt32}

func (e extent) empty() bool               { return e.high < e.low }
func (e extent) intersect(o extent) extent { return extent{max(e.low, o.low), min(e.high, o.high)} }

func (e extent) union(o extent) extent {
	if o.empty() {
		return e
	}
	return extent{min(e.low, o.low), max(e.high, o.high)}
}

// between returns the ticks that cover two bearings.
func (c *circle) between(low, high float64) extent {
	return extent{int(math.Floor(low * c.perRadian)), int(math.Ceil(high * c.perRadian))}
}

// comb is count ticks, step apart.
type comb struct{ first, step, count int }

func (s comb) extent() extent { return extent{s.first, s.first + (s.count-1)*s.step} }

// within returns the teeth of s that lie in e, and how many come before them.
func (s comb) within(e extent) (part comb, skipped int) {
	e = e.intersect(s.extent())
	if e.empty() {
		return comb{step: s.step}, 0
	}
	skipped = (e.low - s.first + s.step - 1) / s.step
	return comb{s.first + skipped*s.step, s.step, (e.high-s.first)/s.step + 1 - skipped}, skipped
}

// sampling returns a comb from which a function can be interpolated anywhere in e, if its phase turns by at most band
// radians for each radian of bearing. It is no finer than the comb that it will be merged into, whose step is given:
// on the same teeth nothing is interpolated, so nothing is lost.
func (c *circle) sampling(e extent, band float64, finest int) comb {
	step := max(finest, min(int(c.perRadian*math.Pi/(oversampling*band)), c.ticks/leastSamples))
	first := floorDiv(e.low, step) - tapsBefore
	last := floorDiv(e.high+step/vec.Phases, step) + tapsAfter
	return comb{first * step, step, last - first + 1}
}

func (c *circle) bearings(s comb) vec.Bearings {
	return vec.Bearings{Table: c.table[wrap(s.first, c.ticks):], Step: s.step}
}

// source offers the samples on one comb for resampling on another, whose teeth lie in the extent that it was made for.
func source(cells []vec.Cell, from, to comb) vec.Source {
	return vec.Source{
		Cells: cells, First: float64(to.first-from.first)/float64(from.step) - tapsBefore, Pace: float64(to.step) / float64(from.step),
	}
}

func wrap(i, n int) int { return (i%n + n) % n }

func floorDiv(i, n int) int { return (i - wrap(i, n)) / n }
