package skyline

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// panel is how many rows are reduced at once. They share their loads, and do not wait for each other's results.
const panel = 4

// factorise replaces the matrix by its Cholesky factor, with the diagonal inverted.
func (s *System) factorise() bool {
	var reduced int // the columns that the rows of the panel in hand are done with
	for i := range s.n {
		if i%panel == 0 && i+panel <= s.n {
			s.reduce(i)
			reduced = i
		} else if i%panel == 0 {
			reduced = 0
		}
		row, first := s.row(i), s.first[i]
		for j := max(first, reduced); j < i; j++ {
			other, from := s.row(j), max(first, s.first[j])
			row[j] = (row[j] - floats.Dot(row[from:j], other[from:j])) * other[j]
		}
		pivot := row[i] - floats.Dot(row[first:i], row[first:i])
		if !(pivot > 0) {
			return false
		}
		row[i] = 1 / math.Sqrt(pivot)
	}
	return true
}

// reduce finds the factor's entries in a panel of rows, up to the column of its first. Those outside the envelope stay zero.
func (s *System) reduce(top int) {
	first := min(s.first[top], s.first[top+1], s.first[top+2], s.first[top+3])
	r0, r1, r2, r3 := s.row(top)[:top], s.row(top + 1)[:top], s.row(top + 2)[:top], s.row(top + 3)[:top]
	for j := first; j < top; j++ {
		other := s.row(j)
		a, b, c, d := r0[j], r1[j], r2[j], r3[j]
		for k := uint(max(first, s.first[j])); k < uint(j); k++ {
			x := other[k]
			a, b, c, d = a-x*r0[k], b-x*r1[k], c-x*r2[k], d-x*r3[k]
		}
		r0[j], r1[j], r2[j], r3[j] = a*other[j], b*other[j], c*other[j], d*other[j]
	}
	for i := top; i < top+panel; i++ {
		s.first[i] = min(s.first[i], first) // so that Reset clears all that was written
	}
}
