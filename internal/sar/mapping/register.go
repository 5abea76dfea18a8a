package mapping

import (
	"math"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/pose"
)

const (
	// A return is placed to rangeSigma metres along its line of sight, a third of a range cell, and to bearingSigma radians across it.
	rangeSigma, bearingSigma = 0.015, 0.006
	// A patch is a line if it spreads this many metres rms along itself, and lineRatio times less across. It is a post if it spreads less.
	lineSpread, lineRatio = 0.05, 2.5
	postSpread            = 0.03
	// alike is how many returns count as one: neighbours share their errors.
	alike = 3
	// gate is how many standard deviations from its patch a return counts for a quarter.
	gate = 2
	// tails are the degrees of freedom of the Student's t distribution that a step's error is taken to have.
	tails = 4
	// firstWeight is that of the prior before any misfit has shown how far off it is.
	firstWeight = 0.1
)

// rounds is how often returns are matched to patches, and the pose is solved.
const rounds = 6

// belief is a pose of the axis with its covariance.
type belief struct {
	pose.Pose
	covariance matrix
}

// course returns the direction of a motion, or 0 if it goes nowhere.
func (b belief) course() complex128 {
	if b.X == 0 && b.Y == 0 {
		return 0
	}
	return heading(math.Atan2(b.Y, b.X))
}

// lengthSigma returns the standard deviation of a motion's length, or 0 if it goes nowhere.
func (b belief) lengthSigma() float64 {
	along := shift(b.course())
	return math.Sqrt(along.dot(b.covariance.apply(along)))
}

func moved(p pose.Pose, by vector) pose.Pose {
	return pose.Pose{X: p.X + by[0], Y: p.Y + by[1], Yaw: p.Yaw + by[2]}
}

// normal holds the normal equations of a least-squares fit of a pose.
type normal struct {
	information matrix
	pull        vector
}

// register returns the pose at which a view best fits the surfels, given a prior. It is the iterative closest point
// method with robust weights. A wall holds a return only across itself, so along a corridor the prior stands.
func (s *surfels) register(v *view, prior belief) belief {
	found, stiffness := prior, prior.covariance.inverse()
	s.nearby = workers.Resize(s.nearby, len(v.points))
	for round := range rounds {
		// The first rounds reach further, for a prior that is wrong.
		slack := surfelSide / 2 * max(1-float64(round)/(rounds-2), 0)
		var eq normal
		axis := place(found.Pose)
		for i, p := range v.points {
			at, near := axis.apply(p.at), &s.nearby[i]
			if cell := s.cellOf(at); round == 0 || cell != near.cell {
				*near = nearby{cell, s.around(cell)}
			}
			eq.match(at-axis.at, near.patch, axis, p.flash, slack)
		}
		off := difference(prior.Pose, found.Pose)
		weight := min((tails+3)/(tails+off.dot(stiffness.apply(off))), 1)
		if round == 0 {
			weight = firstWeight
		}
		found.covariance = eq.information.plus(weight, stiffness).inverse()
		found.Pose = moved(found.Pose, found.covariance.apply(eq.pull.plus(weight, stiffness.apply(off))))
	}
	return found
}

// match adds what one return says of the pose. sight is its offset from the axis.
func (eq *normal) match(sight complex128, patch patch, axis placing, flash bool, slack float64) {
	patch.mean -= axis.at
	switch {
	case patch.n < 2:
	case patch.n > 2 && patch.length > lineSpread*lineSpread && patch.length > lineRatio*lineRatio*patch.girth:
		eq.add(sight, patch, patch.along*1i, slack)
	case patch.length < postSpread*postSpread:
		// A flash slides along its face as the rover moves, so only its range counts.
		radial := sight * complex(1/math.Sqrt(dot(sight, sight)), 0)
		eq.add(sight, patch, radial, slack)
		if !flash {
			eq.add(sight, patch, radial*1i, slack)
		}
	}
}

// add asks that a return lie on a patch in one direction. Both are given from the axis.
func (eq *normal) add(sight complex128, p patch, across complex128, slack float64) {
	miss, swing := dot(p.mean-sight, across), dot(sight*1i, across)
	variance := (rangeSigma*rangeSigma+bearingSigma*bearingSigma*swing*swing)*(1+1/p.n) + p.girth
	// Geman and McClure's weight.
	trust := 1 / (1 + miss*miss/(gate*gate*variance+slack*slack))
	weight := trust * trust / (alike * variance)
	gradient := vector{real(across), imag(across), swing}
	eq.information, eq.pull = eq.information.plus(weight, gradient.outer()), eq.pull.plus(weight*miss, gradient)
}
