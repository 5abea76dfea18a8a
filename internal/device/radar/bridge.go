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
	// shortArc is too short for a ripple to show.
	shortArc = 20 * math.Pi / 180
	// bridgeMiss is how far from the end of a gap a guess may lead. The miss is
	// spread over the gap, which leaves a fraction of it in the middle.
	bridgeMiss = math.Pi / 180
)

// course guesses the plate's angle at a time.
type course func(when int64) (float64, sweep.Coverage)

// bridge returns readings for the gap between the newest reading of a track and
// the next. A host that stalls polls no encoder, while the radar chirps on. If
// the guess does not lead to the next reading, the plate has done something
// else, and there is no bridge.
func bridge(track *sweep.Track, from, to sweep.Reading) []sweep.Reading {
	gap := to.Time - from.Time
	if gap < int64(shortestBridge) || gap > int64(longestBridge) {
		return nil
	}
	guess, found := guessCourse(track, from, gap)
	if !found {
		return nil
	}
	start, startCoverage := guess(from.Time)
	end, endCoverage := guess(to.Time)
	first, last := sweep.Diff(from.Angle, start), sweep.Diff(to.Angle, end)
	if startCoverage != sweep.Known || endCoverage != sweep.Known || !(max(math.Abs(first), math.Abs(last)) <= bridgeMiss) {
		return nil
	}
	steps := gap / int64(bridgeStep)
	readings := make([]sweep.Reading, 0, steps)
	for i := int64(1); i < steps; i++ {
		when := from.Time + gap*i/steps
		angle, coverage := guess(when)
		if coverage != sweep.Known {
			return nil
		}
		readings = append(readings, sweep.Reading{Time: when, Angle: sweep.Wrap(angle + first + (last-first)*float64(i)/float64(steps))})
	}
	return readings
}

// guessCourse says how the plate goes on from a reading. Over a short arc it keeps its speed.
// That ripples with its angle, so it crosses a longer arc as it did a turn before.
func guessCourse(track *sweep.Track, from sweep.Reading, gap int64) (guess course, found bool) {
	earlier, coverage := track.At(from.Time - int64(shortestBridge))
	if coverage != sweep.Known {
		return nil, false
	}
	speed := sweep.Diff(from.Angle, earlier) / float64(shortestBridge)
	if !(math.Abs(speed)*float64(gap) > shortArc) {
		return func(when int64) (float64, sweep.Coverage) {
			return from.Angle + speed*float64(when-from.Time), sweep.Known
		}, true
	}
	const rounds = 6
	period := int64(2 * math.Pi / math.Abs(speed))
	for range rounds {
		angle, coverage := track.At(from.Time - period)
		if coverage != sweep.Known {
			return nil, false
		}
		period += int64(sweep.Diff(angle, from.Angle) / speed)
	}
	return func(when int64) (float64, sweep.Coverage) { return track.At(when - period) }, true
}
