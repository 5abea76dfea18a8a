package synthesis

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
)

const (
	// reweightFloor is the weight, at norm 1, below which a smaller one costs little more.
	reweightFloor = 0.02
	// maxRepairs is how often a support that cannot be settled may grow.
	maxRepairs = 8
)

// thin makes holes in an aperture by reweighted ℓ1 minimisation (Candès, Wakin
// and Boyd, 2008), and returns the taper of greatest gain on what is left.
//
// Phase centres that fall below the threshold leave the problem, which makes it
// quicker. New constraints may then need one back, so after a failure the whole
// aperture is offered again, at a high cost.
func (c convex) thin(ctx context.Context, aperture []int, rounds int, trace func(Round)) (taper, error) {
	middle := c.scenarios[0]
	c.addGrid(c.goal.mainLobeDeg/2, len(middle.echo))

	t := taper{aperture, slices.Repeat([]complex128{1}, len(aperture))}
	for i := range rounds {
		// The first round knows too little to give up a point or a phase centre.
		support, now := t.index, thinning
		switch i {
		case 0:
			now = gathering
		case 1:
			support = aperture
		}
		next, _, err := c.round(ctx, support, reweight(t, support), now)
		if errors.Is(err, errOutOfReach) {
			next, _, err = c.round(ctx, aperture, reweight(t, aperture), gathering)
		}
		if err != nil {
			return t, err
		}
		t = next.above(c.goal.threshold)
		if trace != nil {
			trace(Round{Count: t.count(), Gain: middle.verify(t, c.goal.mainLobeDeg, c.goal.delta).Gain})
		}
	}

	support := t.index
	for range maxRepairs {
		settled, err := c.settle(ctx, support)
		if !errors.Is(err, errOutOfReach) {
			return settled, err
		}
		if t, _, err = c.round(ctx, aperture, reweight(t, aperture), settling); err != nil {
			return t, err
		}
		t = t.above(c.goal.threshold)
		support = slices.Compact(slices.Sorted(slices.Values(slices.Concat(support, t.index))))
	}
	return t, errOutOfReach
}

// reweight returns costs on a support that fall with the square of t's weights,
// which thins in half the rounds that the first power takes. They make t cost
// costScale.
func reweight(t taper, support []int) []float64 {
	costs := make([]float64, len(support))
	floor, total := reweightFloor*t.norm(), 0.0
	for i, index := range support {
		size, scale := 0.0, math.Sqrt(copies(index))
		if at, found := slices.BinarySearch(t.index, index); found {
			size = cmplx.Abs(t.value[at])
		}
		costs[i] = scale / ((size + floor) * (size + floor))
		total += costs[i] * scale * size
	}
	for i := range costs {
		costs[i] *= costScale * t.norm() / total
	}
	return costs
}
