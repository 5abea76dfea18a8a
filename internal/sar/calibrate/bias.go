package calibrate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rosar/internal/sar/autofocus"
	"rosar/internal/sar/sweep"
)

const (
	// The known reflector is looked for this near to where it was said to be.
	// Electronics only add delay, so there is more room beyond it, in metres.
	nearer, farther = 0.1, 0.25
	bearingReach    = 10 * degree
	// A rival that is at least this strong, at another distance, makes it ambiguous.
	rivalShare = 0.5
)

// rangeBias decides the bias from the known distance, and fits again with it.
func (s *search) rangeBias(v *Value, opts Options) {
	if opts.Distance <= 0 {
		v.Note = "it needs one known distance: give --distance"
		return
	}
	// The bias bends a near target's phase as a little arm length would, and the
	// arm length adds to every range. So the two are found in turn.
	for range 2 {
		known, reason := pickKnown(s.targets, opts)
		if reason != "" {
			if !v.Decided {
				v.Note = reason
			}
			return
		}
		excess := rangeOf(known) - opts.Distance
		s.rig.RangeBias += excess
		v.decide(s.rig.RangeBias-v.Before, known.RangeSigma)
		shift(s.targets, -excess)
		s.fitter = autofocus.NewFitter(s.rig)
		s.refine(fineFit)
	}
}

// pickKnown returns the target that the known distance refers to, or why there
// is none.
func pickKnown(targets []autofocus.Target, opts Options) (known autofocus.Target, reason string) {
	near := slices.DeleteFunc(slices.Clone(targets), func(t autofocus.Target) bool {
		return rangeOf(t) < opts.Distance-nearer || rangeOf(t) > opts.Distance+farther ||
			opts.Bearing != nil && math.Abs(sweep.Diff(math.Atan2(t.Y, t.X), *opts.Bearing)) > bearingReach
	})
	if len(near) == 0 {
		return known, fmt.Sprintf("no point-like reflector lies from %.2f to %.2f m: measure from the axis, in metres, and check any --bearing",
			max(0, opts.Distance-nearer), opts.Distance+farther)
	}
	slices.SortFunc(near, func(a, b autofocus.Target) int { return cmp.Compare(b.Amplitude, a.Amplitude) })
	known = near[0]
	for _, rival := range near[1:] {
		if rival.Amplitude > rivalShare*known.Amplitude && math.Abs(rangeOf(rival)-rangeOf(known)) > 0.005 {
			return known, fmt.Sprintf("the distance could be that of %s or of %s: give --bearing, or move the reflector clear of the other",
				place(known), place(rival))
		}
	}
	return known, ""
}

// shift moves targets outward, in place.
func shift(targets []autofocus.Target, by float64) []autofocus.Target {
	for i, t := range targets {
		scale := 1 + by/rangeOf(t)
		targets[i].X, targets[i].Y = scale*t.X, scale*t.Y
	}
	return targets
}

func rangeOf(t autofocus.Target) float64 { return math.Hypot(t.X, t.Y) }

func place(t autofocus.Target) string {
	return fmt.Sprintf("the reflector at %.3f m, %.0f°", rangeOf(t), sweep.Wrap(math.Atan2(t.Y, t.X))/degree)
}
