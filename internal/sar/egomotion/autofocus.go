package egomotion

import (
	"math"

	"rosar/internal/sar/autofocus"
)

const (
	// Half-widths of the aperture. Targets are found with one so narrow that
	// odometry's errors hardly blur it, and fitted with all that carries power.
	findWidth = 30 * math.Pi / 180
	fitWidth  = 75 * math.Pi / 180

	maxTargets = 48
	steps      = 5

	// After a correction larger than settled, in m/s and rad/s, good targets may
	// have been missed or misplaced, and autofocus starts again from there.
	settled  = 0.025
	attempts = 3
)

// autofocus sets the path's unknowns, and returns how many targets they rest on.
func (im *Imager) autofocus(tolerance float64) int {
	im.path.priors(&im.priors, tolerance)
	var targets int
	for attempt := range attempts {
		speed, turnRate := im.path.rates(&im.values)
		targets = im.refocus(attempt == 0)
		if s, t := im.path.rates(&im.values); math.Hypot(s-speed, t-turnRate) < settled {
			break
		}
	}
	if targets == 0 {
		clear(im.values[:])
	}
	return targets
}

// refocus finds targets along the present path, and corrects it.
func (im *Imager) refocus(first bool) int {
	im.place()
	problem := autofocus.Problem{Block: &im.chirps, Model: &im.path, Priors: im.priors[:]}
	targets := im.finder.Find(&im.chirps, im.arms, maxTargets)
	// The second round sums the chirps again, along the corrected path, and asks
	// more coherence of the targets.
	for round, coherence := range [...]float64{0.7, 0.8} {
		im.fitter.Gather(problem, im.values[:], targets, fitWidth)
		if first && round == 0 {
			im.chooseStart()
		}
		im.fitter.Refine(steps)
		im.fitter.Keep(coherence)
		im.fitter.Refine(steps)
		targets = im.fitter.Targets()
	}
	return len(targets)
}

// chooseStart tries the path with and without odometry's detail. A millimetre
// of it is too much phase for small steps to cross.
func (im *Imager) chooseStart() {
	with := im.fitter.Cost()
	im.values[forwardGain], im.values[roundGain] = -1, -1
	if im.fitter.Cost() >= with {
		clear(im.values[:])
	}
}
