package synthesis

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"rosar/internal/synthesis/socp"
)

// The paper's λ_b (table III) and b_min (section IV-C).
const (
	slackPenalty = 50
	// MaxSlack is the sum of slacks from which the paper rejects a solution.
	MaxSlack = 1e-5
)

// The unknowns that follow the weights in one step of FPP-SCA.
const (
	fppGain     = iota // U′
	fppNorm            // a bound on ‖w‖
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

// run returns the thresholded taper after the last round, and its slack b + b1 + b2.
func (f fppSCA) run(ctx context.Context, aperture []int, rounds int, trace func(Round)) (taper, float64, error) {
	middle := f.scenarios[0]
	f.addGrid(f.goal.mainLobeDeg/2, len(middle.echo))

	// The paper starts from equal weights w, and from U′ = |wᴴa|².
	t := taper{index: aperture}
	for _, index := range aperture {
		t.value = append(t.value, cmplx.Conj(middle.matched(index))*complex(1/math.Sqrt(float64(2*len(aperture)-1)), 0))
	}
	gain, slack := power(middle.pattern(nil, t)[0]), 0.0

	for i := range rounds {
		solution, err := socp.Solve(ctx, f.problem(t, gain), 1e-8)
		if err != nil {
			return t, 0, err
		}
		scalars := solution.X[2*len(aperture):]
		t, gain = taperFrom(aperture, solution.X), scalars[fppGain]
		slack = max(0, scalars[fppB]+scalars[fppB1]+scalars[fppB2])
		if trace != nil {
			trace(Round{Count: t.above(f.goal.threshold).count(), Gain: gain, Slack: slack})
		}
		now := thinning
		if i >= rounds*3/4 {
			now = settling
		}
		f.exchange(t, func(s scenario) float64 { return f.bound(s, 2*len(aperture)).Value(solution.X) }, now)
	}
	return t.above(f.goal.threshold), slack, nil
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
func (f fppSCA) problem(t taper, gain float64) socp.Problem {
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
		p.Linear[n+b] = slackPenalty
		p.Cones = append(p.Cones, socp.Cone{socp.Term(1, n+b, 0)})
	}

	// C1: (U′ + Δ)² ≤ 2·Re{conj(F_i)·F} − |F_i|² + b1, at the main lobe.
	for i, s := range f.scenarios {
		if s.thinning && !s.misfit {
			re, im := f.response(t.index, point{i, 0})
			peak := complex(re.Value(last), im.Value(last))
			tangent := blank(-power(peak))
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

	// C3: ‖w‖² ≤ 1 + b.
	p.Cones = append(p.Cones, ball(n, socp.Term(1, n+fppNorm, 0)),
		squareBelow(socp.Term(1, n+fppNorm, 0), socp.Term(1, n+fppB, 1), 1))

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
