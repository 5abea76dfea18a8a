package synthesis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sort"
	"strings"
)

// InfeasibleError explains a strict request that cannot be met.
type InfeasibleError struct {
	Where string // the ranges at which it fails
	Why   string
	// Remedies are changes to the flags of `rosar weights`. Each is enough there.
	Remedies []string
}

func (e *InfeasibleError) Error() string {
	return fmt.Sprintf("no weights meet the request %s: %s.\nAny one of these is feasible there:\n  %s",
		e.Where, e.Why, strings.Join(e.Remedies, "\n  "))
}

func slackError(s span, slack float64, o Options) error {
	return &InfeasibleError{
		Where: s.String(),
		Why: fmt.Sprintf("after %d rounds FPP-SCA's slack is %.1e, and the paper's check accepts less than %.0e (without --penalty, it is raised until the check passes)",
			o.rounds(), slack, MaxSlack),
		Remedies: []string{"--algorithm reweighted"},
	}
}

// knob is one option, and a ladder of ever easier values for it.
type knob struct {
	flag  string
	value *float64
	rung  func(from float64, i int) float64
}

// rungs is the length of a knob's ladder.
const rungs = 31

func scaleBy(factor float64) func(float64, int) float64 {
	return func(from float64, i int) float64 { return twoDigits(from * math.Pow(factor, float64(i+1))) }
}

// explain returns the error for a band that cannot meet o. It searches each
// option for the least change that lets the solver succeed.
func (b *band) explain(ctx context.Context, o Options) error {
	asked := b.goalOf(o)
	e := &InfeasibleError{Where: b.span.String(), Why: b.why(asked, o.SigmaDeg)}

	errorKnob := knob{"--delta", &o.Delta, scaleBy(0.8)}
	if o.SigmaDeg > 0 {
		errorKnob = knob{"--sigma", &o.SigmaDeg, scaleBy(0.8)}
	}
	for _, k := range []knob{
		{"--sidelobe", &o.SidelobeDB, func(from float64, i int) float64 {
			return min(-1, math.Floor(from)+float64(i+1)*math.Ceil(-from/(rungs+2)))
		}},
		{"--main-lobe", &o.MainLobeDeg, func(from float64, i int) float64 { return min(90, scaleBy(1.12)(from, i)) }},
		{"--gain", &o.Gain, func(from float64, i int) float64 { return scaleBy(0.93)(min(from, b.bestGain()), i) }},
		errorKnob,
		{"--threshold", &o.Threshold, func(from float64, i int) float64 { return max(1e-5, scaleBy(0.8)(from, i)) }},
	} {
		from := *k.value
		feasible := func(i int) bool {
			*k.value = k.rung(from, i)
			_, err := b.solid(ctx, b.goalOf(o))
			return err == nil
		}
		if feasible(rungs - 1) {
			e.Remedies = append(e.Remedies, fmt.Sprintf("%s %g", k.flag, k.rung(from, sort.Search(rungs-1, feasible))))
		}
		*k.value = from
	}

	s, err := b.relax(ctx, asked)
	if err != nil && !errors.Is(err, errOutOfReach) {
		return err
	}
	e.Remedies = append(e.Remedies, fmt.Sprintf("--relax, which settles for a main lobe of %g°, a gain of %g and Δ = %.3g",
		s.goal.mainLobeDeg, s.goal.gain, s.goal.delta))
	return e
}

// why names the simplest bound that g breaks.
func (b *band) why(g goal, sigmaDeg float64) string {
	best, centres := b.bestGain(), 2*len(b.upTo(maxAperture))-1
	seen := fmt.Sprintf("the %d phase centres that see a point", centres)
	if b.nearest.visible() > maxAperture {
		seen = fmt.Sprintf("the %d phase centres that the designer takes at most", centres)
	}
	errs := fmt.Sprintf("errors of norm Δ = %.3g", g.delta)
	if sigmaDeg > 0 {
		errs += fmt.Sprintf(" (from σ = %g°)", sigmaDeg)
	}
	switch {
	case best <= g.delta:
		return fmt.Sprintf("%s can cancel all the gain of %s, which is %.1f", errs, seen, best)
	case amplitude(g.sidelobeDB)*(best-g.delta) <= g.delta:
		return fmt.Sprintf("%s can alone raise a sidelobe to %.1f dB, since %s have a gain of at most %.1f, and %g dB was asked",
			errs, decibels(g.delta/(best-g.delta)), seen, best, g.sidelobeDB)
	case best <= g.peak():
		return fmt.Sprintf("%s have a gain of at most %.2f, and %g was asked", seen, best-g.delta, g.gain)
	}
	return fmt.Sprintf("%s cannot fall to %g dB within %g° while keeping a gain of %g against %s, with no weight below %g",
		seen, g.sidelobeDB, g.mainLobeDeg, g.gain, errs, g.threshold)
}
