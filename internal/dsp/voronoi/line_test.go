package voronoi

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSitesJoinCloseMarks(t *testing.T) {
	var line Line
	marks := []Mark{{5, 0}, {-1, 1}, {5.25, 2}, {2, 3}, {5.5, 4}, {5.75, 5}, {2, 6}}
	_, sites := line.Sites(marks, 0.5)
	if want := []Site{{-1, 0, 1}, {2, 1, 3}, {5.25, 3, 6}, {5.75, 6, 7}}; !slices.Equal(sites, want) {
		t.Errorf("got %v, want %v", sites, want)
	}
}

func TestMarksAreSorted(t *testing.T) {
	var line Line
	random := rand.New(rand.NewPCG(1, 2))
	for n := range 200 {
		marks := make([]Mark, n)
		for i := range marks {
			marks[i] = Mark{float32(n%7) * float32(random.NormFloat64()*random.ExpFloat64()), int32(i)}
		}
		sorted, _ := line.Sites(marks, 0)
		slices.SortStableFunc(marks, func(a, b Mark) int { return cmp.Compare(a.Place, b.Place) })
		if !slices.Equal(sorted, marks) {
			t.Fatalf("%d marks: got %v", n, sorted)
		}
	}
}
