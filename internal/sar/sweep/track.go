package sweep

import (
	"math"
	"sort"
	"time"
)

// Reading is one encoder sample.
type Reading struct {
	Time  int64   // nanoseconds
	Angle float64 // radians, counter-clockwise
}

// Coverage says whether a [Track] knows the angle at some time.
type Coverage int

// The answers of [Track.At].
const (
	Known   Coverage = iota
	Pending          // the readings have not reached that time yet
	Missed           // it lies before the readings kept, or in a gap between them
)

const (
	// MaxReadingGap is the longest silence that a Track interpolates across.
	MaxReadingGap = 250 * time.Millisecond
	trackLength   = 8192 // readings kept, at least
)

// Track interpolates recent encoder readings, leaving out wild ones. The zero
// value is ready. It is not safe for concurrent use.
type Track struct {
	readings []Reading // in time order, with continuous angles
	screen   Screen
	held     []Reading // those that wait for the screen's verdict
	newest   int64
}

// Add appends a reading. One that is slightly older than the newest is
// ignored; one that is much older means that the clock went back, and starts
// the track again. If it shows an earlier reading to be wild, Add returns that.
func (t *Track) Add(r Reading) (wild Reading, found bool) {
	switch {
	case math.IsNaN(r.Angle) || math.IsInf(r.Angle, 0):
		return wild, false
	case len(t.readings) == 0 || t.newest-r.Time > int64(MaxReadingGap):
		*t = Track{readings: t.readings[:0], screen: Screen{Burst: 1, Trusting: true}}
	case r.Time <= t.newest:
		return wild, false
	}
	t.newest = r.Time
	t.held = append(t.held, r)
	verdicts := t.screen.Add(r.Angle)
	for i, isWild := range verdicts {
		if isWild {
			wild, found = t.held[i], true
		} else {
			t.keep(t.held[i])
		}
	}
	t.held = append(t.held[:0], t.held[len(verdicts):]...)
	return wild, found
}

func (t *Track) keep(r Reading) {
	if n := len(t.readings); n > 0 {
		last := t.readings[n-1].Angle
		r.Angle = last + Diff(r.Angle, last)
	}
	if len(t.readings) == 2*trackLength {
		t.readings = append(t.readings[:0], t.readings[trackLength:]...)
	}
	t.readings = append(t.readings, r)
}

// At returns the angle at a time, in [0, 2π), by linear interpolation.
func (t *Track) At(when int64) (float64, Coverage) {
	i := sort.Search(len(t.readings), func(i int) bool { return t.readings[i].Time >= when })
	switch {
	case i == len(t.readings):
		return 0, Pending
	case t.readings[i].Time == when:
		return Wrap(t.readings[i].Angle), Known
	case i == 0:
		return 0, Missed
	}
	a, b := t.readings[i-1], t.readings[i]
	if b.Time-a.Time > int64(MaxReadingGap) {
		return 0, Missed
	}
	return Wrap(a.Angle + (b.Angle-a.Angle)*float64(when-a.Time)/float64(b.Time-a.Time)), Known
}
