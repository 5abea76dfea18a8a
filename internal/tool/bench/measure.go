package bench

import (
	"context"
	"runtime"
	"slices"
	"syscall"
	"time"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
)

// Result is the measurement of one job. Times are for one rotation.
type Result struct {
	Group   string `json:"group"`
	Rig     string `json:"rig"`
	Job     string `json:"job"`
	Threads int    `json:"threads"`
	Runs    int    `json:"runs"`

	Chirps  int `json:"chirps"`
	Samples int `json:"samples"`
	Rows    int `json:"rows"`
	Cols    int `json:"cols"`

	SetupMs  float64 `json:"setup_ms"`
	LeastMs  float64 `json:"least_ms"`
	MedianMs float64 `json:"median_ms"`
	// ImagingMs, for a pipeline, is the sum of its stages as far as the polar image.
	ImagingMs float64 `json:"imaging_ms,omitempty"`
	// LateMs, for a pipeline, is the sum of the stages that wait for the last chirp.
	LateMs float64 `json:"late_ms,omitempty"`
	// CPUMs is the mean processor time of all threads, which other programs disturb least.
	CPUMs float64 `json:"cpu_ms"`
	// Floors is the median over Options.Floor, if that is given.
	Floors float64 `json:"floors,omitempty"`
	Stages []Stage `json:"stages"`

	// Allocations is the number in a warm run, rounded down as Go's benchmarks do.
	Allocations int `json:"allocations"`
	// PeakMB is all that was allocated for the setup and the first runs, so no
	// more can have been in use at once. The input is not counted.
	PeakMB float64 `json:"peak_mb"`
}

// Stage is the time of one part of a job.
type Stage struct {
	Name     string  `json:"name"`
	MedianMs float64 `json:"median_ms"`
	LeastMs  float64 `json:"least_ms"`
}

// subject is something set up to be timed.
type subject interface {
	// run does one rotation.
	run(ctx context.Context) error
	// stages returns the times of the last run.
	stages() []imaging.StageTime
	grid() polar.Grid
	close()
}

// job is a row of the report: Result names it.
type job struct {
	Result
	warmUps int
	// prepare makes the input, and returns the setup that is to be timed.
	prepare func() (setUp func() (subject, error), err error)
}

func (j job) measure(ctx context.Context, pause time.Duration) (Result, error) {
	r := j.Result
	setUp, err := j.prepare()
	if err != nil {
		return r, err
	}
	var before, warm, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	start := time.Now()
	s, err := setUp()
	if err != nil {
		return r, err
	}
	defer s.close()
	r.SetupMs = milliseconds(time.Since(start))
	for range j.warmUps {
		if err := s.run(ctx); err != nil {
			return r, err
		}
	}
	runtime.GC()
	runtime.ReadMemStats(&warm)

	// times holds each run's total, then each stage's, a row of runs apiece.
	times := make([]time.Duration, r.Runs*(1+len(s.stages())))
	timer := time.NewTimer(0)
	defer timer.Stop()
	runtime.ReadMemStats(&after)
	mallocs, used := after.Mallocs, processorTime()
	for i := range r.Runs {
		if err := rest(ctx, timer, pause); err != nil {
			return r, err
		}
		start := time.Now()
		if err := s.run(ctx); err != nil {
			return r, err
		}
		times[i] = time.Since(start)
		for k, stage := range s.stages() {
			times[(k+1)*r.Runs+i] = stage.Time
		}
	}
	r.CPUMs = milliseconds((processorTime() - used) / time.Duration(r.Runs))
	runtime.ReadMemStats(&after)

	r.Allocations = int(after.Mallocs-mallocs) / r.Runs
	if j.warmUps == 0 {
		warm = after
	}
	r.PeakMB = float64(warm.TotalAlloc-before.TotalAlloc) / 1e6
	r.Rows, r.Cols = s.grid().Rows, s.grid().Cols
	r.LeastMs, r.MedianMs = milliseconds(slices.Min(times[:r.Runs])), milliseconds(stats.Median(times[:r.Runs]))
	var elapsed, early float64
	for k, stage := range s.stages() {
		runs := times[(k+1)*r.Runs:][:r.Runs]
		r.Stages = append(r.Stages, Stage{stage.Name, milliseconds(stats.Median(runs)), milliseconds(slices.Min(runs))})
		elapsed += r.Stages[k].MedianMs
		switch stage.Name {
		case "preview":
			early = elapsed
		case "image":
			r.ImagingMs = elapsed
		}
	}
	if r.ImagingMs > 0 {
		r.LateMs = elapsed - early
	}
	return r, nil
}

func rest(ctx context.Context, timer *time.Timer, pause time.Duration) error {
	if pause > 0 {
		timer.Reset(pause)
		select {
		case <-timer.C:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1e3 }
