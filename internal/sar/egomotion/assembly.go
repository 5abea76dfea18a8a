package egomotion

import (
	"rosar/internal/dsp/workers"
	"rosar/internal/sar/egomotion/skyline"
)

// equations are a part of a fit's normal equations.
type equations struct {
	system skyline.System
	row    skyline.Row // the one in hand
}

// add asks that the row in hand equal a value.
func (eq *equations) add(value, weight float64) { eq.system.Add(&eq.row, value, weight) }

// assembly sets up the equations of a step in two halves, which two workers can do at once. There are always two, so that
// the sums do not depend on the workers.
type assembly struct {
	pool          *workers.Pool
	halves        [2]equations
	slack, unrest float64 // of the step in hand; slack is in m/s
	loops         loops
}

// loops are bound once, because binding allocates.
type loops struct{ describe, crowds, views, judge, sightings func(worker, half int) }

func (f *fit) newLoops() loops {
	return loops{f.describeViews, f.countCrowds, f.assembleViews, f.judgeSightings, f.assembleSightings}
}

// halfOf returns the bounds of one half of n things.
func halfOf(half, n int) (first, end int) { return half * n / 2, (half + 1) * n / 2 }

// assemble leaves all the equations in f.system.
func (f *fit) assemble(slack, unrest float64) {
	f.slack, f.unrest = slack, unrest
	f.pool.Each(len(f.halves), f.loops.views)
	f.ties = f.ties[:0]
	if len(f.sightings) > 0 {
		f.pool.Each(len(f.halves), f.loops.judge)
		f.findTies(slack)
		f.pool.Each(len(f.halves), f.loops.sightings)
		f.addTies(&f.halves[0])
	}
	if !f.matcher.HasArray() {
		f.takeSurges()
	}
	f.system.Merge(&f.halves[1].system)
}

// assembleViews starts a half with its views, and with its share of what does not come from echoes.
func (f *fit) assembleViews(_, half int) {
	eq := &f.halves[half]
	eq.system.Reset(f.firstBias + biases)
	views := f.halfOfViews(half)
	f.place(views)
	if f.matcher.HasArray() {
		f.addDoppler(eq, views, f.slack)
	}
	if half == 0 {
		f.addBiasPriors(eq, f.slack)
		f.addShakePrior(eq)
		f.addEarlier(eq, f.slack)
		f.addWheels(eq, f.slack)
		f.addClutter(eq, f.slack)
	} else if !f.held {
		f.addDrivePrior(eq, f.unrest)
	}
}

func (f *fit) judgeSightings(_, half int) {
	for i, end := halfOf(half, len(f.sightings)); i < end; i++ {
		f.judge(&f.sightings[i], f.slack)
	}
}

func (f *fit) assembleSightings(_, half int) {
	for i, end := halfOf(half, len(f.sightings)); i < end; i++ {
		f.addSighted(&f.halves[half], i, f.slack)
	}
}
