package clocksync

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// DefaultMaxDrift is ample for a crystal. A ceramic resonator needs 5e-3.
const DefaultMaxDrift = 500e-6

// SettleTime is the least time that a [Fit] needs before it is smooth.
const SettleTime = 200 * time.Millisecond

// A slow stream gets more time, in which to make enough observations for one of
// them to have been quick.
const (
	settleCount   = 32
	longestSettle = 2 * time.Second
	// A longer silence is a stall, and counts for no more than this: all that
	// comes straight after it is late.
	longestPause = 40 * time.Millisecond
)

// All in seconds, or seconds a second.
const (
	bucketSpan  = 0.25 // only the quickest message of each such span is kept
	windowSpan  = 30.0
	driftSpan   = 1.0 // the least span that says anything about drift
	slewTime    = 1.0 // time constant with which an error is removed
	maxSlew     = 400e-6
	largestSlew = 2e-3 // a larger error is removed by a step
)

// point is an observation: seconds of device time since the first one, and by
// how many seconds more than the first it lagged.
type point struct{ at, lag float64 }

// line gives the lag at any device time.
type line struct {
	point
	slope float64
}

func (l line) lagAt(at float64) float64 { return l.lag + l.slope*(at-l.at) }

// Fit tracks the offset and drift of a device's clock. Late messages, however
// many in a row, do not move it. Once settled it follows new evidence by running
// at most 400 ppm fast or slow, and steps only if it is over 2 ms out.
//
// The least delay of the link cannot be observed, and stays in the result.
// The zero value is ready. It is not safe for concurrent use.
type Fit struct {
	// MaxDrift bounds the rate error believed of the device's clock. Zero means
	// DefaultMaxDrift.
	MaxDrift float64

	device   time.Duration // of the first observation
	arrival  time.Time
	minima   []point // one a bucket, oldest first
	hull     []point
	best     line // under all the minima
	output   line // continuous, and anchored at the newest observation
	seen     int
	heard    time.Time     // the last arrival
	listened time.Duration // since the first, less the stalls
	settled  bool
	steps    int
}

// Reset forgets all observations, for a device whose clock has started again.
func (f *Fit) Reset() { *f = Fit{MaxDrift: f.MaxDrift, steps: f.steps} }

// Observe records that a message sent at a device time had arrived by an
// instant of the host's monotonic clock. The caller unwraps the device's
// counter. An observation older than the newest is ignored.
func (f *Fit) Observe(device time.Duration, arrival time.Time) {
	if len(f.minima) == 0 {
		f.device, f.arrival, f.heard = device, arrival, arrival
	}
	elapsed := device - f.device
	p := point{elapsed.Seconds(), (arrival.Sub(f.arrival) - elapsed).Seconds()}
	if p.at < f.output.at {
		return
	}
	if f.keep(p) {
		f.best = f.envelope()
	}
	lag, want := f.output.lagAt(p.at), f.best.lagAt(p.at)
	switch {
	case !f.settled:
		// Both clocks must have run: a backlog covers device time in no time at all.
		span := min(elapsed, arrival.Sub(f.arrival))
		f.seen++
		f.heard, f.listened = arrival, f.listened+min(arrival.Sub(f.heard), longestPause)
		lag, f.settled = want, min(span, f.listened) >= SettleTime && f.seen >= settleCount || span >= longestSettle
	case math.Abs(want-lag) > largestSlew:
		lag = want
		f.steps++
	}
	// After a silence longer than slewTime the slew overshoots by little, since
	// it is at most maxSlew.
	f.output = line{point{p.at, lag}, f.best.slope + clamp((want-lag)/slewTime, maxSlew)}
}

// At returns the host's instant for a device time near the newest observation.
// It has no meaning before the first.
func (f *Fit) At(device time.Duration) time.Time {
	elapsed := device - f.device
	return f.arrival.Add(elapsed + time.Duration(f.output.lagAt(elapsed.Seconds())*1e9))
}

// Settled reports whether the fit has seen enough: 32 observations over
// [SettleTime], or any over two seconds. Until then At jumps back whenever a
// message is quicker than all before it.
func (f *Fit) Settled() bool { return f.settled }

// Drift returns how much faster than the host's the device's clock runs:
// 1e-4 for 100 ppm.
func (f *Fit) Drift() float64 { return 1/(1+f.best.slope) - 1 }

// Steps returns how often the settled fit has had to jump.
func (f *Fit) Steps() int { return f.steps }

// keep files p under its bucket and reports whether the minima changed.
func (f *Fit) keep(p point) bool {
	if n := len(f.minima); n > 0 && int(f.minima[n-1].at/bucketSpan) == int(p.at/bucketSpan) {
		if last := f.minima[n-1]; p.lag >= (line{last, f.best.slope}).lagAt(p.at) {
			return false
		}
		f.minima[n-1] = p
		return true
	}
	f.minima = append(slices.DeleteFunc(f.minima, func(q point) bool { return q.at < p.at-windowSpan }), p)
	return true
}

// envelope returns the line under all minima that is highest half-way along
// them: an edge of their lower convex hull.
func (f *Fit) envelope() line {
	slope := f.best.slope
	if first, last := f.minima[0].at, f.minima[len(f.minima)-1].at; last-first >= driftSpan {
		hull := f.hull[:0]
		for _, p := range f.minima {
			for n := len(hull); n >= 2 && gradient(hull[n-2], hull[n-1]) >= gradient(hull[n-1], p); n-- {
				hull = hull[:n-1]
			}
			hull = append(hull, p)
		}
		f.hull = hull
		i := slices.IndexFunc(hull, func(p point) bool { return p.at > (first+last)/2 })
		slope = clamp(gradient(hull[i-1], hull[i]), cmp.Or(f.MaxDrift, DefaultMaxDrift))
	}
	lowest := slices.MinFunc(f.minima, func(a, b point) int { return cmp.Compare(a.lag-slope*a.at, b.lag-slope*b.at) })
	return line{lowest, slope}
}

func gradient(a, b point) float64 { return (b.lag - a.lag) / (b.at - a.at) }

func clamp(v, limit float64) float64 { return max(-limit, min(v, limit)) }
