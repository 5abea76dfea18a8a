package calibrate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rosar/internal/backproject/focus"
	"rosar/internal/sensor"
	"rosar/internal/source"
	"rosar/internal/sweep"
)

// A value is decided if its standard deviation is within these.
const (
	radiusTolerance       = 3e-3 // metres, which is about what a tape measure manages
	timeOffsetTolerance   = 2e-4 // seconds
	eccentricityTolerance = 1e-3 // radians
	// It is also decided at up to five times the tolerance, if it differs from
	// the old value by this many standard deviations.
	significance = 4
	// steady is the variation of speed below which there is no use in trying.
	steady = 0.005
)

// Value is one estimate. Lengths are in metres, times in seconds and angles in
// radians.
type Value struct {
	Before float64 `json:"before"`
	After  float64 `json:"after"` // the same as Before if it is not decided
	// Sigma is the standard deviation of After, or 0 if it is not decided.
	Sigma   float64 `json:"sigma"`
	Decided bool    `json:"decided"`
	// Note says why it is not decided and what would help, or why it may be off.
	Note string `json:"note,omitempty"`
}

func kept(before float64) Value { return Value{Before: before, After: before} }

func (v *Value) decide(change, sigma float64) {
	*v = Value{Before: v.Before, After: v.Before + change, Sigma: sigma, Decided: true}
}

func decisive(change, sigma, tolerance float64) bool {
	return sigma <= tolerance || sigma <= 5*tolerance && math.Abs(change) >= significance*sigma
}

// Result is a calibration with its uncertainties.
type Result struct {
	Radius          Value `json:"arm_radius"`
	TimeOffset      Value `json:"time_offset"`
	EccentricityCos Value `json:"eccentricity_cos"`
	EccentricitySin Value `json:"eccentricity_sin"`
	RangeBias       Value `json:"range_bias"`
	Reflectors      int   `json:"reflectors"` // that the estimates rest on
}

// Calibration returns the values after.
func (r *Result) Calibration() sensor.Calibration {
	return sensor.Calibration{Radius: r.Radius.After, RangeBias: r.RangeBias.After, Angle: sensor.AngleError{
		TimeOffset: r.TimeOffset.After, EccentricityCos: r.EccentricityCos.After, EccentricitySin: r.EccentricitySin.After,
	}}
}

// Options says what is known apart from the recording.
type Options struct {
	// Distance, if positive, is from the axis to a reflector, in metres. It
	// decides the range bias.
	Distance float64
	// Bearing, if not nil, is that reflector's to within 10°, in radians.
	Bearing *float64
	// RadiusOnly leaves the encoder's errors as they are.
	RadiusOnly bool
}

// Radius refines the arm length that a recording was opened with, from its
// first two parked turns.
func Radius(ctx context.Context, src source.Source) (Value, error) {
	rec, err := Read(ctx, src, 2)
	if err != nil {
		return Value{}, err
	}
	result, err := Fit(ctx, rec, Options{RadiusOnly: true})
	if err != nil {
		return Value{}, err
	}
	return result.Radius, nil
}

// Fit estimates all that a recording can decide. If that does not include the
// arm length, it includes nothing.
func Fit(ctx context.Context, rec *Recording, opts Options) (*Result, error) {
	rig, angle := rec.Setup.Rig, rec.Setup.Angle
	untouched := Result{
		Radius: kept(rig.Radius), RangeBias: kept(rig.RangeBias), TimeOffset: kept(angle.TimeOffset),
		EccentricityCos: kept(angle.EccentricityCos), EccentricitySin: kept(angle.EccentricitySin),
	}
	r, s := untouched, newSearch(rec)
	if err := s.scan(ctx); err != nil {
		return nil, err
	}
	if !opts.RadiusOnly {
		s.freeEncoder(&r)
	}
	if err := s.settle(ctx); err != nil {
		return nil, err
	}
	var coupled float64
	candidates := slices.Clone(s.targets)
	if s.keepPoints(); len(s.targets) > 0 {
		if err := s.rangeBias(ctx, &r.RangeBias, opts); err != nil {
			return nil, err
		}
		coupled = s.judgeEncoder(&r)
	}
	s.targets = shift(candidates, rig.RangeBias-s.rig.RangeBias)
	arm := s.arm()
	change, sigma := arm.change, math.Hypot(arm.sigma, coupled)
	switch {
	case arm.reflectors == 0:
		untouched.Radius.Note = "no reflector focuses like a point: park the rover, stand a metal post or corner 1 to 4 m away at the antenna's height, and start within 25 mm of the arm's length"
	case !decisive(change, sigma, radiusTolerance):
		untouched.Radius.Note = fmt.Sprintf("the reflectors leave it uncertain by %.2g mm: add a metal post or corner, clear of other things, and sweep the arm right past it", 1e3*sigma)
	default:
		r.Radius.decide(change, sigma)
		r.Radius.Note, r.Reflectors = arm.caveat, arm.reflectors
		if r.RangeBias.Decided {
			r.RangeBias.Sigma = math.Hypot(r.RangeBias.Sigma, sigma)
		}
		if err := rec.Setup.Calibrated(r.Calibration()).Validate(); err != nil {
			return nil, fmt.Errorf("the calibration came out impossible: %w", err)
		}
		return &r, nil
	}
	for _, v := range []*Value{&untouched.TimeOffset, &untouched.EccentricityCos, &untouched.EccentricitySin, &untouched.RangeBias} {
		v.Note = "it needs the arm length"
	}
	return &untouched, nil
}

const (
	changeSpeed    = "record some turns at 40 RPM and some at 60, without moving the rover"
	moreDirections = "it needs point-like reflectors in three or more directions"
)

// surround reports whether there are targets in three directions, 30° or more
// apart. With fewer, eccentricity cannot be told from arm length.
func surround(targets []focus.Target) bool {
	var bearings []float64
	for _, t := range targets {
		b := math.Atan2(t.Y, t.X)
		if !slices.ContainsFunc(bearings, func(other float64) bool { return math.Abs(sweep.Diff(b, other)) < 30*degree }) {
			bearings = append(bearings, b)
		}
	}
	return len(bearings) >= 3
}

// sigmas returns the standard deviations of the unknowns. The fitter takes
// clutter for noise, and in simulated rooms its errors are half as large again.
func (s *search) sigmas() []float64 {
	sigmas := s.fitter.Uncertainties()
	floats.Scale(1.5, sigmas)
	return sigmas
}

// freeEncoder lets the fit change those of the encoder's errors that could show.
func (s *search) freeEncoder(r *Result) {
	priors := s.problem.Priors
	if speedVariation(s.model.turns) < steady {
		r.TimeOffset.Note = "the speed is constant, so an offset only turns the picture: " + changeSpeed
	} else {
		// The second harmonic is allowed one count of a 14-bit encoder.
		priors[timeOffset], priors[twiceCos], priors[twiceSin] = 0.03, 4e-4, 4e-4
	}
	if s.fullest.Whole {
		priors[eccentricityCos], priors[eccentricitySin] = 0.03, 0.03
	} else {
		r.EccentricityCos.Note = "it needs a whole turn"
		r.EccentricitySin.Note = r.EccentricityCos.Note
	}
}

// judgeEncoder keeps the encoder's errors that are decided, and fits again
// without the others. It returns the uncertainty that they pass on to the arm.
func (s *search) judgeEncoder(r *Result) float64 {
	if s.problem.Priors[timeOffset] == 0 && s.problem.Priors[eccentricityCos] == 0 {
		return 0
	}
	if s.problem.Priors[eccentricityCos] > 0 && !surround(s.targets) {
		r.EccentricityCos.Note, r.EccentricitySin.Note = moreDirections, moreDirections
		s.hold(eccentricityCos, eccentricitySin)
		s.refine(fineFit)
	}
	sigmas := s.sigmas()
	if s.problem.Priors[timeOffset] > 0 && !decisive(s.values[timeOffset], sigmas[timeOffset], timeOffsetTolerance) {
		r.TimeOffset.Note = fmt.Sprintf("the speed is so nearly constant that it is uncertain by %.2g ms: %s", 1e3*sigmas[timeOffset], changeSpeed)
		s.hold(timeOffset, twiceCos, twiceSin)
		s.refine(fineFit)
		sigmas = s.sigmas()
	}
	size, sigma := math.Hypot(s.values[eccentricityCos], s.values[eccentricitySin]), max(sigmas[eccentricityCos], sigmas[eccentricitySin])
	if s.problem.Priors[eccentricityCos] > 0 && !decisive(size, sigma, eccentricityTolerance) {
		r.EccentricityCos.Note = fmt.Sprintf("it is uncertain by %.2g°: %s", sigma/degree, moreDirections)
		r.EccentricitySin.Note = r.EccentricityCos.Note
		s.hold(eccentricityCos, eccentricitySin)
		s.refine(fineFit)
		sigmas = s.sigmas()
	}
	for j, v := range map[int]*Value{timeOffset: &r.TimeOffset, eccentricityCos: &r.EccentricityCos, eccentricitySin: &r.EccentricitySin} {
		if s.problem.Priors[j] > 0 {
			v.decide(s.values[j], sigmas[j])
		}
	}
	if !r.EccentricityCos.Decided {
		return 0
	}
	return sigmas[radius]
}
