package diag

import (
	"slices"
	"testing"
)

func TestFullQueueDropsTheOldest(t *testing.T) {
	q := NewQueue[int](3, new(Counters).Counter("dropped", ""))
	for i := range 10 {
		q.Put(i)
	}
	q.Close()
	q.Put(99)
	if got := slices.Collect(q.All); !slices.Equal(got, []int{7, 8, 9}) || q.dropped.Load() != 7 {
		t.Errorf("kept %v and dropped %d", got, q.dropped.Load())
	}
}
