package calibrate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"rosar/internal/sar/autofocus"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

// A value is decided if its standard deviation is within these.
const (
	radiusTolerance       = 3e-3 // metres, which is about what a tape measure manages
	timeOffsetTolerance   = 2e-4 // seconds
	eccentricityTolerance = 1e-3 // radians
	// It is also decided at up to five times the tolerance, if it differs from
	// the old value by this many standard deviations.
	significance = 4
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
	*v = Value{Before: v.Before, After: v.Before, Sigma: sigma, Decided: true}
	if change != 0 {
		// Micrometres, microseconds and microradians are finer than any estimate.
		v.After = math.Round((v.Before+change)*1e6) / 1e6
	}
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

	brightest autofocus.Target // of those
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
func Radius(ctx context.Context, src stream.Source) (Value, error) {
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
	if _, err := imaging.GridFor(rig, 0); err != nil {
		return nil, fmt.Errorf("cannot calibrate: %w", err)
	}
	r := &Result{
		Radius: kept(rig.Radius), RangeBias: kept(rig.RangeBias), TimeOffset: kept(angle.TimeOffset),
		EccentricityCos: kept(angle.EccentricityCos), EccentricitySin: kept(angle.EccentricitySin),
	}
	arm, err := estimate(ctx, rec, r, opts)
	switch {
	case err != nil:
		return nil, err
	case arm.reflectors == 0:
		r.giveUp("no reflector focuses like a point: park the rover, stand a metal post or corner 1 to 4 m away at the antenna's height, " +
			"and check the chirp settings, the angles and that the arm's length is right to 25 mm")
	case !decisive(arm.change, arm.sigma, radiusTolerance):
		r.giveUp(fmt.Sprintf("the reflectors leave it uncertain by %.2g mm: add a metal post or corner, clear of other things, "+
			"and sweep the arm right past it", 1e3*arm.sigma))
	default:
		r.Radius.decide(arm.change, arm.sigma)
		r.Radius.Note, r.Reflectors, r.brightest = arm.caveat, arm.reflectors, arm.brightest
		if r.RangeBias.Decided {
			r.RangeBias.Sigma = math.Hypot(r.RangeBias.Sigma, arm.sigma)
		}
		if err := rec.Setup.Calibrated(r.Calibration()).Validate(); err != nil {
			r.giveUp("the best fit is impossible: " + err.Error())
		}
	}
	return r, nil
}

// giveUp leaves every value as it was.
func (r *Result) giveUp(why string) {
	for _, v := range []*Value{&r.Radius, &r.TimeOffset, &r.EccentricityCos, &r.EccentricitySin, &r.RangeBias} {
		*v = kept(v.Before)
		v.Note = "it needs the arm length"
	}
	r.Radius.Note, r.Reflectors = why, 0
}

// estimate fills in all values but the arm length, and returns the verdict on that.
func estimate(ctx context.Context, rec *Recording, r *Result, opts Options) (verdict, error) {
	// The arm is first scanned on one turn, since turns may disagree until the
	// time offset is known.
	s, one := newSearch(rec), newSearch(&Recording{Setup: rec.Setup, Turns: []*sweep.Rotation{rec.fullest()}})
	if err := one.scanArm(ctx); err != nil {
		return verdict{}, err
	}
	s.values[radius] = one.values[radius]
	if !opts.RadiusOnly {
		s.freeEncoder(r)
	}
	if err := s.settle(ctx); err != nil {
		return verdict{}, err
	}
	// A real antenna spoils the edges of the wide aperture, so a target that fails
	// there may still have its say on the arm.
	candidates := slices.Clone(s.targets)
	var passedOn float64
	if !opts.RadiusOnly {
		s.keepPoints()
		s.rangeBias(&r.RangeBias, opts)
		s.keepAgreeing(shift(slices.Clone(candidates), r.RangeBias.Before-s.rig.RangeBias))
		passedOn = s.judgeEncoder(r)
	}
	s.targets = shift(candidates, r.RangeBias.Before-s.rig.RangeBias)
	arm := s.arm()
	arm.sigma = math.Hypot(arm.sigma, passedOn)
	return arm, ctx.Err()
}
