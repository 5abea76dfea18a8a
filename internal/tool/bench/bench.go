package bench

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/sensor"
)

// The groups of jobs.
const (
	Parked   = "parked"   // the fft methods
	Moving   = "moving"   // the image along a path that is given
	Pipeline = "pipeline" // chirps to all outputs, parked and moving
	Scaling  = "scaling"  // ten times the chirps or samples
	Direct   = "direct"   // the slow methods, once each
)

// The rigs.
const (
	PaperRig   = "paper"
	DefaultRig = "default" // one receiver
	ArrayRig   = "array"   // the shipped one with four
)

const (
	maxRuns = 100_000
	// paperRange is how far the paper images, in metres.
	paperRange = 4.96
)

// Options choose the jobs.
type Options struct {
	Groups  []string
	Rigs    []string
	Threads []int
	Runs    int
	// Pause is the idle time before each run. It lets the caches go cold, as
	// they do between the rotations of a live rig.
	Pause time.Duration
	// Floor, if not zero, is a unit that times are also given in: that of the bare transforms in scripts/baselines.py.
	Floor time.Duration
}

// DefaultOptions run every job, on one core and on all.
func DefaultOptions() Options {
	return Options{
		Groups:  []string{Parked, Moving, Pipeline, Scaling, Direct},
		Rigs:    []string{PaperRig, DefaultRig, ArrayRig},
		Threads: slices.Compact([]int{1, imaging.Workers(0)}),
		Runs:    100,
	}
}

// Validate reports the first option that is out of range.
func (o Options) Validate() error {
	all := DefaultOptions()
	if err := checkChoice("group", o.Groups, all.Groups); err != nil {
		return err
	}
	if err := checkChoice("rig", o.Rigs, all.Rigs); err != nil {
		return err
	}
	switch {
	case len(o.Threads) == 0 || slices.Min(o.Threads) < 1 || slices.Max(o.Threads) > imaging.MaxThreads:
		return fmt.Errorf("the numbers of threads, %v, must be from 1 to %d", o.Threads, imaging.MaxThreads)
	case o.Runs < 1 || o.Runs > maxRuns:
		return fmt.Errorf("%d runs is outside 1 to %d", o.Runs, maxRuns)
	case o.Pause < 0:
		return fmt.Errorf("the pause, %v, is negative", o.Pause)
	case o.Floor != 0 && o.Floor < time.Microsecond:
		return fmt.Errorf("the floor, %v, is under a microsecond", o.Floor)
	case slices.Equal(o.Rigs, []string{DefaultRig}) && slices.Equal(o.Groups, []string{Scaling}):
		return fmt.Errorf("%s is measured only on the rigs %q and %q", Scaling, PaperRig, ArrayRig)
	case slices.Equal(o.Rigs, []string{ArrayRig}) && slices.Equal(o.Groups, []string{Direct}):
		return fmt.Errorf("%s is measured only on the rigs %q and %q", Direct, PaperRig, DefaultRig)
	}
	return nil
}

func checkChoice(what string, chosen, known []string) error {
	unknown := func(name string) bool { return !slices.Contains(known, name) }
	if len(chosen) == 0 || slices.ContainsFunc(chosen, unknown) {
		return fmt.Errorf("unknown %s in %q: choose from %s", what, strings.Join(chosen, ","), strings.Join(known, ", "))
	}
	return nil
}

// Run measures the chosen jobs one after another, and hands each result to emit.
func Run(ctx context.Context, opts Options, emit func(Result) error) error {
	if err := opts.Validate(); err != nil {
		return err
	}
	for _, group := range opts.Groups {
		for _, name := range opts.Rigs {
			r, err := rigNamed(name)
			if err != nil {
				return err
			}
			for _, j := range r.jobs(group, opts) {
				j.Group = group
				result, err := j.measure(ctx, opts.Pause)
				if err != nil {
					return fmt.Errorf("timing %s on the %s rig: %w", j.Job, name, err)
				}
				if opts.Floor > 0 {
					result.Floors = result.MedianMs / milliseconds(opts.Floor)
				}
				if err := emit(result); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// rig is a radar with the range that it is imaged to.
type rig struct {
	sensor.Setup
	name     string
	maxRange float64 // 0 for the default
}

func rigNamed(name string) (rig, error) {
	if name == PaperRig {
		timing := sensor.Timing{ChirpPeriod: time.Second / sensor.PaperChirps, FramePeriod: time.Second, ChirpsPerFrame: sensor.PaperChirps}
		return rig{sensor.Setup{Rig: sensor.Paper(), Timing: timing}, name, paperRange}, nil
	}
	file := cfg.Default
	if name == ArrayRig {
		file = "dca1000-4rx"
	}
	config, err := cfg.Shipped(file)
	if err != nil {
		return rig{}, err
	}
	setup, err := config.StreamSetup(cfg.DefaultRadius)
	return rig{Setup: setup, name: name}, err
}

// jobs lists one group. Scaling runs on the fewest threads that were asked for,
// and the slow methods on the most.
func (r rig) jobs(group string, opts Options) []job {
	var jobs []job
	switch group {
	case Parked:
		for _, method := range []imaging.Method{imaging.FFTSAS, imaging.FFTBPA, imaging.FFTRBPA} {
			for _, threads := range opts.Threads {
				jobs = append(jobs, r.imagingJob("", imaging.Options{Method: method, Threads: threads}, opts.Runs))
			}
		}
	case Moving:
		for _, threads := range opts.Threads {
			jobs = append(jobs, r.movingJob("", threads, opts.Runs))
		}
	case Pipeline:
		for _, moving := range []bool{false, true} {
			for _, threads := range opts.Threads {
				jobs = append(jobs, r.pipelineJob(moving, threads, opts.Runs))
			}
		}
	case Scaling:
		jobs = r.scalingJobs(slices.Min(opts.Threads), opts.Runs)
	case Direct:
		if r.name == ArrayRig {
			break
		}
		for _, method := range imaging.Methods() {
			o, suffix := imaging.Options{Method: method, Threads: slices.Max(opts.Threads), NearestBin: method.Fast()}, ""
			if o.NearestBin {
				suffix = ", nearest bin"
			}
			j := r.imagingJob(suffix, o, 1)
			j.warmUps = 0
			jobs = append(jobs, j)
		}
	}
	return jobs
}

func (r rig) scalingJobs(threads, runs int) (jobs []job) {
	scale := func(newJob func(r rig, suffix string) job) {
		jobs = append(jobs, newJob(r, ""), newJob(r.moreChirps(10), ", 10x chirps"), newJob(r.moreSamples(10), ", 10x samples"))
	}
	parked := func(method imaging.Method) {
		scale(func(r rig, suffix string) job {
			return r.imagingJob(suffix, imaging.Options{Method: method, Threads: threads}, runs)
		})
	}
	switch r.name {
	case PaperRig:
		parked(imaging.FFTSAS)
		parked(imaging.FFTBPA)
	case ArrayRig:
		parked(imaging.FFTSAS)
		scale(func(r rig, suffix string) job { return r.movingJob(suffix, threads, min(runs, movingRuns)) })
	}
	return jobs
}

// speed returns how fast the rig is driven, in m/s.
func (r rig) speed() float64 {
	if r.Rig.Receivers > 1 {
		return 0.6
	}
	return 0.3
}

func (r rig) moreChirps(factor int) rig {
	r.Timing.ChirpPeriod /= time.Duration(factor)
	r.Timing.ChirpsPerFrame *= factor
	return r
}

// moreSamples samples the same chirp faster, and images all the range gained.
func (r rig) moreSamples(factor int) rig {
	r.Rig.Waveform.Samples *= factor
	r.Rig.Waveform.SampleRate *= float64(factor)
	r.maxRange *= float64(factor)
	return r
}
