package occupancy

import (
	"math/rand/v2"
	"slices"
	"testing"

	"rosar/internal/dsp/stats"
)

func TestMediansAgreeWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := range 500 {
		values, levels := make([]float32, n%60), make([]int32, n%60)
		for i := range values {
			values[i] = float32(random.IntN(2+n)) - 100 // with many ties
			levels[i] = whole(values[i])
		}
		if got, want := median(levels), stats.Median(slices.Clone(values)); got != want {
			t.Fatalf("%g, want %g, of %v", got, want, values)
		}
		if len(values) < 5 {
			continue
		}
		five := [5][]float32{values[0:], values[1:], values[2:], values[3:], values[4:]}
		if got, want := medianOfFive(&five, 0), stats.Median(slices.Clone(values[:5])); got != want {
			t.Fatalf("%g, want %g, of %v", got, want, values[:5])
		}
	}
}
