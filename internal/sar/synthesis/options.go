package synthesis

import (
	"fmt"
	"slices"

	"rosar/internal/sar/weights"
)

// Algorithm chooses the phase centres that a taper keeps.
type Algorithm string

// The algorithms.
const (
	// Smooth holds a mask that falls with the angle, under any beam from cos to
	// cos^2.5. That allows no holes, so only the aperture's ends are cut. The
	// others hold one level all the way round, under the array's own beam.
	Smooth Algorithm = "smooth"
	// Reweighted solves a convex problem again and again, each time charging
	// more for the weights that were small.
	Reweighted Algorithm = "reweighted"
	// FPPSCA is the paper's algorithm 1.
	FPPSCA Algorithm = "fpp-sca"
	// MaxGain leaves no holes in the aperture and has the least noise.
	MaxGain Algorithm = "max-gain"
)

// Options is a request for weights. Begin with [DefaultOptions].
type Options struct {
	Algorithm   Algorithm
	MainLobeDeg float64 // half width: sidelobes lie beyond it
	SidelobeDB  float64 // highest sidelobe, under the worst error of norm Delta
	Gain        float64 // floor on the paper's U′, for weights of norm 1
	Threshold   float64 // weights below it, at norm 1, become zero; Smooth keeps all
	Delta       float64 // norm of the errors in a steering vector

	// SigmaDeg, if positive, is the deviation of a phase centre's angle. Delta
	// then comes from it, for each band, by [DeltaFromSigma].
	SigmaDeg float64
	// GridDeg, if positive, constrains sidelobes as the paper does: only at this
	// spacing, within the visible sector, in the middle of each band.
	GridDeg float64
	// Rounds of thinning. Zero is 10 for Reweighted and the paper's 50 for FPPSCA.
	Rounds int
	// Penalty is FPPSCA's λ_b, the cost of slack. Zero is the paper's 50, raised
	// in further rounds until the paper's check of the slack passes.
	Penalty float64

	// MaxRange, if positive, ends the design there. Otherwise it serves any range.
	MaxRange float64
	// Range, if positive, is the only range to design, for study.
	Range float64

	// Strict makes a request that cannot be met an [*InfeasibleError], at Range
	// or from [FarZone] outward. Otherwise, and always nearer the arm, a band
	// gives up what it must and records that.
	Strict bool

	// Threads is how many bands are designed at once. Zero is one for each core.
	// The result does not depend on it.
	Threads int
	// Progress, if set, is called before the first band and after each, never
	// twice at once.
	Progress func(done, total int)
	// Trace, if set, is called after each round of thinning of a single Range.
	Trace func(Round)
}

// Round is the state of a design after one round of thinning.
type Round struct {
	Count int     // weights above the threshold
	Gain  float64 // U′
	Slack float64 // for FPPSCA, b + b1 + b2
}

// DefaultOptions returns the paper's levels with a mask that falls from them.
func DefaultOptions() Options {
	o := PaperOptions()
	o.Algorithm = Smooth
	return o
}

// PaperOptions returns the paper's request (its table III), but with a floor
// on the gain above the 8.38 that it reports. That costs a few weights, and keeps
// the noise within half a decibel from band to band.
func PaperOptions() Options {
	return Options{Algorithm: Reweighted, MainLobeDeg: 1, SidelobeDB: -33, Gain: 9.8, Threshold: 1e-3, Delta: 0.035}
}

// Request returns the options that shape the weights, as a file records them.
func (o Options) Request() weights.Request {
	r := weights.Request{
		Algorithm: string(o.Algorithm), MainLobe: o.MainLobeDeg, Sidelobe: o.SidelobeDB, Gain: o.Gain,
		Threshold: o.Threshold, Delta: o.Delta, Sigma: o.SigmaDeg, Grid: o.GridDeg, Rounds: o.rounds(),
		Penalty: o.Penalty,
	}
	if o.SigmaDeg > 0 {
		r.Delta = 0
	}
	return r
}

func (o Options) rounds() int {
	switch {
	case o.Algorithm == MaxGain, o.Algorithm == Smooth:
		return 0
	case o.Rounds > 0:
		return o.Rounds
	case o.Algorithm == FPPSCA:
		return 50
	}
	return 10
}

// Validate reports the first option that is out of its range.
func (o Options) Validate() error {
	if all := []Algorithm{Smooth, Reweighted, FPPSCA, MaxGain}; !slices.Contains(all, o.Algorithm) {
		return fmt.Errorf("algorithm %q is not one of %q", o.Algorithm, all)
	}
	for _, limit := range []struct {
		name      string
		v, lo, hi float64
		unit      string
		optional  bool
	}{
		{"main lobe", o.MainLobeDeg, 0.05, 90, "°", false},
		{"sidelobe level", o.SidelobeDB, -80, -1, " dB", false},
		{"gain", o.Gain, 0, 1000, "", false},
		{"threshold", o.Threshold, 1e-5, 0.1, "", false},
		{"delta", o.Delta, 0, 100, "", false},
		{"sigma", o.SigmaDeg, 0, 10, "°", false},
		{"grid", o.GridDeg, 0.05, 10, "°", true},
		{"number of rounds", float64(o.Rounds), 0, 1000, "", false},
		{"penalty", o.Penalty, 1, 1e5, "", true},
		{"maximum range", o.MaxRange, 0, weights.Horizon, " m", false},
		{"range", o.Range, 0, weights.Horizon, " m", false},
		{"number of threads", float64(o.Threads), 0, 1024, "", false},
	} {
		if inside := limit.v >= limit.lo && limit.v <= limit.hi; !inside && (!limit.optional || limit.v != 0) {
			return fmt.Errorf("%s %g is outside %g to %g%s", limit.name, limit.v, limit.lo, limit.hi, limit.unit)
		}
	}
	return nil
}
