package workers_test

import (
	"sync"
	"testing"

	"rosar/internal/dsp/workers"
)

func TestEveryTaskRunsOnce(t *testing.T) {
	p := workers.New(4)
	defer p.Close()
	byMember := make([]int, p.Size()) // unguarded, for the race detector
	total := 0
	for loop := range 2000 {
		if loop == 1900 {
			p.Close()
		}
		runs := make([]int, loop%9)
		p.Each(len(runs), func(worker, task int) {
			runs[task]++
			byMember[worker]++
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
		t.Errorf("the workers' counts are off by %d", total)
	}
}

// Each task waits for all the others, so the loop ends only if all workers work.
func TestMembersWorkAtOnce(t *testing.T) {
	p := workers.New(3)
	defer p.Close()
	for range 20 {
		var started sync.WaitGroup
		started.Add(p.Size())
		seen := make([]bool, p.Size())
		p.Each(p.Size(), func(worker, _ int) {
			seen[worker] = true
			started.Done()
			started.Wait()
		})
		for worker, ok := range seen {
			if !ok {
				t.Fatalf("worker %d took no task", worker)
			}
		}
	}
}

// The job waits for a loop to end, so it must have a worker of its own.
func TestAJobAsideRunsBesideLoops(t *testing.T) {
	p := workers.New(2)
	defer p.Close()
	for range 20 {
		began, looped, runs := make(chan struct{}), make(chan struct{}), 0
		p.Aside(func() {
			close(began)
			<-looped
			runs++
		})
		<-began
		p.Each(5, func(_, _ int) {})
		close(looped)
		if p.Join(); runs != 1 {
			t.Fatalf("the job ran %d times", runs)
		}
	}
}

func TestJoinDoesAJobThatNoWorkerTook(t *testing.T) {
	p, runs := workers.New(1), 0
	p.Aside(func() { runs++ })
	p.Join()
	if p.Join(); runs != 1 {
		t.Errorf("the job ran %d times", runs)
	}
}
