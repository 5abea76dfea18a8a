package bench

import (
	"context"
	"math"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sweep"
)

// ripple is the share by which the plate's speed varies.
const ripple = 0.02

func (r rig) describe(name string, threads, runs int) Result {
	return Result{
		Rig: r.name, Job: name, Threads: threads, Runs: runs,
		Chirps: int(math.Round(r.Timing.Rate())), Samples: r.Rig.Waveform.Samples,
	}
}

// imagingJob times raw chirps to polar image. That does not depend on what the
// radar sees, so the scene is one point in noise.
func (r rig) imagingJob(suffix string, opts imaging.Options, runs int) job {
	j := job{Result: r.describe(string(opts.Method)+suffix, opts.Threads, runs), warmUps: 2}
	j.prepare = func() (func() (subject, error), error) {
		find := weightfile.Find
		if opts.Method.Random() || !opts.Method.Fast() || opts.NearestBin {
			find = weightfile.FindPaper // these are there to be compared with the paper
		}
		tapers, _, err := find(r.Rig, paperRange)
		if err != nil {
			return nil, err
		}
		opts.Tapers, opts.MaxRange = tapers, r.maxRange
		angles := imagingtest.Angles(j.Chirps, 0, 2*math.Pi, ripple)
		rot := imagingtest.Rotation(r.Rig, angles, []imagingtest.Point{{Range: 2, Azimuth: 1, Amplitude: 2000}}, 50)
		return func() (subject, error) {
			imager, err := imaging.New(r.Rig, opts)
			return &imagerSubject{imager: imager, rot: rot}, err
		}, nil
	}
	return j
}

type imagerSubject struct {
	imager *imaging.Imager
	rot    *sweep.Rotation
	image  polar.Image
}

func (s *imagerSubject) run(ctx context.Context) error {
	return s.imager.ImageContext(ctx, &s.image, s.rot)
}

func (s *imagerSubject) stages() []imaging.StageTime { return s.imager.Stages() }
func (s *imagerSubject) grid() polar.Grid            { return s.imager.Grid() }
func (s *imagerSubject) close()                      { s.imager.Close() }
