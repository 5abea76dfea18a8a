package calibrate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rosar/internal/sar/autofocus"
	"rosar/internal/sar/sweep"
)

const (
	// steady is the variation of speed below which there is no use in trying.
	steady = 0.005
	// The priors of the time offset and the eccentricity only keep them finite.
	widePrior = 0.03
	// twicePrior is in radians, and near one count of a 14-bit encoder.
	twicePrior = 3e-4
	// optimism scales the fitter's standard deviations. It takes clutter for
	// noise, and in simulated rooms its errors are this much larger.
	optimism = 1.5

	changeSpeed    = "record some turns at 40 RPM and some at 60, without moving the rover"
	moreDirections = "it needs point-like reflectors in three or more directions"
)

// freeEncoder lets the fit change those of the encoder's errors that could show.
func (s *search) freeEncoder(r *Result) {
	priors := s.problem.Priors
	if speedVariation(s.model.turns) < steady {
		r.TimeOffset.Note = "the speed is constant, so an offset only turns the picture: " + changeSpeed
	} else {
		priors[timeOffset], priors[twiceCos], priors[twiceSin] = widePrior, twicePrior, twicePrior
	}
	if s.fullest.Whole {
		priors[eccentricityCos], priors[eccentricitySin] = widePrior, widePrior
	} else {
		r.noteEccentricity("it needs a whole turn")
	}
}

func (r *Result) noteEccentricity(note string) {
	r.EccentricityCos.Note, r.EccentricitySin.Note = note, note
}

// judgeEncoder records the encoder's errors that are decided. It returns the
// uncertainty that they pass on to the arm length.
func (s *search) judgeEncoder(r *Result) (passedOn float64) {
	if s.isFree(eccentricityCos) && !surround(s.targets) {
		r.noteEccentricity(moreDirections + "; the arm length's uncertainty allows for 0.1° of it")
		passedOn = 2 * s.rig.Radius * 0.1 * degree
		s.hold(eccentricityCos, eccentricitySin)
	}
	sigmas := s.sigmas()
	if s.isFree(timeOffset) {
		s.judgeTimeOffset(&r.TimeOffset, sigmas[timeOffset])
	}
	if s.isFree(eccentricityCos) {
		sigmas = s.sigmas()
		passedOn = sigmas[radius]
		s.judgeEccentricity(r, sigmas)
	}
	return passedOn
}

func (s *search) judgeEccentricity(r *Result, sigmas []float64) {
	cos, sin := s.values[eccentricityCos], s.values[eccentricitySin]
	sigma := max(sigmas[eccentricityCos], sigmas[eccentricitySin])
	switch {
	case !decisive(math.Hypot(cos, sin), sigma, eccentricityTolerance):
		r.noteEccentricity(fmt.Sprintf("it is uncertain by %.2g°: %s", sigma/degree, moreDirections))
		// As with the time offset, one that shows stays in the fit, for the arm's sake.
		if math.Hypot(cos, sin) < 2.5*sigma {
			s.hold(eccentricityCos, eccentricitySin)
		}
		return
	case math.Hypot(cos/sigmas[eccentricityCos], sin/sigmas[eccentricitySin]) < 3:
		// Correcting for what is only noise would spoil the arm length too.
		cos, sin = 0, 0
		s.hold(eccentricityCos, eccentricitySin)
	}
	r.EccentricityCos.decide(cos, sigmas[eccentricityCos])
	r.EccentricitySin.decide(sin, sigmas[eccentricitySin])
}

func (s *search) judgeTimeOffset(v *Value, sigma float64) {
	if !decisive(s.values[timeOffset], sigma, timeOffsetTolerance) {
		v.Note = fmt.Sprintf("the speed is so nearly constant that it is uncertain by %.2g ms: %s", 1e3*sigma, changeSpeed)
		// An offset that shows, however vaguely, stays in the fit, so that its effect
		// is not put down to the arm.
		if math.Abs(s.values[timeOffset]) < 2*sigma {
			s.hold(timeOffset)
		}
		return
	}
	v.decide(s.values[timeOffset], sigma)
	if !s.speedsDiffer() {
		v.Note = "it rests on the speed's ripple within a turn, which an encoder's own errors can mimic; to be sure, " + changeSpeed
	}
}

func (s *search) isFree(unknown int) bool { return s.problem.Priors[unknown] > 0 }

// hold fits again with some unknowns at the recording's own values.
func (s *search) hold(which ...int) {
	for _, j := range which {
		s.values[j], s.problem.Priors[j] = 0, 0
	}
	s.refine(fineFit)
}

func (s *search) sigmas() []float64 {
	sigmas := s.fitter.Uncertainties()
	floats.Scale(optimism, sigmas)
	return sigmas
}

// surround reports whether there are targets in three directions, 30° or more
// apart. With fewer, eccentricity cannot be told from arm length.
func surround(targets []autofocus.Target) bool {
	var bearings []float64
	for _, t := range targets {
		b := math.Atan2(t.Y, t.X)
		if !slices.ContainsFunc(bearings, func(other float64) bool { return math.Abs(sweep.Diff(b, other)) < 30*degree }) {
			bearings = append(bearings, b)
		}
	}
	return len(bearings) >= 3
}
