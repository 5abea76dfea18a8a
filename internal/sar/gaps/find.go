package gaps

import (
	"math"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// flank is the number of evenly timed chirps that a gap needs on either side.
	flank = 6
	// MaxMissing is the longest gap that is predicted, in chirps of one transmit slot.
	MaxMissing = 8
	// uneven is the share of the chirp period by which chirps may be off their beat.
	uneven = 0.02
)

// Gap is a pause among the chirps of one transmit slot.
type Gap struct {
	// Missing is the number of chirps that would have come in it, at the beat of those before.
	Missing int
	chirps  [2 * flank]int // on either side
	periods float64        // from the last before to the first after
}

// Before returns the index of the last chirp before the gap.
func (g *Gap) Before() int { return g.chirps[flank-1] }

// After returns the index of the first chirp after the gap.
func (g *Gap) After() int { return g.chirps[flank] }

// Share returns how far the missing chirp i lies from the chirp before the gap to the one after it.
func (g *Gap) Share(i int) float64 { return float64(i+1) / g.periods }

// Chirp returns the missing chirp i.
func (g *Gap) Chirp(chirps []sweep.Chirp, i int) sweep.Chirp {
	c, next := chirps[g.Before()], chirps[g.After()]
	c.Time += int64(g.Share(i) * float64(next.Time-c.Time))
	c.Angle += g.Share(i) * (next.Angle - c.Angle)
	return c
}

// Find appends the gaps that can be predicted, in order of their ends.
func Find(dst []Gap, chirps []sweep.Chirp) []Gap {
	for i := 1; i < len(chirps); i++ {
		if g, ok := endingAt(chirps, i); ok {
			dst = append(dst, g)
		}
	}
	return dst
}

// neighbour returns the nearest chirp of the same slot in one direction, or -1.
func neighbour(chirps []sweep.Chirp, i, direction int) int {
	for j, tries := i+direction, 0; j >= 0 && j < len(chirps) && tries < sensor.MaxChannels; j, tries = j+direction, tries+1 {
		if chirps[j].Slot == chirps[i].Slot {
			return j
		}
	}
	return -1
}

// endingAt returns the gap that a chirp ends, if there is one and the arm turned steadily through it.
func endingAt(chirps []sweep.Chirp, after int) (g Gap, ok bool) {
	g.chirps[flank-1], g.chirps[flank] = neighbour(chirps, after, -1), after
	for i := 1; i < flank; i++ {
		if g.chirps[flank-i] < 0 || g.chirps[flank+i-1] < 0 {
			return g, false
		}
		g.chirps[flank-i-1], g.chirps[flank+i] = neighbour(chirps, g.chirps[flank-i], -1), neighbour(chirps, g.chirps[flank+i-1], 1)
	}
	if g.chirps[0] < 0 || g.chirps[2*flank-1] < 0 {
		return g, false
	}
	interval := func(i int) float64 { return float64(chirps[g.chirps[i+1]].Time - chirps[g.chirps[i]].Time) }
	period := interval(0)
	g.periods = interval(flank-1) / period
	if !(period > 0 && g.periods >= 1.5 && g.periods < MaxMissing+1.5) {
		return g, false
	}
	for i := range 2*flank - 1 {
		if i != flank-1 && math.Abs(interval(i)-period) > uneven*period {
			return g, false
		}
	}
	g.Missing = int(math.Round(g.periods)) - 1
	across := (chirps[g.After()].Angle - chirps[g.Before()].Angle) / g.periods
	return g, math.Abs(across-g.pace(chirps)) < math.Abs(across)/2
}

// pace returns the angle that the arm turns in a period, about the gap.
func (g *Gap) pace(chirps []sweep.Chirp) float64 {
	return (chirps[g.chirps[2*flank-1]].Angle - chirps[g.chirps[0]].Angle) / (g.periods + 2*(flank-1))
}

// Spanned reports whether a rig's channels cover a gap by themselves. Across it the antenna moves along its row of
// channels and outward by the given metres.
func Spanned(rig *sensor.Rig, along, outward float64) bool {
	low, high := math.Inf(1), math.Inf(-1)
	for _, c := range rig.Channels {
		low, high = min(low, c.Left), max(high, c.Left)
	}
	// Samples a quarter of a wavelength apart miss no echo. A step outward by a quarter of that leaves sidelobes at -50 dB.
	quarter := math.Pi / (2 * rig.Waveform.MidWavenumber())
	return math.Abs(along) <= high-low+quarter && math.Abs(outward) <= quarter/4
}
