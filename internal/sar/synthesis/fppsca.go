package synthesis

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/synthesis/socp"
)

// The paper's λ_b (table III) and b_min (section III-C).
const (
	paperPenalty = 50
	// MaxSlack is the sum of slacks from which the paper rejects a solution.
	MaxSlack = 1e-5
)

// maxPenalty is as far as the penalty is raised.
const maxPenalty = 800

// The unknowns that follow the weights in one step of FPP-SCA.
const (
	fppGain     = iota // U′
	fppStep            // a bound on ‖w − w_i‖
	fppSidelobe        // a bound on every sidelobe
	fppB
	fppB1
	fppB2
	fppScalars
)

// fppSCA is the paper's algorithm 1: feasible point pursuit by successive convex
// approximation. Its start and its problem are symmetric, so half the weights
// are solved for.
type fppSCA struct {
	*constraints
	goal goal
}

// iterate is the state of FPP-SCA between rounds.
type iterate struct {
	taper taper
	gain  float64 // U′
	slack float64 // b + b1 + b2
	holds bool    // no sidelobe outside the working set is too high
}

// run returns the thresholded taper after the last round, and its slack.
func (f fppSCA) run(ctx context.Context, aperture []int, o Options) (t taper, slack float64, err error) {
	middle := f.scenarios[0]
	f.addGrid(f.goal.mainLobeDeg/2, len(middle.echo))

	// The paper starts from equal weights w, and from U′ = |wᴴa|².
	t.index = aperture
	for _, index := range aperture {
		t.value = append(t.value, cmplx.Conj(middle.matched(index))*complex(1/math.Sqrt(float64(t.count())), 0))
	}
	now := iterate{taper: t, gain: stats.Power(middle.pattern(nil, t)[0])}

	penalty := cmp.Or(o.Penalty, paperPenalty)
	advance := func(stage stage) (err error) {
		if now, err = f.round(ctx, now, penalty, stage); err != nil {
			return err
		}
		t = now.taper.above(f.goal.threshold)
		if o.Trace != nil {
			o.Trace(Round{Count: t.count(), Gain: now.gain, Slack: now.slack})
		}
		return nil
	}
	for range o.rounds() {
		if err := advance(thinning); err != nil {
			return t, 0, err
		}
	}

	// The slack b is half the square of a round's step, so at the paper's penalty
	// it stays above b_min for as long as the weights creep. A rising penalty stops them.
	for i := 0; o.Penalty == 0 && i < maxSettlingRounds; i++ {
		now.taper, penalty = t, min(4*penalty, maxPenalty)
		if err := advance(settling); err != nil {
			return t, 0, err
		}
		if now.slack < MaxSlack && now.holds && len(t.index) == len(now.taper.index) {
			break
		}
	}
	return t, now.slack, nil
}

// round takes one convex step, and exchanges the working set.
func (f fppSCA) round(ctx context.Context, last iterate, penalty float64, now stage) (iterate, error) {
	solution, err := socp.Solve(ctx, f.problem(last.taper, last.gain, penalty), fineTolerance/10)
	if err != nil {
		return last, err
	}
	n := 2 * len(last.taper.index)
	next := iterate{taper: taperFrom(last.taper.index, solution.X), gain: solution.X[n+fppGain]}
	next.slack = max(0, floats.Sum(solution.X[n+fppB:]))
	next.holds = f.exchange(next.taper, func(s scenario) float64 { return f.bound(s, n).Value(solution.X) }, now)
	return next, nil
}

// bound returns the height that a sidelobe may have, where n unknowns are weights.
func (f fppSCA) bound(s scenario, n int) socp.Affine {
	bound := socp.Term(f.margin(), n+fppSidelobe, 0)
	if s.misfit {
		bound.Const = f.margin() * f.goal.delta
	}
	return bound
}

// problem returns the paper's convex step (its eq. 36) about taper t and U′ = gain.
func (f fppSCA) problem(t taper, gain, penalty float64) socp.Problem {
	last := t.unknowns()
	n := len(last)
	blank := func(constant float64) socp.Affine {
		return socp.Affine{Const: constant, Coef: make([]float64, n+fppScalars)}
	}
	ratio, delta := amplitude(f.goal.sidelobeDB), f.goal.delta

	p := socp.Problem{Linear: blank(0).Coef}
	for _, index := range t.index {
		p.Moduli = append(p.Moduli, math.Sqrt(copies(index)))
	}
	for _, b := range []int{fppB, fppB1, fppB2} {
		p.Linear[n+b] = penalty
		p.Cones = append(p.Cones, socp.Cone{socp.Term(1, n+b, 0)})
	}

	// C1: (U′ + Δ)² ≤ 2·Re{conj(F_i)·F} − |F_i|² + b1, at the main lobe.
	for i, s := range f.scenarios {
		if s.thinning && !s.misfit {
			re, im := f.response(t.index, point{i, 0})
			peak := complex(re.Value(last), im.Value(last))
			tangent := blank(-stats.Power(peak))
			floats.AddScaled(tangent.Coef[:n], 2*real(peak), re.Coef)
			floats.AddScaled(tangent.Coef[:n], 2*imag(peak), im.Coef)
			tangent.Coef[n+fppB1] = 1
			p.Cones = append(p.Cones, squareBelow(socp.Term(1, n+fppGain, delta), tangent, level))
		}
	}

	// C2: |F|² ≤ 2·(η·U′_i − √η·Δ)·U′ − η·U′_i² + Δ² + b2, at every sidelobe.
	tangent := blank(delta*delta - ratio*ratio*gain*gain)
	tangent.Coef[n+fppGain], tangent.Coef[n+fppB2] = 2*ratio*(ratio*gain-delta), 1
	p.Cones = append(p.Cones, squareBelow(socp.Term(1, n+fppSidelobe, 0), tangent, ratio*level))
	p.Cones = append(p.Cones, f.sidelobes(t.index, func(s scenario) socp.Affine { return f.bound(s, n) })...)

	// C3: ‖w‖² ≤ 1 + b. With C4 it confines w to a thin lens around w_i, and the
	// solver does far better with it as ‖w − w_i‖² ≤ 1 + b + ‖w_i‖² − 2·Re{w_iᴴ·w}.
	step := ball(n, socp.Term(1, n+fppStep, 0))
	for i, v := range last {
		step[i+1].Const = -v
	}
	room := blank(1 + floats.Dot(last, last))
	floats.AddScaled(room.Coef[:n], -2, last)
	room.Coef[n+fppB] = 1
	p.Cones = append(p.Cones, step, squareBelow(socp.Term(1, n+fppStep, 0), room, 1))

	// C4: 1 − b ≤ 2·Re{w_iᴴ·w} − ‖w_i‖².
	tangent = blank(-1 - floats.Dot(last, last))
	floats.AddScaled(tangent.Coef[:n], 2, last)
	tangent.Coef[n+fppB] = 1

	// C5: U′ ≥ U′_min.
	p.Cones = append(p.Cones, socp.Cone{tangent}, socp.Cone{socp.Term(1, n+fppGain, -f.goal.gain*gainMargin)})
	return p
}

// squareBelow returns the cone for u² ≤ v. It is best conditioned where u is about size.
func squareBelow(u, v socp.Affine, size float64) socp.Cone {
	head := socp.Affine{Const: (v.Const/size + size) / 2, At: v.At, Coef: make([]float64, len(v.Coef))}
	floats.ScaleTo(head.Coef, 1/(2*size), v.Coef)
	tail := head
	tail.Const -= size
	return socp.Cone{head, tail, u}
}
