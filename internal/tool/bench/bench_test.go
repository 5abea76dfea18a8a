package bench

import (
	"context"
	"errors"
	"testing"
	"time"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
)

// wasteful allocates a megabyte in each run, and claims stage times that rise.
type wasteful struct {
	kept   []byte
	times  [1]imaging.StageTime
	closed bool
}

func (w *wasteful) run(context.Context) error {
	w.kept = make([]byte, 1e6)
	w.times[0] = imaging.StageTime{Name: "waste", Time: w.times[0].Time + time.Millisecond}
	return nil
}

func (w *wasteful) stages() []imaging.StageTime { return w.times[:] }
func (w *wasteful) grid() polar.Grid            { return polar.Grid{Rows: 3, Cols: 8} }
func (w *wasteful) close()                      { w.closed = true }

func (w *wasteful) job(runs int) job {
	return job{Result: Result{Runs: runs}, warmUps: 2, prepare: func() (func() (subject, error), error) {
		return func() (subject, error) { return w, nil }, nil
	}}
}

func TestMeasureSeesTimeAndMemory(t *testing.T) {
	var w wasteful
	r, err := w.job(21).measure(t.Context(), time.Microsecond)
	if err != nil {
		t.Fatal(err)
	}
	// The timed runs claim 3 to 23 ms, and the warm-ups allocate 2 MB.
	if r.Stages[0] != (Stage{"waste", 13, 3}) || r.Allocations != 1 || r.PeakMB < 2 || r.PeakMB > 2.5 ||
		r.LeastMs > r.MedianMs || r.Rows != 3 || !w.closed {
		t.Errorf("got %+v", r)
	}
}

func TestAPauseCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := new(wasteful).job(1).measure(ctx, time.Hour); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// A short reach keeps every job quick, the slow methods too.
func TestEveryJobRuns(t *testing.T) {
	r, err := rigNamed(PaperRig)
	if err != nil {
		t.Fatal(err)
	}
	r.maxRange = 0.2
	for group, want := range map[string]int{Parked: 3, Moving: 1, Scaling: 6, Direct: 6} {
		jobs := r.jobs(group, Options{Threads: []int{1}, Runs: 1})
		if len(jobs) != want {
			t.Errorf("%s has %d jobs, want %d", group, len(jobs), want)
		}
		for _, j := range jobs {
			if got, err := j.measure(t.Context(), 0); err != nil || got.MedianMs <= 0 || len(got.Stages) < 3 {
				t.Errorf("got %+v, %v", got, err)
			}
		}
	}
}

// A pipeline job fails unless each turn gives one frame, by the intended path.
func TestPipelineJobsGiveAFrameATurn(t *testing.T) {
	r, err := rigNamed(ArrayRig)
	if err != nil {
		t.Fatal(err)
	}
	r.maxRange = 1
	for _, j := range r.jobs(Pipeline, Options{Threads: []int{1}, Runs: 1}) {
		if got, err := j.measure(t.Context(), 0); err != nil || got.ImagingMs <= 0 || got.ImagingMs > got.MedianMs || got.Cols != 1600 ||
			got.LateMs <= 0 || got.LateMs >= got.MedianMs {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}
