package synthesis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"rosar/internal/sar/weights"
)

const (
	// maxAperture is the highest index that a taper may use. Time grows with its cube.
	maxAperture = 320

	// A band that has to relax asks for at most relaxedGain of the gain that the
	// matched filter has, lets errors take at most relaxedDelta of the sidelobe
	// level, and then widens its main lobe by steps.
	relaxedGain  = 0.6
	relaxedDelta = 0.4
	widening     = 1.15
)

// goal is what one band is asked for.
type goal struct {
	mainLobeDeg, sidelobeDB, gain, threshold, delta, gridDeg float64
	smooth                                                   bool
}

// peak returns the least height of the main lobe at norm 1.
func (g goal) peak() float64 { return max(g.gain*gainMargin+g.delta, 0.1) }

// band is the design of one taper.
type band struct {
	array     weights.Array
	span      span
	scenarios []scenario
	nearest   *view // sees the fewest phase centres
	farthest  *view // has the widest beam
}

func newBand(a weights.Array, s span, o Options) *band {
	b := &band{array: a, span: s, nearest: newView(a, s.near), farthest: newView(a, s.far)}
	if o.Algorithm == Smooth {
		b.scenarios = smoothScenarios(a, s)
	} else {
		b.scenarios = scenariosOf(a, s, o.GridDeg)
	}
	return b
}

// goalOf returns what o asks of the band.
func (b *band) goalOf(o Options) goal {
	g := goal{o.MainLobeDeg, o.SidelobeDB, o.Gain, o.Threshold, o.Delta, o.GridDeg, o.Algorithm == Smooth}
	if o.SigmaDeg > 0 {
		g.delta = DeltaFromSigma(b.array, b.span.near, o.SigmaDeg)
		if b.span.far > b.span.near {
			g.delta = max(g.delta, DeltaFromSigma(b.array, b.span.far, o.SigmaDeg))
		}
	}
	return g
}

// upTo returns the indices from 0 to last, as far as they see the whole band.
func (b *band) upTo(last int) []int {
	support := make([]int, min(last, b.nearest.visible(), maxAperture)+1)
	for i := range support {
		support[i] = i
	}
	return support
}

// bestGain returns the gain of the matched filter at the band's near end.
func (b *band) bestGain() float64 { return b.nearest.gainOn(b.upTo(maxAperture)) }

// aperture returns the phase centres that are worth offering to the solver: a
// little more than a Dolph-Chebyshev taper needs for the goal's main lobe, and
// enough for its gain.
func (b *band) aperture(g goal) []int {
	ratio := amplitude(g.sidelobeDB)
	gain := max(g.peak(), 2*g.delta/ratio)
	// A phase centre adds the harmonic 2·k·∂d/∂φ to the pattern.
	harmonic := 1.12 * math.Acosh(1/(ratio-g.delta/gain)) / (g.mainLobeDeg * math.Pi / 180)
	for last := 0; last < maxAperture; last++ {
		angle := float64(last) * b.array.Step()
		distance, _ := b.array.Look(b.span.far, angle)
		adds := 2 * b.array.Wavenumber * b.span.far * b.array.Radius * math.Sin(angle) / distance
		if support := b.upTo(last); adds >= harmonic && b.nearest.gainOn(support) >= 1.2*gain {
			return support
		}
	}
	return b.upTo(maxAperture)
}

// solid is a taper without holes that meets a goal.
type solid struct {
	convex
	aperture []int
	taper    taper
}

// solid returns the taper of greatest gain that meets g, or errOutOfReach.
func (b *band) solid(ctx context.Context, g goal) (solid, error) {
	s := solid{convex: convex{newConstraints(b.scenarios, g), g}, aperture: b.aperture(g)}
	if amplitude(g.sidelobeDB)*(b.bestGain()-g.delta) <= g.delta {
		return s, errOutOfReach
	}
	if g.smooth {
		return b.shortestSmooth(ctx, s)
	}
	var err error
	s.taper, err = s.settle(ctx, s.aperture)
	if wider := b.upTo(2 * len(s.aperture)); errors.Is(err, errOutOfReach) && len(wider) > len(s.aperture) {
		s.aperture = wider
		s.taper, err = s.settle(ctx, wider)
	}
	return s, err
}

// modest returns g with no more gain or robustness than a band that relaxes asks for.
func (b *band) modest(g goal) goal {
	g.gain = min(g.gain, roundDown(relaxedGain*b.bestGain()))
	g.delta = min(g.delta, roundDown(relaxedDelta*amplitude(g.sidelobeDB)*max(g.gain, relaxedGain*b.bestGain())))
	return g
}

// relax makes g modest, and widens its main lobe until it can be met. At 180°
// no sidelobes are left.
func (b *band) relax(ctx context.Context, g goal) (solid, error) {
	g = b.modest(g)
	if g.smooth {
		// The mask hardly fits the aperture, and a narrow beam is worth more than the margin for errors.
		g.delta = twoDigits(g.delta / 4)
	}
	for {
		s, err := b.solid(ctx, g)
		if !errors.Is(err, errOutOfReach) || g.mainLobeDeg == 180 {
			return s, err
		}
		g.mainLobeDeg = min(180, twoDigits(g.mainLobeDeg*widening))
	}
}

// design returns the band's verified taper.
func (b *band) design(ctx context.Context, o Options) (weights.Band, error) {
	asked := b.goalOf(o)
	s, err := b.solid(ctx, asked)
	if errors.Is(err, errOutOfReach) {
		s, err = b.relax(ctx, asked)
	}
	if err != nil {
		return weights.Band{}, err
	}

	t, slack := s.taper, 0.0
	switch {
	case !b.span.thin:
	case o.Algorithm == Reweighted:
		s.scenarios = slices.Concat(s.scenarios, openBeam(b.array, b.span))
		if t, err = s.thin(ctx, s.aperture, o.rounds(), o.Trace); errors.Is(err, errOutOfReach) {
			t, err = s.taper, nil
		}
	case o.Algorithm == FPPSCA:
		if o.GridDeg > 0 {
			s.aperture = b.upTo(maxAperture) // as in the paper
		}
		t, slack, err = fppSCA(s.convex).run(ctx, s.aperture, o)
	}
	if err != nil {
		return weights.Band{}, err
	}
	if slack >= MaxSlack && o.Strict && b.span.binding {
		return weights.Band{}, slackError(b.span, slack, o)
	}

	result := weights.Band{Near: b.span.near, Far: b.span.far, MainLobe: s.goal.mainLobeDeg, Delta: s.goal.delta}
	t.store(&result)
	record(b.array, &result, asked.smooth)
	result.Relaxed = shortfalls(&result, asked, slack)
	return result, nil
}

// shortfalls lists what a verified band lacks of its goal.
func shortfalls(b *weights.Band, asked goal, slack float64) string {
	var list []string
	note := func(missed bool, format string, v float64) {
		if missed {
			list = append(list, fmt.Sprintf(format, v))
		}
	}
	note(b.MainLobe > asked.mainLobeDeg, "main lobe %g°", b.MainLobe)
	note(b.Gain < asked.gain, "gain %.2f", b.Gain)
	note(b.Delta < asked.delta, "delta %g", b.Delta)
	note(b.WorstCase > asked.sidelobeDB, "sidelobes %.2f dB", b.WorstCase)
	note(slack >= MaxSlack, "slack %.1e", slack)
	return strings.Join(list, ", ")
}

// twoDigits rounds v to two significant digits.
func twoDigits(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 1, 64), 64) // it parses its own output
	return rounded
}

// roundDown returns a number of two significant digits a little below v.
func roundDown(v float64) float64 { return twoDigits(0.95 * v) }
