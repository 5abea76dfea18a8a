package socp

import "gonum.org/v1/gonum/floats"

// Affine is the function Const + Σ Coef[i]·x[At+i].
type Affine struct {
	Const float64
	At    int
	Coef  []float64
}

// Term returns the function coef·x[at] + constant.
func Term(coef float64, at int, constant float64) Affine {
	return Affine{Const: constant, At: at, Coef: []float64{coef}}
}

// Value returns the function's value at x.
func (a Affine) Value(x []float64) float64 { return a.Const + a.slope(x) }

func (a Affine) slope(x []float64) float64 { return floats.Dot(a.Coef, a.span(x)) }

// addTo adds scale times the function's gradient to dst.
func (a Affine) addTo(dst []float64, scale float64) { floats.AddScaled(a.span(dst), scale, a.Coef) }

func (a Affine) span(x []float64) []float64 { return x[a.At : a.At+len(a.Coef)] }

// Cone requires its first row to be at least the Euclidean norm of the others.
// A cone of one row is a linear inequality.
type Cone []Affine

// Problem is to minimise
//
//	Σ Linear[i]·x[i] + Σ Moduli[n]·|x[2n] + j·x[2n+1]|
//
// subject to Cones. Linear has an entry for every unknown. Moduli, which may
// cover only the leading pairs or none, are positive.
type Problem struct {
	Linear []float64
	Moduli []float64
	Cones  []Cone
}

// Solution is an optimum of a [Problem].
type Solution struct {
	X          []float64
	Cost       float64
	Iterations int
}
