package synthesis

import (
	"context"
	"fmt"
	"math"
	"sort"
	"strings"
	"time"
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
		Why: fmt.Sprintf("after %d rounds FPP-SCA's slack is %.1e, and the paper's check accepts less than %.0e (without --penalty, "+
			"it is raised until the check passes)",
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

// searchTime ends the search for remedies, which takes minutes for an extreme
// request. Those found by then are feasible, if not the least changes.
const searchTime = 30 * time.Second

func scaleBy(factor, lo, hi float64) func(float64, int) float64 {
	return func(from float64, i int) float64 {
		return twoDigits(min(max(from*math.Pow(factor, float64(i+1)), lo), hi))
	}
}

// ease returns the least change of one of o's options that lets the solver
// succeed, as a flag, or "" if there is none. It leaves o as it was.
func (b *band) ease(ctx context.Context, o *Options, k knob) string {
	from := *k.value
	defer func() { *k.value = from }()
	feasible := func(i int) bool {
		*k.value = k.rung(from, i)
		_, err := b.solid(ctx, b.goalOf(*o))
		return err == nil
	}
	if !feasible(rungs - 1) {
		return ""
	}
	return fmt.Sprintf("%s %g", k.flag, k.rung(from, sort.Search(rungs-1, feasible)))
}

// explain returns the error for a band that cannot meet o.
func (b *band) explain(ctx context.Context, o Options) error {
	asked := b.goalOf(o)
	modest := b.modest(asked)
	search, cancel := context.WithTimeout(ctx, searchTime)
	defer cancel()
	e := &InfeasibleError{Where: b.span.String(), Why: b.why(asked, o.SigmaDeg)}

	lessGain := b.ease(search, &o, knob{"--gain", &o.Gain, func(from float64, i int) float64 {
		return scaleBy(0.93, 0, from)(min(from, b.bestGain()), i)
	}})
	if lessGain != "" {
		e.Remedies = append(e.Remedies, lessGain)
	}
	errorKnob := knob{"--delta", &o.Delta, scaleBy(0.8, 0, o.Delta)}
	if o.SigmaDeg > 0 {
		errorKnob = knob{"--sigma", &o.SigmaDeg, scaleBy(0.8, 0, o.SigmaDeg)}
	}
	for _, k := range []knob{
		{"--sidelobe", &o.SidelobeDB, func(from float64, i int) float64 {
			return min(-1, math.Floor(from)+float64(i+1)*math.Ceil(-from/(rungs+2)))
		}},
		{"--main-lobe", &o.MainLobeDeg, scaleBy(1.12, 0, 90)},
		errorKnob,
		{"--threshold", &o.Threshold, scaleBy(0.8, 1e-5, o.Threshold)},
	} {
		remedy := b.ease(search, &o, k)
		if remedy == "" && lessGain == "" && modest.gain < asked.gain {
			// Neither is enough alone, but the two together may be.
			o.Gain = modest.gain
			remedy = b.ease(search, &o, k)
			if remedy != "" {
				remedy += fmt.Sprintf(" --gain %g", o.Gain)
			}
			o.Gain = asked.gain
		}
		if remedy != "" {
			e.Remedies = append(e.Remedies, remedy)
		}
	}
	lobe := "a wider main lobe"
	if relaxed, err := b.relax(search, asked); err == nil {
		lobe = fmt.Sprintf("a main lobe of %g°", relaxed.goal.mainLobeDeg)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	e.Remedies = append(e.Remedies, fmt.Sprintf("--relax, which settles for %s, a gain of %g and Δ = %.3g", lobe, modest.gain, modest.delta))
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
