package skyline

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestAgreesWithADenseSolver(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var s, other System
	for _, n := range []int{40, 7, 200} {
		s.Reset(n)
		other.Reset(n)
		a, b := mat.NewDense(3*n, n, nil), mat.NewVecDense(3*n, nil)
		for i := range 3 * n {
			var row Row
			weight, value := 0.1+rng.Float64(), rng.NormFloat64()
			// A band in any order, with repeats, and one unknown that is in every equation.
			for _, j := range []int{n - 1, i / 3, (i/3 + rng.IntN(4)) % n, (i/3 + rng.IntN(4)) % n} {
				factor := rng.NormFloat64()
				row.Add(j, factor)
				a.Set(i, j, a.At(i, j)+factor*math.Sqrt(weight))
			}
			[...]*System{&s, &other}[i%2].Add(&row, value, weight)
			b.SetVec(i, value*math.Sqrt(weight))
		}
		s.Merge(&other)
		var want mat.VecDense
		if err := want.SolveVec(a, b); err != nil {
			t.Fatal(err)
		}
		got, ok := s.Solve()
		if !ok || !mat.EqualApprox(mat.NewVecDense(n, got), &want, 1e-8) {
			t.Fatalf("%d unknowns: got %v", n, got)
		}

		var inverse mat.Dense
		inverse.Mul(a.T(), a)
		if err := inverse.Inverse(&inverse); err != nil {
			t.Fatal(err)
		}
		rows, c := make([]Row, 2), make([]float64, 4)
		rows[0].Add(2, 1)
		rows[1].Add(5, 3)
		rows[1].Negate()
		s.Covariance(c, rows)
		wanted := []float64{inverse.At(2, 2), -3 * inverse.At(2, 5), -3 * inverse.At(2, 5), 9 * inverse.At(5, 5)}
		if !mat.EqualApprox(mat.NewVecDense(4, c), mat.NewVecDense(4, wanted), 1e-8) {
			t.Errorf("%d unknowns: the covariance is %v, not %v", n, c, wanted)
		}
	}
}

func TestAnUnknownWithoutAnEquationIsRefused(t *testing.T) {
	var s System
	var row Row
	s.Reset(2)
	row.Add(0, 1)
	s.Add(&row, 1, 1)
	if x, ok := s.Solve(); ok {
		t.Errorf("solved as %v", x)
	}
}
