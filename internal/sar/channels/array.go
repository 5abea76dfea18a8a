package channels

import (
	"math"

	"rosar/internal/sar/sensor"
)

const (
	// placeTolerance, in metres, is how far apart two places may be and count as one.
	placeTolerance = 5e-5
	// maxStep is the most phase between neighbours, in radians, for an echo from the
	// side. TI's boards have 1.07π at the top of their band.
	maxStep = 1.25 * math.Pi
)

// pair is two receivers of one slot that are side by side.
type pair struct{ right, left int }

// layout is how a rig's channels lie.
type layout struct {
	pitch float64 // metres between the phase centres of a pair
	pairs []pair  // from right to left within each run
	// runs[c] is the rightmost channel that pairs link c with.
	runs []int
	// mirror[c] is the channel whose place c takes when the board is upside down.
	// It is nil if some have none.
	mirror []int
}

func newLayout(rig sensor.Rig) layout {
	l := layout{pitch: maxStep / (2 * rig.Waveform.MidWavenumber()), runs: make([]int, len(rig.Channels)), mirror: mirrorOf(rig)}
	// beside returns how far b is to the left of a, or 0 if they are not in one row.
	beside := func(a, b int) float64 {
		if a/rig.Receivers != b/rig.Receivers || math.Abs(rig.Channels[a].Up-rig.Channels[b].Up) > placeTolerance {
			return 0
		}
		return rig.Channels[b].Left - rig.Channels[a].Left
	}
	for a := range rig.Channels {
		for b := range rig.Channels {
			if gap := beside(a, b); gap > l.pitch/4 && gap > 4*placeTolerance {
				l.pitch = min(l.pitch, gap)
			}
		}
	}
	neighbour := func(a int, side float64) int {
		for b := range rig.Channels {
			if math.Abs(beside(a, b)-side*l.pitch) < placeTolerance {
				return b
			}
		}
		return -1
	}
	for start := range rig.Channels {
		l.runs[start] = start
	}
	for start := range rig.Channels {
		if neighbour(start, -1) >= 0 {
			continue
		}
		for a, b := start, neighbour(start, 1); b >= 0; a, b = b, neighbour(b, 1) {
			l.pairs, l.runs[b] = append(l.pairs, pair{a, b}), start
		}
	}
	return l
}

func mirrorOf(rig sensor.Rig) []int {
	mirror, taken := make([]int, len(rig.Channels)), make([]bool, len(rig.Channels))
	for a, channel := range rig.Channels {
		mirror[a] = -1
		for b, other := range rig.Channels {
			// The receivers of one slot must all go to one slot.
			together := a%rig.Receivers == 0 || b/rig.Receivers == mirror[a-1]/rig.Receivers
			if mirror[a] < 0 && together && !taken[b] && math.Abs(channel.Left+other.Left) < placeTolerance && symmetric(rig, a, b) {
				mirror[a], taken[b] = b, true
			}
		}
		if mirror[a] < 0 {
			return nil
		}
	}
	return mirror
}

// symmetric reports whether the slots of two channels are centred on opposite sides.
func symmetric(rig sensor.Rig, a, b int) bool {
	var sum float64
	for rx := range rig.Receivers {
		sum += rig.Channels[a/rig.Receivers*rig.Receivers+rx].Left + rig.Channels[b/rig.Receivers*rig.Receivers+rx].Left
	}
	return math.Abs(sum) < placeTolerance*float64(rig.Receivers)
}
