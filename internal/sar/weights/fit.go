package weights

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"rosar/internal/sar/sensor"
)

// ErrMisfit marks weights that were made for another rig.
var ErrMisfit = errors.New("the weights do not fit this rig")

// NearEdge is the range, in arm lengths, at which a complete set begins. Closer
// to the arm too few phase centres see a point to form a beam.
const NearEdge = 1.1

// Horizon is the range, in metres, at which a complete set ends. A pattern no
// longer changes there, so the last band serves any greater range too.
const Horizon = 1e4

// rounding is the relative difference that two equal values may show.
const rounding = 1e-9

// Fits reports, with an error that wraps [ErrMisfit], what keeps the set from
// serving rig at every range up to its waveform's WrapRange.
func (s *Set) Fits(rig sensor.Rig) error { return s.FitsWithin(rig, 0) }

// FitsWithin is [Set.Fits] for an image that ends at maxRange, if that is positive.
func (s *Set) FitsWithin(rig sensor.Rig, maxRange float64) error {
	have, want := s.Array, ArrayOf(rig, s.Array.Elements)
	var differences []string
	differ := func(format string, args ...any) {
		differences = append(differences, fmt.Sprintf(format, args...))
	}
	if !near(want.Radius, have.Radius, have.RadiusTolerance) {
		differ("they are for an arm of %.2f ± %.2f mm, not %.2f mm",
			have.Radius*1e3, have.Radius*have.RadiusTolerance*1e3, want.Radius*1e3)
	}
	if !near(want.Wavenumber, have.Wavenumber, have.WavenumberTolerance) {
		differ("they are for %.3f ± %.3f GHz in mid-chirp, not %.3f GHz",
			have.GHz(), have.GHz()*have.WavenumberTolerance, want.GHz())
	}
	if !near(want.FlatBeam, have.FlatBeam, 0) {
		differ("they are for %s, not %s", have.beamName(), want.beamName())
	}
	reach := min(rig.Waveform.WrapRange(), Horizon)
	if maxRange > 0 {
		reach = min(reach, maxRange)
	}
	if from, to := s.Span(); from > NearEdge*have.Radius*(1+rounding) || to < reach*(1-rounding) {
		differ("they cover %.4g to %.4g m, and the image reaches from the arm to %.4g m", from, to, reach)
	}
	if differences == nil {
		return nil
	}
	return fmt.Errorf("%w: %s; make some with `%s`", ErrMisfit, strings.Join(differences, "; "), Command(rig))
}

// Command returns the command line that designs weights for rig.
func Command(rig sensor.Rig) string {
	a := ArrayOf(rig, 0)
	command := fmt.Sprintf("rosar weights --frequency %.7g --radius %.6g", a.GHz(), a.Radius)
	if a.FlatBeam > 0 {
		command += fmt.Sprintf(" --beam %g", a.FlatBeam)
	}
	return command
}

// GHz returns the frequency half-way through the chirp.
func (a Array) GHz() float64 { return a.Wavenumber * sensor.SpeedOfLight / (2 * math.Pi) / 1e9 }

// String describes the array in a few words.
func (a Array) String() string {
	return fmt.Sprintf("a %.4g m arm at %.3f GHz with %s", a.Radius, a.GHz(), a.beamName())
}

func (a Array) beamName() string {
	if a.FlatBeam > 0 {
		return fmt.Sprintf("a flat %g° beam", a.FlatBeam)
	}
	return "the cosine beam"
}

// near is false for NaN.
func near(v, centre, tolerance float64) bool {
	return math.Abs(v-centre) <= centre*(tolerance+rounding)
}
