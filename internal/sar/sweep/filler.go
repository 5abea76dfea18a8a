package sweep

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"rosar/internal/dsp/stats"
)

// gapSteps is the spacing, in usual steps between chirps, that counts as a gap.
const gapSteps = 1.7

// sameAngle is the distance within which two chirps count as sent from one place.
// It is a little more than one count of a 12-bit encoder.
const sameAngle = 0.1 * math.Pi / 180

// Filler closes the gaps that the firmware's frames and lost packets leave in a
// rotation, with chirps of the turn before. That is right only while the rig
// stands still. The zero value is ready. It is not safe for concurrent use.
type Filler struct {
	before  Rotation // with its own chirps only
	byAngle []int    // indices of before, sorted by angle in [0, 2π)
	steps   []float64
}

// Forget drops the turn before, after the rig has moved or its setup changed.
func (f *Filler) Forget() { f.before.clear() }

// Fill appends the chirps that rot lacks and the turn before had, and
// remembers rot for the next call. A turn that does not directly follow the
// one before gets nothing.
func (f *Filler) Fill(rot *Rotation) {
	own := len(rot.Chirps)
	if f.before.Whole && rot.Continues(f.before.End()) {
		f.fill(rot)
	}
	words := len(rot.IQ) / len(rot.Chirps)
	f.before.CopyFrom(&Rotation{Block: Block{rot.Chirps[:own], rot.IQ[:own*words]}, Whole: rot.Whole})
}

func (f *Filler) fill(rot *Rotation) {
	bearing := func(i int) float64 { return Wrap(f.before.Chirps[i].Angle) }
	f.byAngle = f.byAngle[:0]
	for i := range f.before.Chirps {
		f.byAngle = append(f.byAngle, i)
	}
	slices.SortFunc(f.byAngle, func(a, b int) int { return cmp.Compare(bearing(a), bearing(b)) })

	own := len(rot.Chirps)
	step := usualStep(rot.Chirps, &f.steps)
	direction := math.Copysign(1, rot.Travel())
	for i := range own {
		from, to := rot.Chirps[i].Angle, rot.Chirps[0].Angle+direction*turn
		if i+1 < own {
			to = rot.Chirps[i+1].Angle
		}
		if direction*(to-from) < gapSteps*step {
			continue
		}
		start, width := min(from, to)+step/2, math.Abs(to-from)-step
		k := sort.Search(len(f.byAngle), func(k int) bool { return bearing(f.byAngle[k]) >= Wrap(start) })
		for range f.byAngle {
			j := f.byAngle[k%len(f.byAngle)]
			chirp := f.before.Chirps[j]
			into := Wrap(chirp.Angle - start)
			if into > width {
				break
			}
			chirp.Angle = start + into
			rot.Append(chirp, f.before.Samples(j))
			rot.Filled++
			k++
		}
	}
}

// usualStep returns the median angle between consecutive stops of the arm, or
// between chirps if it does not stop.
func usualStep(chirps []Chirp, scratch *[]float64) float64 {
	steps := (*scratch)[:0]
	for step := range distinctSteps(chirps, sameAngle) {
		steps = append(steps, step)
	}
	*scratch = steps
	return max(stats.Median(steps), sameAngle)
}
