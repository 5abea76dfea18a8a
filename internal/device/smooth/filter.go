package smooth

import (
	"math"
	"slices"
	"time"

	"rosar/internal/sar/sweep"
)

const (
	// A link whose round trips nearly all exceed heldFloor has a latency timer.
	// That holds replies back for up to heldLimit, but not requests, which take
	// about requestDelay.
	heldFloor    = 4 * time.Millisecond
	heldLimit    = 18 * time.Millisecond
	requestDelay = 250 * time.Microsecond

	leastJitter = 20 * time.Microsecond  // of any stamp
	slowMargin  = 300 * time.Microsecond // beyond twice the quickest round trip

	// A slow sample is better than none only once many in a row have been slow
	// for long. After a single stall of the host, the next one is usually quick.
	maxSilence = 100 * time.Millisecond
	maxSlow    = 8

	warmUp     = 3 // samples that must agree before the fit is believed
	jumpSigmas = 6
	jumpMargin = 0.5 * math.Pi / 180

	// A miss is a jump of the count only if a mature fit has missed by more
	// than a jolt of the plate could explain.
	mature    = 10  // samples
	leastJump = 0.2 // rad
	maxJolt   = 150 // rad/s²
)

// Verdict is what became of a sample.
type Verdict int

// The verdicts. Only Good comes with a point.
const (
	Good    Verdict = iota
	Early           // the fit is starting, or the sample is no newer than the last
	Slow            // its round trip was too long
	Outlier         // no plate could have got there
	Jump            // outliers have persisted, so the fit starts again from them
)

// Point is a point of the smoothed track.
type Point struct {
	Time  time.Time
	Angle float64 // radians; continuous, but for a Jump or a gap
	Speed float64 // radians a second
	Sigma float64 // the fit's own estimate of its error in Angle
}

// Filter smooths one stream of samples. It is not safe for concurrent use.
type Filter struct {
	resolution float64
	fit        kalman
	fitted     int // samples in the fit
	outliers   int // in a row
	slow       int // since the last point
	last, good time.Time
	anchors    [3]time.Time // of the last quick samples, which together fix speed and acceleration

	trips [32]time.Duration // the latest round trips
	seen  int
}

// New returns a filter for angles that come in steps of resolution radians.
func New(resolution float64) *Filter { return &Filter{resolution: resolution} }

// RoundTrip returns the shortest of the latest round trips.
func (f *Filter) RoundTrip() time.Duration {
	if f.seen == 0 {
		return 0
	}
	return slices.Min(f.trips[:min(f.seen, len(f.trips))])
}

// Held reports whether something holds the replies back for milliseconds. A
// few are quick even so: those that just catch the timer.
func (f *Filter) Held() bool {
	quick := 0
	for _, trip := range f.trips {
		if trip <= heldFloor {
			quick++
		}
	}
	return quick <= len(f.trips)/8
}

// Add takes an angle that was read between two times. Only its value modulo 2π matters.
func (f *Filter) Add(earliest, latest time.Time, angle float64) (Point, Verdict) {
	when, jitter, slow := f.place(earliest, max(latest.Sub(earliest), 0))
	variance := func(speed float64) float64 {
		blur := speed * jitter.Seconds()
		return blur*blur + f.resolution*f.resolution/12
	}
	restart := func() { f.fit, f.fitted, f.outliers, f.last = newKalman(angle, variance(initialSpeed)), 1, 0, when }

	dt := when.Sub(f.last)
	switch {
	case f.fitted == 0 || dt.Abs() > sweep.MaxReadingGap:
		restart()
		return Point{}, Early
	case dt <= 0:
		return Point{}, Early
	}
	next := f.fit.after(dt.Seconds())
	miss := sweep.Diff(angle, next.x[0])
	noise := variance(math.Abs(next.x[1]) + math.Sqrt(next.p[1][1]))
	if !(math.Abs(miss) <= jumpSigmas*math.Sqrt(next.p[0][0]+noise)+jumpMargin) {
		f.outliers++
		if f.outliers < warmUp {
			return Point{}, Outlier
		}
		blind := when.Sub(f.anchors[0]).Seconds()
		explained := f.fitted < mature || math.Abs(miss) < leastJump+maxJolt*blind*blind/2
		restart()
		if explained {
			return Point{}, Early
		}
		return Point{}, Jump
	}
	next.correct(miss, noise)
	f.fit, f.last, f.outliers = next, when, 0
	if !slow {
		f.anchors = [3]time.Time{f.anchors[1], f.anchors[2], when}
	}
	f.fitted++
	switch {
	case f.fitted < warmUp:
		return Point{}, Early
	case slow && (f.slow < maxSlow || when.Sub(f.good) < maxSilence):
		f.slow++
		return Point{}, Slow
	}
	f.good, f.slow = when, 0
	return Point{when, next.x[0], next.x[1], math.Sqrt(next.p[0][0])}, Good
}

// place estimates when within its round trip a sample was taken, and how well.
func (f *Filter) place(asked time.Time, trip time.Duration) (when time.Time, jitter time.Duration, slow bool) {
	f.trips[f.seen%len(f.trips)] = trip
	f.seen++
	floor := f.RoundTrip()
	if f.Held() {
		excess := max(trip-heldLimit, 0)
		return asked.Add(requestDelay), requestDelay + excess, excess > 0
	}
	// What exceeds the quickest trip was lost on the way out or on the way back.
	return asked.Add(trip / 2), leastJitter + floor/8 + (trip-floor)/2, trip > 2*floor+slowMargin
}
