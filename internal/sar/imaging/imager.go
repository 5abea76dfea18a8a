package imaging

import (
	"context"
	"fmt"
	"slices"
	"time"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Imager images rotations of one rig with one set of options.
// It is not safe for concurrent use.
type Imager struct {
	grid    polar.Grid
	turn    *turn
	stages  []stage
	times   []StageTime
	pool    *workers.Pool
	release func()
}

// stage is a parallel loop. tasks prepares it and returns its length.
type stage struct {
	name  string
	tasks func() int
	do    func(member, task int)
}

func fixed(tasks int) func() int { return func() int { return tasks } }

// StageTime is how long one stage of an image took.
type StageTime struct {
	Name string
	Time time.Duration
}

// New prepares an imager. The caller must close it.
func New(rig sensor.Rig, opts Options) (*Imager, error) {
	opts, err := opts.complete()
	if err != nil {
		return nil, err
	}
	grid, err := GridFor(rig, opts.MaxRange)
	if err != nil {
		return nil, err
	}
	rig.Channels = slices.Clone(rig.Channels)
	im := &Imager{grid: grid, turn: newTurn(rig, opts)}
	if im.stages, err = planStages(rig, grid, opts, im.turn); err != nil {
		return nil, err
	}
	im.times = []StageTime{{Name: "angles"}}
	for _, s := range im.stages {
		im.times = append(im.times, StageTime{Name: s.name})
	}
	im.pool, im.release = workers.Borrow(opts.Pool, opts.Threads)
	return im, nil
}

func planStages(rig sensor.Rig, grid polar.Grid, opts Options, t *turn) ([]stage, error) {
	direct := !opts.Method.Fast() || opts.NearestBin
	if direct && !t.ownArcs {
		return newProjector(rig, grid, opts, t).stages(), nil
	}
	if err := checkMemory(rig, grid, opts); err != nil {
		return nil, err
	}
	var (
		ap  aperture
		err error
	)
	switch {
	case opts.Method.NeedsTapers():
		ap, err = taperAperture(rig, grid, opts.Tapers)
	case opts.Method.Random():
		ap, err = randomAperture(rig, grid, opts)
	case rig.Beam.FlatWidth > 0:
		beam := newFlatBeam(rig, grid)
		c := newConvolver(rig, grid, opts, beam.aperture(), t)
		c.edges = newEdger(c, beam, c.axis.boosted(opts.Window.Weights(rig.Waveform)))
		return c.stages(), nil
	default:
		ap = cosineAperture(rig, grid)
	}
	switch {
	case err != nil:
		return nil, err
	case direct:
		return newSummer(rig, grid, opts, ap, t).stages(), nil
	}
	return newConvolver(rig, grid, opts, ap, t).stages(), nil
}

// checkMemory bounds the matrices and the spectra before any is allocated.
func checkMemory(rig sensor.Rig, grid polar.Grid, opts Options) error {
	const bytesPerValue = 8
	rings, _ := ringsOf(rig)
	perHarmonic := 1.5 * float64(len(rings)*rig.Waveform.Samples)
	if opts.Method.Fast() && !opts.NearestBin {
		perHarmonic += float64(grid.Rows) * float64(bandWidth(rig, newRangeAxis(rig.Waveform))+1)
	}
	if bytes := bytesPerValue * 2 * beamBand(rig) * perHarmonic; bytes > maxMatrixBytes {
		return fmt.Errorf("%w: %s could need %.1f GiB for this rig, and the limit is %d; lower the maximum range, and check the arm radius",
			ErrTooLarge, opts.Method, bytes/(1<<30), maxMatrixBytes>>30)
	}
	return nil
}

// Grid returns the grid of the images.
func (im *Imager) Grid() polar.Grid { return im.grid }

// Image overwrites dst with the image of rot, at the scale that [Scale]
// describes. If dst has another grid, or none, it is given the imager's. The
// chirps may be in any order. The fft methods do not allocate once warm.
func (im *Imager) Image(dst *polar.Image, rot *sweep.Rotation) error {
	return im.ImageContext(context.Background(), dst, rot)
}

// ImageContext is like Image, but gives up soon after ctx ends, and then leaves
// dst unfinished.
func (im *Imager) ImageContext(ctx context.Context, dst *polar.Image, rot *sweep.Rotation) error {
	start := time.Now()
	lap := func(i int) {
		now := time.Now()
		im.times[i].Time, start = now.Sub(start), now
	}
	im.pool.Wake()
	if err := im.turn.check(rot); err != nil {
		return err
	}
	if dst.Grid != im.grid || len(dst.Pixels) != im.grid.Rows*im.grid.Cols {
		*dst = *polar.New(im.grid)
	}
	im.turn.ctx, im.turn.image = ctx, dst
	im.turn.load(rot)
	lap(0)
	for i, s := range im.stages {
		im.pool.Each(s.tasks(), s.do)
		lap(i + 1)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// Stages returns the times of the last image. The next one overwrites them.
func (im *Imager) Stages() []StageTime { return im.times }

// Close stops the imager's goroutines. Calling it again is harmless.
func (im *Imager) Close() { im.release() }
