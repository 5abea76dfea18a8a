package egomotion

import (
	"math"

	"rosar/internal/backproject/focus"
)

var (
	findWidth  = 30 * math.Pi / 180
	fitWidth   = 75 * math.Pi / 180
	maxTargets = 48
	rounds     = []float64{0.7, 0.8}
	steps      = 5
)

// autofocus sets the path's unknowns, and returns how many targets they rest on.
func (im *Imager) autofocus(tolerance float64) int {
	im.place()
	im.path.priors(&im.priors, tolerance)
	problem := focus.Problem{Block: &im.chirps, Model: &im.path, Priors: im.priors[:]}
	targets := im.finder.Find(&im.chirps, im.arms, maxTargets)
	for round, coherence := range rounds {
		im.fitter.Gather(problem, im.values[:], targets, fitWidth)
		if round == 0 {
			im.chooseStart()
		}
		im.fitter.Refine(steps)
		im.fitter.Keep(coherence)
		im.fitter.Refine(steps)
		targets = im.fitter.Targets()
	}
	if len(targets) == 0 {
		clear(im.values[:])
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
