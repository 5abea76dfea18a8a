package skyline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// MaxTerms is the most unknowns that one equation may have.
const MaxTerms = 32

// headroom is how many more unknowns a later problem may have without allocating.
const headroom = 96

// Row is the left side of one equation.
type Row struct {
	terms   int
	unknown [MaxTerms]int32
	factor  [MaxTerms]float64
}

// Reset empties the row.
func (r *Row) Reset() { r.terms = 0 }

// Add adds a term. That is quickest in the order of the unknowns.
func (r *Row) Add(unknown int, factor float64) {
	i := r.terms
	for i > 0 && r.unknown[i-1] >= int32(unknown) {
		i--
	}
	if i < r.terms && r.unknown[i] == int32(unknown) {
		r.factor[i] += factor
		return
	}
	for j := r.terms; j > i; j-- {
		r.unknown[j], r.factor[j] = r.unknown[j-1], r.factor[j-1]
	}
	r.unknown[i], r.factor[i] = int32(unknown), factor
	r.terms++
}

// Negate changes the sign of every term.
func (r *Row) Negate() {
	for i := range r.terms {
		r.factor[i] = -r.factor[i]
	}
}

// System is a set of normal equations. The zero value is ready for Reset, and
// keeps its memory from one problem to the next.
type System struct {
	n      int
	matrix []float64 // n by n, and zero outside the envelope
	first  []int     // where each row's envelope begins
	vector []float64
	spare  []float64
}

// Reset starts a problem of n unknowns.
func (s *System) Reset(n int) {
	for i := range s.n {
		clear(s.row(i)[s.first[i]:])
	}
	if len(s.matrix) < n*n {
		s.matrix = make([]float64, (n+headroom)*(n+headroom))
	}
	s.n = n
	s.first = slices.Grow(s.first[:0], n)[:n]
	s.vector = slices.Grow(s.vector[:0], n)[:n]
	clear(s.vector)
	for i := range s.first {
		s.first[i] = i
	}
}

func (s *System) row(i int) []float64 { return s.matrix[i*s.n:][:i+1] }

// Add adds the equation row·x = value, with a weight that is its inverse variance.
func (s *System) Add(row *Row, value, weight float64) {
	unknowns, factors := row.unknown[:row.terms], row.factor[:row.terms]
	for a, i := range unknowns {
		s.vector[i] += weight * factors[a] * value
		s.first[i] = min(s.first[i], int(unknowns[0]))
	}
	// Two rows of the matrix at a time share their loads. An odd term out is the first, which has one entry.
	a := len(unknowns) % 2
	if a == 1 {
		s.row(int(unknowns[0]))[unknowns[0]] += weight * factors[0] * factors[0]
	}
	for ; a+1 < len(unknowns); a += 2 {
		upper, lower := s.row(int(unknowns[a])), s.row(int(unknowns[a+1]))
		byUpper, byLower := weight*factors[a], weight*factors[a+1]
		lower[len(lower)-1] += byLower * factors[a+1]
		lower = lower[:len(upper)]
		for b, j := range unknowns[:a+1] {
			factor := factors[b]
			upper[j] += byUpper * factor
			lower[j] += byLower * factor
		}
	}
}

// Merge adds the equations of another system of as many unknowns.
func (s *System) Merge(other *System) {
	for i, first := range other.first {
		floats.Add(s.row(i)[first:], other.row(i)[first:])
		s.first[i] = min(s.first[i], first)
	}
	floats.Add(s.vector, other.vector)
}

// Solve returns the unknowns, which are valid until the next Reset. It returns
// false if the equations do not decide them. Nothing may be added afterwards.
func (s *System) Solve() ([]float64, bool) {
	if !s.factorise() {
		return nil, false
	}
	x := s.vector
	s.forward(x, 0)
	for i := s.n - 1; i >= 0; i-- {
		row, first := s.row(i), s.first[i]
		x[i] *= row[i]
		floats.AddScaled(x[first:i], -x[i], row[first:i])
	}
	sum := floats.Sum(x)
	return x, !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// forward divides x, which is zero before the given index, by the Cholesky factor.
func (s *System) forward(x []float64, start int) {
	for i := start; i < s.n; i++ {
		row, from := s.row(i), max(s.first[i], start)
		x[i] = (x[i] - floats.Dot(row[from:i], x[from:i])) * row[i]
	}
}

// Covariance sets dst, row by row, to the covariance of some linear functions of
// the unknowns. It needs a Solve that succeeded.
func (s *System) Covariance(dst []float64, rows []Row) {
	count := len(rows)
	s.spare = slices.Grow(s.spare[:0], count*s.n)[:count*s.n]
	clear(s.spare)
	for a := range rows {
		row, x := &rows[a], s.spare[a*s.n:][:s.n]
		for k, i := range row.unknown[:row.terms] {
			x[i] += row.factor[k]
		}
		if row.terms > 0 {
			s.forward(x, int(row.unknown[0]))
		}
		for b := range a + 1 {
			dst[a*count+b] = floats.Dot(x, s.spare[b*s.n:][:s.n])
			dst[b*count+a] = dst[a*count+b]
		}
	}
}
