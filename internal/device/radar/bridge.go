package radar

import (
	"math"
	"time"

	"rosar/internal/sar/sweep"
)

const (
	// Across a shorter gap, a straight line misses a rippling plate by little.
	shortestBridge = 60 * time.Millisecond
	longestBridge  = 750 * time.Millisecond
	bridgeStep     = 5 * time.Millisecond
	// bridgeMiss is how far from the end of a gap the turn before may lead. The
	// miss is spread over the gap, which leaves a fraction of it in the middle.
	bridgeMiss = math.Pi / 180
)

// bridge returns readings for the gap between the newest reading of a track and
// the next. A host that stalls polls no encoder, while the radar chirps on.
//
// A plate's speed ripples with its angle, so it crosses the gap as it crossed
// the same arc a turn before. If that does not lead to the next reading, the
// plate has done something else, and there is no bridge.
func bridge(track *sweep.Track, from, to sweep.Reading) []sweep.Reading {
	gap := to.Time - from.Time
	if gap < int64(shortestBridge) || gap > int64(longestBridge) {
		return nil
	}
	period, found := lastPeriod(track, from)
	if !found {
		return nil
	}
	start, startCoverage := track.At(from.Time - period)
	end, endCoverage := track.At(to.Time - period)
	first, last := sweep.Diff(from.Angle, start), sweep.Diff(to.Angle, end)
	if startCoverage != sweep.Known || endCoverage != sweep.Known || !(max(math.Abs(first), math.Abs(last)) <= bridgeMiss) {
		return nil
	}
	steps := gap / int64(bridgeStep)
	readings := make([]sweep.Reading, 0, steps)
	for i := int64(1); i < steps; i++ {
		when := from.Time + gap*i/steps
		angle, coverage := track.At(when - period)
		if coverage != sweep.Known {
			return nil
		}
		readings = append(readings, sweep.Reading{Time: when, Angle: sweep.Wrap(angle + first + (last-first)*float64(i)/float64(steps))})
	}
	return readings
}

// lastPeriod returns how many nanoseconds the turn that ended with a reading took.
func lastPeriod(track *sweep.Track, r sweep.Reading) (period int64, found bool) {
	const rounds, slowest = 6, 2 * math.Pi / float64(time.Minute)
	earlier, coverage := track.At(r.Time - int64(shortestBridge))
	speed := sweep.Diff(r.Angle, earlier) / float64(shortestBridge)
	if coverage != sweep.Known || !(math.Abs(speed) > slowest) {
		return 0, false
	}
	period = int64(2 * math.Pi / math.Abs(speed))
	for range rounds {
		angle, coverage := track.At(r.Time - period)
		if coverage != sweep.Known {
			return 0, false
		}
		period += int64(sweep.Diff(angle, r.Angle) / speed)
	}
	return period, true
}
