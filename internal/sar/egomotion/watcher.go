package egomotion

import (
	"math"
	"math/cmplx"

	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// A landmark has changed if less than this share of it is coherent.
	sameness = 0.75
	// drift is the phase, in radians, within which landmarks are in step.
	drift = 0.5
	// Coverage is counted in this many arcs for each sector.
	arcsPerSector = 3
)

// Watcher notices motion without odometry. A parked radar sees the same complex
// image on every turn, so the Watcher keeps a landmark in each direction and
// looks for it in the next image. People walk through a few directions; only
// the rover's own motion changes most of them.
//
// A turn with none before it is judged by its seam.
//
// The zero value is ready, but leaves the seam alone. It is not safe for concurrent use.
type Watcher struct {
	grid      polar.Grid
	end       int64
	following bool // the landmarks are of the turn before
	seam      *seam
	landmarks [sectors]landmark
	surveyor  surveyor
}

// NewWatcher returns a Watcher for a valid rig.
func NewWatcher(rig sensor.Rig) *Watcher { return &Watcher{seam: newSeam(rig)} }

// Reset forgets the last image. Call it when the imaging settings change.
func (w *Watcher) Reset() { w.landmarks, w.following = [sectors]landmark{}, false }

// Moved reports whether the rover has moved during a rotation or the one before.
// The image must
// be that of the rotation alone, not an average. It is false where the data
// cannot tell, as in an empty scene.
func (w *Watcher) Moved(img *polar.Image, rot *sweep.Rotation) bool {
	if rot.Own() <= 0 || img.Cols < sectors*patchCols {
		return false
	}
	if pause := rot.Start() - w.end; img.Grid != w.grid || pause < 0 || pause > rot.End()-rot.Start() {
		w.Reset()
	}
	alone := !w.following
	w.grid, w.end, w.following = img.Grid, rot.End(), true
	covered := coverage(rot)
	seen, phases := 0, make([]float64, 0, sectors)
	for s := range w.landmarks {
		if l := &w.landmarks[s]; l.valid && covered[s] {
			seen++
			if c := l.coherence(img); cmplx.Abs(c) >= sameness {
				phases = append(phases, cmplx.Phase(c))
			}
		}
	}
	w.surveyor.survey(&w.landmarks, img)
	for s, ok := range covered {
		w.landmarks[s].valid = w.landmarks[s].valid && ok
	}
	if alone {
		return w.seam != nil && w.seam.broken(rot)
	}
	still := inStep(phases)
	// At least half must have changed. If that is only two, they could be people.
	changed := seen - still
	return changed >= 3 && changed >= still || changed == 2 && changed > still
}

// inStep returns the size of the largest group of like phases. A few millimetres
// of motion leave the landmarks' shapes alone, but turn each by its own phase,
// whereas a drift of the radar turns all alike.
func inStep(phases []float64) (most int) {
	for _, centre := range phases {
		count := 0
		for _, phase := range phases {
			if math.Abs(sweep.Diff(phase, centre)) < drift {
				count++
			}
		}
		most = max(most, count)
	}
	return most
}

// coverage says which sectors have nearly all the chirps that face them.
func coverage(rot *sweep.Rotation) (covered [sectors]bool) {
	const arcs = sectors * arcsPerSector
	var hit [arcs]bool
	for _, c := range rot.Chirps {
		hit[int(sweep.Wrap(c.Angle)/(2*math.Pi)*arcs)%arcs] = true
	}
	for s := range covered {
		missing := 0
		for a := s*arcsPerSector - arcs/8; a < (s+1)*arcsPerSector+arcs/8; a++ {
			if !hit[(a+arcs)%arcs] {
				missing++
			}
		}
		covered[s] = missing <= 1
	}
	return covered
}
