package socp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ErrStalled means that the iterations did not reach an optimum, as happens
// when a problem is infeasible or unbounded.
var ErrStalled = errors.New("the cone solver did not converge")

const (
	maxIterations = 100
	// patience is how many iterations without gain end a solution that is near enough.
	patience = 3
	// edge is the share of the way to a cone's boundary that a step may go.
	edge = 0.99
	// nearEnough is the error accepted when rounding ends the iterations early.
	nearEnough = 1e-5
)

// Solve returns an optimum of p whose duality gap and residuals, relative to
// the size of the problem's numbers, are within tolerance.
func Solve(ctx context.Context, p Problem, tolerance float64) (Solution, error) {
	s := newSolver(p)
	if !s.begin() {
		return Solution{}, fmt.Errorf("%w: an unknown is in no constraint", ErrStalled)
	}
	best, bestError := Solution{}, math.Inf(1)
	for i := range maxIterations {
		if err := ctx.Err(); err != nil {
			return Solution{}, err
		}
		if e := s.residuals(); e < bestError {
			best, bestError = Solution{slices.Clone(s.x[:len(p.Linear)]), floats.Dot(s.cost, s.x), i}, e
		}
		if stuck := bestError <= nearEnough && i > best.Iterations+patience; bestError <= tolerance || stuck || !s.step() {
			break
		}
	}
	if bestError > max(tolerance, nearEnough) {
		return Solution{}, fmt.Errorf("%w: its error stays at %.1e", ErrStalled, bestError)
	}
	return best, nil
}

// solver holds the iterate of: minimise cost·x with s = G·x + h in the cones,
// whose dual has Gᵀ·z = cost with z in the cones.
type solver struct {
	cones    []Cone // one for each modulus, then the problem's
	start    []int  // of each cone in s and z, and their length at the end
	scalings []scaling
	normal   *normal

	cost, x, dx, dualResidual []float64
	s, z, primalResidual      []float64
	lambda                    []float64 // W·z
	ds, dz                    []float64 // scaled: W⁻¹·Δs and W·Δz
	target, work              []float64
}

func newSolver(p Problem) *solver {
	n := len(p.Linear)
	s := &solver{cost: slices.Concat(p.Linear, p.Moduli), normal: newNormal(n, len(p.Moduli)), start: []int{0}}
	for i := range p.Moduli {
		s.cones = append(s.cones, Cone{Term(1, n+i, 0), Term(1, 2*i, 0), Term(1, 2*i+1, 0)})
	}
	s.cones = append(s.cones, p.Cones...)
	rows := 0
	for _, c := range s.cones {
		rows += len(c)
		s.start = append(s.start, rows)
		s.scalings = append(s.scalings, scaling{w: make([]float64, len(c))})
	}
	for _, v := range []*[]float64{&s.x, &s.dx, &s.dualResidual} {
		*v = make([]float64, len(s.cost))
	}
	for _, v := range []*[]float64{&s.s, &s.z, &s.primalResidual, &s.lambda, &s.ds, &s.dz, &s.target, &s.work} {
		*v = make([]float64, rows)
	}
	return s
}

// part returns cone i's share of v.
func (s *solver) part(v []float64, i int) []float64 { return v[s.start[i]:s.start[i+1]] }

// begin chooses the first iterate as Mehrotra does: the least s and z that meet
// the equations, moved well inside the cones.
func (s *solver) begin() bool {
	s.shift(s.s, 1)
	s.shift(s.z, 1)
	if !s.factor() { // with W = I, it is Gᵀ·G
		return false
	}
	copy(s.dx, s.cost)
	for _, c := range s.cones {
		for _, row := range c {
			row.addTo(s.x, -row.Const)
		}
	}
	s.normal.solve(s.x)
	s.normal.solve(s.dx)
	var sOutside, zOutside float64
	for i, c := range s.cones {
		primal, dual := s.part(s.s, i), s.part(s.z, i)
		for j, row := range c {
			primal[j], dual[j] = row.Value(s.x), row.slope(s.dx)
		}
		sOutside = max(sOutside, math.Sqrt(tailDot(primal, primal))-primal[0])
		zOutside = max(zOutside, math.Sqrt(tailDot(dual, dual))-dual[0])
	}
	s.shift(s.s, 1+1.5*sOutside)
	s.shift(s.z, 1+1.5*zOutside)
	return true
}

// shift adds to the head of every cone's part of v.
func (s *solver) shift(v []float64, by float64) {
	for _, head := range s.start[:len(s.cones)] {
		v[head] += by
	}
}

// residuals computes both residuals, and returns the worst of them and the gap.
func (s *solver) residuals() float64 {
	copy(s.dualResidual, s.cost)
	for i, c := range s.cones {
		for j, row := range c {
			at := s.start[i] + j
			s.primalResidual[at] = row.Value(s.x) - s.s[at]
			row.addTo(s.dualResidual, -s.z[at])
		}
	}
	inf := math.Inf(1)
	return max(
		floats.Dot(s.s, s.z)/max(1, math.Abs(floats.Dot(s.cost, s.x))),
		floats.Norm(s.primalResidual, inf)/max(1, floats.Norm(s.x, inf)),
		floats.Norm(s.dualResidual, inf)/max(1, floats.Norm(s.cost, inf)),
	)
}

// factor scales every cone at the iterate and factors the normal matrix.
func (s *solver) factor() bool {
	s.normal.reset()
	for i, c := range s.cones {
		k := &s.scalings[i]
		k.update(s.part(s.s, i), s.part(s.z, i))
		k.apply(s.part(s.lambda, i), s.part(s.z, i))
		if i < len(s.normal.bounds) {
			s.normal.addModulus(i, k)
		} else {
			s.normal.add(c, k)
		}
	}
	return s.normal.factor()
}

// step moves the iterate, or reports that rounding has made that impossible.
func (s *solver) step() bool {
	if !s.factor() {
		return false
	}

	// The predictor aims straight at the optimum. How far it gets decides how
	// much the corrector turns back towards the central path.
	floats.ScaleTo(s.target, -1, s.lambda)
	short := 1 - min(1, s.direction())
	centre := short * short * short * floats.Dot(s.s, s.z) / float64(len(s.cones))
	for i := range s.cones {
		target, lambda := s.part(s.target, i), s.part(s.lambda, i)
		product(target, s.part(s.ds, i), s.part(s.dz, i))
		target[0] -= centre
		divide(target, lambda)
		for j := range target {
			target[j] = -lambda[j] - target[j]
		}
	}
	length := min(1, edge*s.direction())
	if !(length > 0) {
		return false
	}

	for i := range s.cones {
		s.scalings[i].apply(s.part(s.ds, i), s.part(s.ds, i))
		s.scalings[i].undo(s.part(s.dz, i), s.part(s.dz, i))
	}
	floats.AddScaled(s.x, length, s.dx)
	floats.AddScaled(s.s, length, s.ds)
	floats.AddScaled(s.z, length, s.dz)
	return true
}

// direction solves for the Newton step that removes both residuals and has
// ds + dz = target. It returns the longest multiple that stays in the cones.
func (s *solver) direction() float64 {
	floats.ScaleTo(s.dx, -1, s.dualResidual)
	for i, c := range s.cones {
		work := s.part(s.work, i)
		s.scalings[i].undo(work, s.part(s.primalResidual, i))
		floats.SubTo(work, s.part(s.target, i), work)
		s.scalings[i].undo(work, work)
		for j, row := range c {
			row.addTo(s.dx, work[j])
		}
	}
	s.normal.solve(s.dx)

	inverse := 0.0
	for i, c := range s.cones {
		ds, dz, lambda := s.part(s.ds, i), s.part(s.dz, i), s.part(s.lambda, i)
		for j, row := range c {
			ds[j] = row.slope(s.dx) + s.primalResidual[s.start[i]+j]
		}
		s.scalings[i].undo(ds, ds)
		floats.SubTo(dz, s.part(s.target, i), ds)
		inverse = max(inverse, inverseStep(lambda, ds), inverseStep(lambda, dz))
	}
	return 1 / inverse
}
