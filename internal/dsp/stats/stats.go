// Package stats holds the small estimators that imaging shares.
package stats

import (
	"cmp"
	"slices"
)

// Median sorts values and returns the middle one, the upper of two, or zero of none.
func Median[T cmp.Ordered](values []T) (middle T) {
	if len(values) == 0 {
		return middle
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// Vertex fits a parabola through three evenly spaced values. It returns the top's
// offset in steps from the middle one, its height, and minus the second
// difference. Where there is no top, that is 0 and the middle value stands.
func Vertex(before, middle, after float64) (offset, top, bend float64) {
	bend = 2*middle - before - after
	if !(bend > 0) {
		return 0, middle, 0
	}
	offset = (after - before) / (2 * bend)
	return offset, middle + offset*(after-before)/4, bend
}

// Power returns the squared magnitude of z.
func Power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
