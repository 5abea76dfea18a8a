package calibrate

import (
	"context"
	"math"
	"slices"

	"rosar/internal/sar/autofocus"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const degree = math.Pi / 180

const (
	// Half-widths of the aperture. The first search for targets is narrow enough
	// to find them with the arm 25 mm off, and each later stage is wider.
	roughFind, roughFit = 15 * degree, 30 * degree
	fineFind, fineFit   = 30 * degree, 60 * degree

	maxTargets = 32
	steps      = 8

	// The arm is scanned this many steps to each side, again while the best is at
	// an end, and at most scanRounds times.
	scanSteps, scanRounds = 16, 4
)

// search is the state of one calibration.
type search struct {
	rig     sensor.Rig // the recording's, with the range bias found so far
	model   model
	fullest *sweep.Rotation
	problem autofocus.Problem
	values  []float64
	fitter  *autofocus.Fitter
	targets []autofocus.Target

	speedRange float64 // from the slowest turn to the fastest, in rad/s
}

func newSearch(rec *Recording) *search {
	s := &search{rig: rec.Setup.Rig, fullest: rec.fullest(), values: make([]float64, unknowns), fitter: autofocus.NewFitter(rec.Setup.Rig)}
	s.model = model{angle: rec.Setup.Angle, turns: rec.Turns, speed: s.fullest.RPM() * 2 * math.Pi / 60}
	s.problem = autofocus.Problem{Block: &sweep.Block{}, Model: &s.model, Priors: make([]float64, unknowns)}
	s.problem.Priors[radius] = 1
	low, high := rec.speeds()
	s.speedRange = (high - low) * 2 * math.Pi / 60
	for visit, turn := range rec.Turns {
		for i, c := range turn.Chirps {
			s.problem.Block.Append(c, turn.Samples(i))
			s.problem.Visits = append(s.problem.Visits, visit)
		}
	}
	return s
}

func (s *search) speedsDiffer() bool { return s.speedRange > 0.05*math.Abs(s.model.speed) }

// find looks for targets in the fullest turn.
func (s *search) find(halfWidth float64) error {
	finder, err := autofocus.NewFinder(s.rig, halfWidth, s.rig.Waveform.UsableRange())
	if err != nil {
		return err
	}
	one := model{angle: s.model.angle, turns: []*sweep.Rotation{s.fullest}, speed: s.model.speed}
	block, arms := s.fullest.Block, make([]pose.Pose, len(s.fullest.Chirps))
	one.Arms(arms, s.values)
	if s.fullest.Whole {
		// A parked turn is its own lead-in, which closes the seam.
		block = sweep.Block{Chirps: slices.Repeat(block.Chirps, 2), IQ: slices.Repeat(block.IQ, 2)}
		for _, arm := range arms {
			arm.Yaw += math.Copysign(2*math.Pi, s.fullest.Travel())
			arms = append(arms, arm)
		}
	}
	s.targets = finder.Find(&block, arms, maxTargets)
	return nil
}

// scanStep is about a third of a wavelength.
func (s *search) scanStep() float64 { return 2 / s.rig.Waveform.MidWavenumber() }

// scanArm tries arm lengths until it has the best one within a step.
func (s *search) scanArm(ctx context.Context) error {
	step := s.scanStep()
	for range scanRounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.find(roughFind); err != nil {
			return err
		}
		s.fitter.Gather(s.problem, s.values, s.targets, roughFit)
		best := s.scan(radius, step)
		if arm := s.rig.Radius + s.values[radius]; arm < sensor.MinRadius || arm > sensor.MaxRadius {
			s.values[radius] = 0
			break
		}
		if max(best, -best) < scanSteps*3/4 {
			break
		}
	}
	return nil
}

// scan moves one unknown to the best of its steps, and returns which that is.
func (s *search) scan(unknown int, step float64) (best int) {
	centre, least := s.values[unknown], s.fitter.Cost()
	for i := -scanSteps; i <= scanSteps; i++ {
		s.values[unknown] = centre + float64(i)*step
		if cost := s.fitter.Cost(); cost < least {
			best, least = i, cost
		}
	}
	s.values[unknown] = centre + float64(best)*step
	return best
}

// refine fits the unknowns that have priors.
func (s *search) refine(halfWidth float64) {
	s.fitter.Gather(s.problem, s.values, s.targets, halfWidth)
	s.fitter.Refine(steps)
	s.targets = slices.Clone(s.fitter.Targets())
}

// settle finds the targets anew and fits to the end.
func (s *search) settle(ctx context.Context) error {
	if err := s.find(fineFind); err != nil {
		return err
	}
	if s.isFree(timeOffset) && s.speedsDiffer() {
		// A step turns the slowest turn half a degree against the fastest.
		s.fitter.Gather(s.problem, s.values, s.targets, roughFit)
		s.scan(timeOffset, min(0.5*degree/s.speedRange, widePrior/10))
	}
	s.refine(roughFit)
	s.refine(fineFit)
	return ctx.Err()
}

// keepPoints fits again with only the targets that are points.
func (s *search) keepPoints() {
	var points, best []autofocus.Target
	for _, o := range s.opinions(fineFit) {
		points = append(points, o.Target)
		if blemish(o) < fair {
			best = append(best, o.Target)
		}
	}
	// The speckle of walls passes for points too, but errs by more than it shows.
	s.targets = points
	if surround(best) {
		s.targets = best
	}
	s.refine(fineFit)
}

// keepAgreeing fits again with those of some candidates that are points by
// consensus, if there is one. Mirrors may have misled the fit of the
// eccentricity, so they are asked without it.
func (s *search) keepAgreeing(candidates []autofocus.Target) {
	values, targets := slices.Clone(s.values), s.targets
	s.values[eccentricityCos], s.values[eccentricitySin], s.targets = 0, 0, candidates
	agreed := s.consensus(s.opinions(fineFit), s.isFree(eccentricityCos))
	s.targets = nil
	for _, o := range agreed {
		s.targets, s.values[radius] = append(s.targets, o.Target), o.Value
	}
	if len(agreed) == 0 {
		copy(s.values, values)
		s.targets = targets
	}
	s.refine(fineFit)
}
