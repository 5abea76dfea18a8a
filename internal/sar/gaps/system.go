package gaps

import "rosar/internal/dsp/vec"

// bins holds a value for each range bin.
type bins = []vec.Cell

// system is a set of linear equations for each range bin. Its matrix is Hermitian and positive definite.
type system struct {
	rows    [][]bins // the matrix, and then the right-hand sides
	inverse []bins   // of each pivot, negated
	factor  bins
}

func newBins(count, cells int) []bins {
	all, list := make(bins, count*cells), make([]bins, count)
	for i := range list {
		list[i] = all[i*cells:][:cells]
	}
	return list
}

func newSystem(unknowns, sides, cells int) *system {
	s := &system{inverse: newBins(unknowns, cells), factor: make(bins, cells)}
	for range unknowns {
		s.rows = append(s.rows, newBins(unknowns+sides, cells))
	}
	return s
}

// reset zeroes n equations with the given number of right-hand sides.
func (s *system) reset(n, sides int) {
	for _, row := range s.rows[:n] {
		for _, v := range row[:n+sides] {
			clear(v)
		}
	}
}

// solve finds x for which A·x + b = 0, by Gaussian elimination, and leaves it in place of each b.
// It reads only the upper triangle of A.
func (s *system) solve(n, sides int) {
	for k, pivot := range s.rows[:n] {
		for c := range s.factor {
			for l, v := range &pivot[k][c].Re {
				// Rounding can leave a pivot that is not positive. Its unknown is then taken as zero.
				s.inverse[k][c].Re[l] = 0
				if v > 0 {
					s.inverse[k][c].Re[l] = -1 / v
				}
			}
		}
		for i := k + 1; i < n; i++ {
			clear(s.factor)
			vec.Correlate(s.factor, s.inverse[k], pivot[i])
			for j := i; j < n+sides; j++ {
				vec.MulAdd(s.rows[i][j], s.factor, pivot[j])
			}
		}
	}
	for side := n; side < n+sides; side++ {
		for i := n - 1; i >= 0; i-- {
			row := s.rows[i]
			for j := i + 1; j < n; j++ {
				vec.MulAdd(row[side], row[j], s.rows[j][side])
			}
			clear(s.factor)
			vec.MulAdd(s.factor, row[side], s.inverse[i])
			copy(row[side], s.factor)
		}
	}
}
