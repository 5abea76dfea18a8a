package imaging

import (
	"cmp"
	"math"
	"slices"

	"rosar/internal/dsp/stats"
	"rosar/internal/dsp/voronoi"
	"rosar/internal/dsp/workers"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// holeRatio is how many usual gaps make a hole. Across one an echo's phase is
// lost, so more weight on its neighbours would only add to the error.
const holeRatio = 1.5

// together is the share of the widest gap that still samples every echo within which echoes count as one.
const together = 1.0 / 8

// arcMeter finds the angle that each chirp stands for among those of its slot:
// half the gap on either side.
type arcMeter struct {
	slots   int
	nyquist float64 // the widest gap that still samples every echo
	stops   []stop
	gaps    []float64
	arcs    []float64
	marks   []voronoi.Mark
	line    voronoi.Line
}

type stop struct {
	angle float64
	chirp int
}

func newArcMeter(rig sensor.Rig) *arcMeter {
	return &arcMeter{slots: rig.Slots(), nyquist: math.Pi / echoBand(rig)}
}

// measure returns the arc of each chirp, valid until the next call, and their
// mean. The chirps may come in any order.
func (a *arcMeter) measure(chirps []sweep.Chirp) (arcs []float64, mean float64) {
	a.arcs = workers.Resize(a.arcs, len(chirps))
	if len(chirps) == 0 {
		return a.arcs, 0
	}
	// Counted from the first chirp and along the motion, angles are nearly sorted.
	origin, sense := chirps[0].Angle, math.Copysign(1, chirps[len(chirps)/2].Angle-chirps[0].Angle)
	total := 0.0
	for slot := range a.slots {
		a.stops = a.stops[:0]
		for i, c := range chirps {
			if int(c.Slot) == slot {
				a.stops = append(a.stops, stop{sweep.Wrap(sense * (c.Angle - origin)), i})
			}
		}
		if len(a.stops) > 0 {
			total += a.measureSlot()
		}
	}
	return a.arcs, total / float64(len(chirps))
}

func (a *arcMeter) measureSlot() (total float64) {
	slices.SortFunc(a.stops, func(p, q stop) int { return cmp.Compare(p.angle, q.angle) })
	n := len(a.stops)
	a.gaps = workers.Resize(a.gaps, n)
	for i := range n - 1 {
		a.gaps[i] = a.stops[i+1].angle - a.stops[i].angle
	}
	a.gaps[n-1] = a.stops[0].angle + 2*math.Pi - a.stops[n-1].angle

	a.closeHoles()
	before := a.gaps[n-1]
	for i, after := range a.gaps {
		a.arcs[a.stops[i].chirp] = (before + after) / 2
		total += after
		before = after
	}
	return total
}

// closeHoles shortens the holes among the gaps to a usual gap.
func (a *arcMeter) closeHoles() {
	usual := roughMedian(a.gaps)
	if usual == 0 { // most chirps share their angle with another
		usual = a.nyquist
	}
	for i, gap := range a.gaps {
		if gap > holeRatio*max(usual, a.nyquist) {
			a.gaps[i] = usual
		}
	}
}

// measureTogether returns the arc that each echo stands for among those of all channels, valid until the next call.
// One channel then covers the gap that a pause leaves in another.
func (a *arcMeter) measureTogether(echoes []echo) []float64 {
	a.marks, a.arcs = workers.Resize(a.marks, len(echoes)), workers.Resize(a.arcs, len(echoes))
	for i, e := range echoes {
		a.marks[i] = voronoi.Mark{Place: float32(e.angle), Index: int32(i)}
	}
	marks, sites := a.line.Sites(a.marks, float32(together*a.nyquist))
	n := len(sites)
	a.gaps = workers.Resize(a.gaps, n)
	for i := range n - 1 {
		a.gaps[i] = float64(sites[i+1].Place - sites[i].Place)
	}
	a.gaps[n-1] = max(0, float64(sites[0].Place-sites[n-1].Place)+2*math.Pi)
	a.closeHoles()
	before := a.gaps[n-1]
	for i, s := range sites {
		for _, m := range marks[s.First:s.End] {
			a.arcs[m.Index] = (before + a.gaps[i]) / float64(2*(s.End-s.First))
		}
		before = a.gaps[i]
	}
	return a.arcs
}

// roughMedian returns the median of a sample of values. Golden-ratio steps keep
// the sample from falling in step with the radar's frames.
func roughMedian(values []float64) float64 {
	var sample [63]float64
	for i := range sample {
		_, at := math.Modf(float64(i) * math.Phi)
		sample[i] = values[int(at*float64(len(values)))]
	}
	return stats.Median(sample[:])
}

// sampleGain returns what the sum over samples and channels multiplies by.
func sampleGain(rig sensor.Rig, window Window) float64 {
	sum := 0.0
	for _, c := range window.Effective(rig.Waveform).Coefficients(rig.Waveform.Samples) {
		sum += c
	}
	return sum * float64(len(rig.Channels))
}

// beamGain returns the integral of the beam's squared gain, seen from far away.
func beamGain(rig sensor.Rig) float64 {
	if rig.Beam.FlatWidth > 0 {
		return rig.Beam.FlatWidth
	}
	return math.Pi / 2
}
