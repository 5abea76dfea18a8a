package sweep

import (
	"iter"
	"math"
)

// coverageSectors divides the circle into degrees.
const coverageSectors = 360

// Coverage returns the share of the circle's whole degrees that hold a chirp.
func (r *Rotation) Coverage() float64 {
	var seen [coverageSectors]bool
	n := 0
	for _, c := range r.Chirps {
		if s := int(Wrap(c.Angle)/turn*coverageSectors) % coverageSectors; !seen[s] {
			seen[s] = true
			n++
		}
	}
	return float64(n) / coverageSectors
}

// Spacing returns the mean angle between the distinct places that the rotation's
// own chirps were sent from, had none been lost. Chirps within resolution of one
// another count once, however many the arm sent while it stood.
func (r *Rotation) Spacing(resolution float64) float64 {
	places := 1.0
	for range distinctSteps(r.Chirps[:r.Own()], resolution) {
		places++
	}
	// A lost chirp adds a place only as often as a kept one did.
	places += float64(r.Lost) * places / float64(r.Own()+r.Merged)
	return math.Abs(r.Travel()) / max(places-1, 1)
}

// distinctSteps yields the angle from each place of the arm to the next.
func distinctSteps(chirps []Chirp, resolution float64) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		place := chirps[0].Angle
		for _, chirp := range chirps[1:] {
			step := math.Abs(chirp.Angle - place)
			if step <= resolution {
				continue
			}
			if !yield(step) {
				return
			}
			place = chirp.Angle
		}
	}
}

// Stepped reports whether the angle moves in steps with several chirps at each, as
// that of a turntable which stops. The counts of a fine encoder are no such steps.
func (r *Rotation) Stepped() bool {
	const leastChirps = 1.5 // at a step, on average
	spacing := r.Spacing(sameAngle / 2)
	return spacing > sameAngle && spacing*float64(r.Own()+r.Lost-1) > leastChirps*math.Abs(r.Travel())
}
