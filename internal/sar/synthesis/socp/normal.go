package socp

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// batchRows is how many dense rows go into one rank-k update: enough to keep
// the dot products long, and few enough to stay in the cache.
const batchRows = 192

// regularisation, relative to the diagonal, keeps the factorisation alive when
// the last iterations make the matrix nearly singular.
const regularisation = 1e-13

// normal is the matrix Gᵀ·W⁻²·G of a Newton step, for the problem's own n
// unknowns. The bounds on the moduli follow those in a vector, and are eliminated.
type normal struct {
	n       int
	upper   []float64 // n × n; after factor, its Cholesky factor
	batch   []float64 // n × batchRows: dense rows waiting to be added, as columns
	waiting int
	row     []float64
	bounds  []bound
}

// bound is the row of the full matrix that belongs to one modulus' bound.
type bound struct{ diagonal, re, im float64 }

func newNormal(n, moduli int) *normal {
	return &normal{
		n:      n,
		upper:  make([]float64, n*n),
		batch:  make([]float64, n*batchRows),
		row:    make([]float64, n),
		bounds: make([]bound, moduli),
	}
}

func (m *normal) reset() { clear(m.upper) }

// polar splits the scaling of a three-row cone into the direction (cos, sin) of
// its tail, the stiffness 1 + 2·‖tail‖² along it, and the coupling to the head.
func polar(k *scaling) (cos, sin, stiffness, coupling float64) {
	tail := math.Hypot(k.w[1], k.w[2])
	if tail == 0 {
		return 1, 0, 1, 0
	}
	return k.w[1] / tail, k.w[2] / tail, 1 + 2*tail*tail, -2 * k.w[0] * tail
}

// addModulus adds the cone |x[2i] + j·x[2i+1]| ≤ bound i, less the bound.
func (m *normal) addModulus(i int, k *scaling) {
	cos, sin, stiffness, coupling := polar(k)
	scale := 1 / (k.beta * k.beta)
	m.bounds[i] = bound{scale * stiffness, scale * coupling * cos, scale * coupling * sin}
	at := 2 * i * (m.n + 1)
	m.upper[at] += scale * (cos*cos/stiffness + sin*sin)
	m.upper[at+1] += scale * cos * sin * (1/stiffness - 1)
	m.upper[at+m.n+1] += scale * (sin*sin/stiffness + cos*cos)
}

// add adds one of the problem's cones.
func (m *normal) add(c Cone, k *scaling) {
	scale := 1 / (k.beta * k.beta)
	switch len(c) {
	case 1:
		m.addOuter(c[0], scale)
	case 3:
		// W⁻² is a sum of three squares, and one holds the head alone.
		cos, sin, stiffness, coupling := polar(k)
		radial := math.Sqrt(stiffness) / k.beta
		c[0].addTo(m.row, radial*coupling/stiffness)
		c[1].addTo(m.row, radial*cos)
		c[2].addTo(m.row, radial*sin)
		m.addRow()
		c[1].addTo(m.row, -sin/k.beta)
		c[2].addTo(m.row, cos/k.beta)
		m.addRow()
		m.addOuter(c[0], scale/stiffness)
	default:
		// W⁻² = (2·v·vᵀ − diag(1, −1, …))/β², where v is w with its tail negated.
		c[0].addTo(m.row, math.Sqrt2*k.w[0]/k.beta)
		m.addOuter(c[0], -scale)
		for i := 1; i < len(c); i++ {
			c[i].addTo(m.row, -math.Sqrt2*k.w[i]/k.beta)
			m.addOuter(c[i], scale)
		}
		m.addRow()
	}
}

// addOuter adds scale times the outer product of a's gradient.
func (m *normal) addOuter(a Affine, scale float64) {
	for i, v := range a.Coef {
		at := (a.At + i) * (m.n + 1)
		floats.AddScaled(m.upper[at:at+len(a.Coef)-i], scale*v, a.Coef[i:])
	}
}

// addRow adds the outer product of m.row, and clears the row.
func (m *normal) addRow() {
	for i, v := range m.row {
		m.batch[i*batchRows+m.waiting] = v
	}
	clear(m.row)
	m.waiting++
	if m.waiting == batchRows {
		m.flush()
	}
}

func (m *normal) flush() {
	rows := blas64.General{Rows: m.n, Cols: m.waiting, Stride: batchRows, Data: m.batch}
	blas64.Syrk(blas.NoTrans, 1, rows, 1, m.symmetric())
	m.waiting = 0
}

func (m *normal) symmetric() blas64.Symmetric {
	return blas64.Symmetric{Uplo: blas.Upper, N: m.n, Stride: m.n, Data: m.upper}
}

// factor reports whether the matrix was positive definite.
func (m *normal) factor() bool {
	m.flush()
	for i := range m.n {
		m.upper[i*(m.n+1)] *= 1 + regularisation
	}
	_, ok := lapack64.Potrf(m.symmetric())
	return ok
}

// solve replaces a right-hand side, bounds included, by the solution.
func (m *normal) solve(x []float64) {
	for i, b := range m.bounds {
		x[2*i] -= b.re * x[m.n+i] / b.diagonal
		x[2*i+1] -= b.im * x[m.n+i] / b.diagonal
	}
	factor := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: m.n, Stride: m.n, Data: m.upper}
	v := blas64.Vector{N: m.n, Inc: 1, Data: x}
	blas64.Trsv(blas.Trans, factor, v)
	blas64.Trsv(blas.NoTrans, factor, v)
	for i, b := range m.bounds {
		x[m.n+i] = (x[m.n+i] - b.re*x[2*i] - b.im*x[2*i+1]) / b.diagonal
	}
}
