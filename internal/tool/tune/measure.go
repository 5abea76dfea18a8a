package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/stream"
)

// sameReturn is how far a ray's return may move between turns and still repeat,
// in metres.
const sameReturn = 0.08

// Metrics describes a trial. The first three are means over its turns.
type Metrics struct {
	Entropy  float64 // of the image: lower is sharper
	Occupied float64 // cells of the map
	Time     time.Duration
	// Steady and Flicker are the shares of the scan's rays whose return does and
	// does not repeat in the next turn. They are NaN without two parked turns.
	Steady, Flicker float64
}

// Steadiness rewards returns that repeat, and penalises those that come and go.
func (m Metrics) Steadiness() float64 { return m.Steady - m.Flicker }

// meter adds up the frames of one trial.
type meter struct {
	sum                   Metrics
	frames                int
	rays, steady, flicker int
	before                []float32 // the last scan, empty if the rover moved
}

func (m *meter) add(f *pipeline.Frame) {
	m.frames++
	m.sum.Entropy += f.Entropy
	m.sum.Occupied += float64(f.Occupied())
	m.sum.Time += f.TotalTime
	if f.Motion == egomotion.Moving || f.Motion == egomotion.Uncompensated {
		m.before = m.before[:0]
		return
	}
	m.compare(f.Scan.Ranges)
}

func (m *meter) compare(scan []float32) {
	for i, ray := range m.before {
		before, now := float64(ray), float64(scan[i])
		m.rays++
		switch {
		case math.IsNaN(before) || math.IsNaN(now): // no chirps on that bearing
		case math.Abs(now-before) <= sameReturn:
			m.steady++
		case before != now:
			m.flicker++
		}
	}
	m.before = append(m.before[:0], scan...)
}

func (m *meter) metrics() Metrics {
	frames, rays := float64(m.frames), float64(m.rays)
	return Metrics{
		Entropy: m.sum.Entropy / frames, Occupied: m.sum.Occupied / frames, Time: m.sum.Time / time.Duration(m.frames),
		Steady: float64(m.steady) / rays, Flicker: float64(m.flicker) / rays,
	}
}

// Run images the excerpt with each trial's settings and fills in its metrics. It
// returns pictures of each trial's last turn. notify may be told things twice.
func (g *Grid) Run(ctx context.Context, excerpt *Excerpt, notify func(string)) (*Sheet, error) {
	sheet := &Sheet{grid: g}
	for i := range g.Trials {
		trial := &g.Trials[i]
		var m meter
		err := pipeline.Run(ctx, excerpt.Source(), trial.Settings, weightfile.DesignWhenMissing(ctx, notify), notify,
			func(f *pipeline.Frame) error {
				for _, warning := range f.Warnings {
					notify(warning)
				}
				if m.add(f); m.frames < excerpt.Turns {
					return nil
				}
				sheet.add(f)
				return stream.Stop
			})
		if err == nil && len(sheet.tiles) == i {
			err = fmt.Errorf("only %d of %d turns could be imaged; skip other turns or use fewer", m.frames, excerpt.Turns)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", g.Label(*trial), err)
		}
		trial.Metrics = m.metrics()
	}
	return sheet, nil
}

// Criterion is what makes a trial the best.
type Criterion string

// The criteria.
const (
	BySteadiness Criterion = "steadiness"
	ByEntropy    Criterion = "entropy"
)

// Steady reports whether every trial's steadiness could be measured.
func (g *Grid) Steady() bool {
	return !slices.ContainsFunc(g.Trials, func(t Trial) bool { return math.IsNaN(t.Steadiness()) })
}

// Criterion returns the one that suits the axes: entropy for a calibration,
// which is a matter of focus.
func (g *Grid) Criterion() Criterion {
	if slices.ContainsFunc(g.Axes, func(a Axis) bool { return !a.IsCalibration() }) {
		return BySteadiness
	}
	return ByEntropy
}

// Best returns the best trial, by steadiness only if that is known. Of equals it
// returns the one that changes least.
func (g *Grid) Best(by Criterion) Trial {
	return slices.MinFunc(g.Trials, func(a, b Trial) int {
		order := cmp.Compare(a.Entropy, b.Entropy)
		if by == BySteadiness && g.Steady() {
			order = cmp.Compare(b.Steadiness(), a.Steadiness())
		}
		return cmp.Or(order, cmp.Compare(a.changes, b.changes))
	})
}
