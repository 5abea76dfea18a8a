package socp_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"rosar/internal/sar/synthesis/socp"
)

func row(constant float64, coef ...float64) socp.Affine {
	return socp.Affine{Const: constant, Coef: coef}
}

// The cheapest way to make two complex weights' real parts sum to 1.
func ExampleSolve() {
	solution, err := socp.Solve(context.Background(), socp.Problem{
		Linear: make([]float64, 4),
		Moduli: []float64{3, 2},
		Cones:  []socp.Cone{{{Const: -1, Coef: []float64{1, 0, 1, 0}}}},
	}, 1e-8)
	if err != nil {
		panic(err)
	}
	fmt.Printf("cost %.4f, second weight %.4f\n", solution.Cost, solution.X[2])
	// Output: cost 2.0000, second weight 1.0000
}

func TestKnownOptima(t *testing.T) {
	for name, c := range map[string]struct {
		problem socp.Problem
		want    []float64
	}{
		"corner of a linear program": {
			socp.Problem{Linear: []float64{-1, -1}, Cones: []socp.Cone{{row(4, -1, -2)}, {row(6, -3, -1)}, {row(0, 1)}, {row(0, 0, 1)}}},
			[]float64{1.6, 1.2},
		},
		"end of an interval": {
			socp.Problem{Linear: []float64{1}, Cones: []socp.Cone{{row(2), row(-5, 1)}}},
			[]float64{3},
		},
		"edge of an offset disc": {
			socp.Problem{Linear: []float64{3, 4}, Cones: []socp.Cone{{row(5), row(-1, 1), row(-2, 0, 1)}}},
			[]float64{-2, -2},
		},
		"surface of a ball": {
			socp.Problem{Linear: []float64{1, 2, -2}, Cones: []socp.Cone{{row(3), socp.Term(1, 0, 0), socp.Term(1, 1, 0), socp.Term(1, 2, 0)}}},
			[]float64{-1, -2, 2},
		},
		"smallest modulus in a disc": {
			socp.Problem{Linear: []float64{0, 0}, Moduli: []float64{7}, Cones: []socp.Cone{{row(5), row(-6, 1), row(8, 0, 1)}}},
			[]float64{3, -4},
		},
		"centre of the smallest circle round two points": {
			socp.Problem{Linear: []float64{0, 0, 1}, Cones: []socp.Cone{
				{socp.Term(1, 2, 0), row(0, 1), row(0, 0, 1)},
				{socp.Term(1, 2, 0), row(-6, 1), row(-8, 0, 1)},
			}},
			[]float64{3, 4, 5},
		},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := socp.Solve(t.Context(), c.problem, 1e-9)
			if err != nil || !floats.EqualApprox(got.X, c.want, 1e-4) {
				t.Errorf("got %v, %v; want %v", got.X, err, c.want)
			}
		})
	}
}

func TestProblemsWithoutAnOptimumStall(t *testing.T) {
	for name, p := range map[string]socp.Problem{
		"infeasible":     {Linear: []float64{1}, Cones: []socp.Cone{{row(-2, 1)}, {row(1, -1)}}},
		"unbounded":      {Linear: []float64{-1}, Cones: []socp.Cone{{row(0, 1)}}},
		"a free unknown": {Linear: []float64{1, 1}, Cones: []socp.Cone{{row(0, 1)}}},
		"not a number":   {Linear: []float64{1}, Cones: []socp.Cone{{row(math.NaN(), 1)}}},
	} {
		t.Run(name, func(t *testing.T) {
			if got, err := socp.Solve(t.Context(), p, 1e-8); !errors.Is(err, socp.ErrStalled) {
				t.Errorf("got %v, %v", got, err)
			}
		})
	}
}

func TestSolveStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := socp.Problem{Linear: []float64{1}, Cones: []socp.Cone{{row(0, 1)}}}
	if _, err := socp.Solve(ctx, p, 1e-8); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
