package crew_test

import (
	"sync"
	"testing"

	"rosar/internal/imaging/crew"
)

func TestEveryTaskRunsOnce(t *testing.T) {
	c := crew.New(4)
	defer c.Close()
	byMember := make([]int, c.Size()) // unguarded, for the race detector
	total := 0
	for loop := range 2000 {
		if loop == 1900 {
			c.Close()
		}
		runs := make([]int, loop%9)
		c.Each(len(runs), func(member, task int) {
			runs[task]++
			byMember[member]++
		})
		for task, n := range runs {
			if n != 1 {
				t.Fatalf("loop %d: task %d ran %d times", loop, task, n)
			}
		}
		total += len(runs)
	}
	for _, n := range byMember {
		total -= n
	}
	if total != 0 {
		t.Errorf("the members' counts are off by %d", total)
	}
}

// Each task waits for all the others, so the loop ends only if all members work.
func TestMembersWorkAtOnce(t *testing.T) {
	c := crew.New(3)
	defer c.Close()
	for range 20 {
		var started sync.WaitGroup
		started.Add(c.Size())
		seen := make([]bool, c.Size())
		c.Each(c.Size(), func(member, _ int) {
			seen[member] = true
			started.Done()
			started.Wait()
		})
		for member, ok := range seen {
			if !ok {
				t.Fatalf("member %d took no task", member)
			}
		}
	}
}
