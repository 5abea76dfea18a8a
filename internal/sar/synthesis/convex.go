package synthesis

import (
	"context"
	"errors"

	"rosar/internal/sar/synthesis/socp"
)

const (
	// penalty is the cost of a unit of slack, where the rest of the cost is about costScale.
	penalty   = 1e5
	costScale = 100
	// maxSlack is the slack, relative to the sidelobe level, that counts as none.
	maxSlack = 1e-3
	// gainMargin keeps the gain above its floor through the solver's tolerance.
	gainMargin = 1.001
	// level is the main lobe's height in the solver, which puts a taper's norm near 1.
	level = 10

	roughTolerance = 1e-3
	fineTolerance  = 1e-5

	maxSettlingRounds = 30
)

// errOutOfReach means that no taper on a support meets a goal.
var errOutOfReach = errors.New("no taper meets the request; try a lower threshold or a higher sidelobe level")

// convex is the paper's problem made convex. Fixing the main lobe's height and
// phase, and bounding the norm instead of fixing it, leaves
//
//	Re F(0) ≥ level
//	|F(φ)| + Δ·ρ ≤ √η·(level − Δ·ρ) + slack   at the sidelobes
//	‖t‖ ≤ ρ ≤ level/(U′ + Δ)
//
// and t/‖t‖ meets the paper's C1 to C5 whenever the slack is zero.
type convex struct {
	*constraints
	goal goal
}

// bound returns the right side of a sidelobe constraint. ρ is unknown n, and the slack n+1.
func (c convex) bound(s scenario, n int) socp.Affine {
	ratio, delta := amplitude(c.goal.sidelobeDB), c.goal.delta
	if s.misfit {
		delta = 0
	}
	return socp.Affine{Const: c.margin() * ratio * level, At: n, Coef: []float64{-c.margin() * (1 + ratio) * delta, 1}}
}

// problem minimises Σ costs[i]·|t(support[i])|, or the norm if costs is nil.
func (c convex) problem(support []int, costs []float64) socp.Problem {
	n := c.unknowns(support)
	p := socp.Problem{Linear: make([]float64, n+2), Moduli: costs}
	if costs == nil {
		p.Linear[n] = costScale
	}
	p.Linear[n+1] = penalty
	p.Cones = append(c.sidelobes(support, func(s scenario) socp.Affine { return c.bound(s, n) }),
		ball(n, socp.Term(1, n, 0)),
		socp.Cone{socp.Term(-1, n, level/c.goal.peak())},
		socp.Cone{socp.Term(1, n+1, 0)})
	for i, s := range c.scenarios {
		if s.thinning {
			peak, _ := c.response(support, point{i, 0})
			peak.Const = -level
			p.Cones = append(p.Cones, socp.Cone{peak})
		}
	}
	return p
}

// round solves once, thresholds the taper and exchanges the working set. It
// returns the taper before the threshold. Its error is errOutOfReach if the
// working set cannot be held.
func (c convex) round(ctx context.Context, support []int, costs []float64, now stage) (t taper, holds bool, err error) {
	for _, s := range c.scenarios {
		if s.thinning && s.gainOn(support) <= c.goal.peak() {
			return t, false, errOutOfReach
		}
	}
	tolerance := roughTolerance
	if now == settling {
		tolerance = fineTolerance
	}
	solution, err := socp.Solve(ctx, c.problem(support, costs), tolerance)
	n := c.unknowns(support)
	if errors.Is(err, socp.ErrStalled) || err == nil && solution.X[n+1] > maxSlack*amplitude(c.goal.sidelobeDB)*level {
		err = errOutOfReach
	}
	if err != nil {
		return t, false, err
	}
	t = c.taper(support, solution.X)
	bound := func(s scenario) float64 { return c.bound(s, n).Value(solution.X) }
	return t, c.exchange(t, bound, now), nil
}

// settle returns the taper of greatest gain on support, or on what the threshold
// leaves of it, that holds in every scenario.
func (c convex) settle(ctx context.Context, support []int) (taper, error) {
	for range maxSettlingRounds {
		t, holds, err := c.round(ctx, support, nil, settling)
		if err != nil {
			return t, err
		}
		if !holds {
			continue
		}
		kept := t.above(c.goal.threshold).index
		if len(kept) == len(support) {
			return t, nil
		}
		support = kept
	}
	return taper{}, errOutOfReach
}
