package pipeline

import (
	"context"
	"errors"
	"time"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/movers"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
	"rosar/internal/sar/weights"
)

// ErrNoSetup is returned for chirps that come before their rig is known.
var ErrNoSetup = errors.New("chirps arrived without a usable description of the rig")

// Pipeline turns a stream of chirps into frames. It is not safe for concurrent
// use.
type Pipeline struct {
	settings Settings
	find     weights.Source
	traits   stream.Traits
	setup    *sensor.Setup // as given, or nil before the first
	plan     *plan         // nil while the setup cannot be imaged

	cutter   *sweep.Cutter
	early    earlyWork
	dropped  int // chirps since the frame before
	mount    mount.Mount
	odometry egomotion.Odometry
	fused    *mapping.Mapper
	filler   sweep.Filler
	averager averager
	lastEnd  int64 // of the rotation before
	frame    Frame
	frames   int
	found    *movers.Result // the frame's
	// These run beside other stages. They are bound once, because binding allocates.
	findMovers, findEntropy func()
}

// New returns a pipeline that waits for [Pipeline.Configure]. The caller must
// close it.
func New(settings Settings, traits stream.Traits, find weights.Source) (*Pipeline, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	p := &Pipeline{
		settings: settings, find: find, traits: traits, cutter: sweep.NewCutter(traits.Raw),
		mount: mount.Resolve(traits.Frames, settings.Mount), fused: mapping.New(settings.Fused),
	}
	p.cutter.Preview = p.preview
	p.findMovers = func() { p.found = p.plan.finder.Find(p.frame.Rotation, p.frame.Drive) }
	p.findEntropy = func() { p.frame.Entropy = polar.Entropy(p.frame.Image) }
	return p, nil
}

// Close stops the pipeline's goroutines.
func (p *Pipeline) Close() { p.use(nil) }

// Counts says what has become of the stream so far.
func (p *Pipeline) Counts() sweep.Counts { return p.cutter.Counts() }

// Configure says which rig the next chirps come from. The same setup again
// changes nothing. After an error, chirps are refused until another setup or
// other settings succeed.
func (p *Pipeline) Configure(setup sensor.Setup) error {
	if p.plan != nil && setup.Equal(*p.setup) {
		return nil
	}
	p.setup = &setup
	p.cutter.Reset()
	p.use(nil)
	return p.Apply(p.settings)
}

// Apply changes the settings, and looks for weights again. The turn in progress
// is kept. After an error the old settings stay in force.
func (p *Pipeline) Apply(settings Settings) error {
	if err := settings.Validate(); err != nil {
		return err
	}
	if p.setup != nil {
		plan, err := newPlan(*p.setup, settings, p.find)
		if err != nil {
			return err
		}
		p.use(plan)
	}
	p.settings = settings
	return nil
}

func (p *Pipeline) use(plan *plan) {
	if plan != nil && p.plan != nil && plan.setup.Equal(p.plan.setup) {
		plan.tracker = p.plan.tracker // with its path, and what it knows of the channels
		plan.tracker.SetPool(plan.pool)
	}
	p.plan.close()
	p.plan = plan
	p.forget()
}

// forget drops what is remembered of a parked scene.
func (p *Pipeline) forget() {
	p.filler.Forget()
	p.averager.reset()
}

// Dropped says that chirps were sent but never arrived. The next frame counts them as lost.
func (p *Pipeline) Dropped(chirps int) { p.dropped += chirps }

// Push adds chirps and calls emit for each frame that they complete. emit must
// not keep the frame.
func (p *Pipeline) Push(ctx context.Context, block *sweep.Block, emit func(*Frame) error) error {
	if p.plan == nil {
		return ErrNoSetup
	}
	if err := block.Fits(p.setup.Rig); err != nil {
		return err
	}
	return p.cutter.Push(block, func(rot *sweep.Rotation) error { return p.process(ctx, rot, emit) })
}

// Flush ends the stream, and emits the frame that [sweep.Cutter.Flush] allows.
func (p *Pipeline) Flush(ctx context.Context, emit func(*Frame) error) error {
	return p.cutter.Flush(func(rot *sweep.Rotation) error { return p.process(ctx, rot, emit) })
}

func (p *Pipeline) process(ctx context.Context, rot *sweep.Rotation, emit func(*Frame) error) error {
	plan, f := p.plan, &p.frame
	*f = Frame{
		Index: p.frames, Setup: plan.setup, Rotation: rot, Image: plan.image, Timed: p.traits.Timed,
		Window: p.settings.Window.Effective(plan.setup.Rig.Waveform), Warnings: f.Warnings[:0], Stages: f.Stages[:0], Mount: p.mount,
		blindRange: plan.setup.Rig.Radius + p.settings.Occupancy.BlindZone,
	}

	f.PreviewTime = p.early.spentOn(rot)
	f.began = time.Now().Add(-f.PreviewTime)
	f.finish("preview")
	sweep.Correct(rot, plan.setup.Angle)
	plan.remover.Apply(rot)
	f.finish("leakage")
	f.Drive = plan.tracker.Follow(rot, &p.odometry, p.motion())
	f.Motion, f.Warnings = f.Drive.State, append(f.Warnings, f.Drive.Warnings...)
	p.warnOfMount(f)
	f.finish("path")
	var err error
	if f.Motion == egomotion.Moving {
		err = p.imageMoving(f)
	} else {
		err = p.imageParked(ctx, f)
	}
	f.finish("image")
	f.ImagingTime = f.TotalTime
	plan.pool.Join()
	if err != nil {
		return err
	}

	if f.Motion == egomotion.Parked || f.Motion == egomotion.Unknown {
		p.averager.add(f.Image, p.settings.Average)
	}
	found := p.found
	f.Movers, f.Withheld = found.Movers, found.Withheld
	f.finish("movers")
	plan.pool.Aside(p.findEntropy)
	f.Result = plan.mapper.Process(f.Image, f.conditions(found))
	plan.pool.Join()
	f.warnOfCutting()
	f.warnOfSampling(p.dropped)
	rot.Lost += p.dropped
	p.dropped = 0
	f.explainEmptyMap()
	f.finish("map")
	p.fuse(f, found)
	f.finish("fuse")
	p.lastEnd = rot.End()
	p.frames++
	return emit(f)
}

func (p *Pipeline) imageMoving(f *Frame) error {
	p.forget()
	if err := p.plan.prepareMoving(p.settings); err != nil {
		return err
	}
	f.Method = imaging.FFTBPA
	p.plan.pool.Aside(p.findMovers)
	f.Sight = p.plan.moving.Image(f.Image, f.Drive.Chirps, f.Drive.Arms)
	return nil
}

func (p *Pipeline) imageParked(ctx context.Context, f *Frame) error {
	plan := p.plan
	f.Method, f.Weights = plan.options.Method, plan.weights.Origin
	f.warn(plan.standIn)
	if f.Motion == egomotion.Uncompensated || !f.Rotation.Continues(p.lastEnd) {
		p.forget()
	}
	// The turn before would show a walker a second time, where they were then.
	if p.findMovers(); len(p.found.Withheld) > 0 {
		p.filler.Forget()
	}
	if p.settings.FillGaps && f.Motion != egomotion.Uncompensated {
		p.filler.Fill(f.Rotation)
		plan.predictor.Fill(f.Rotation, f.Method.WeighsArcs())
	}
	return plan.parked.ImageContext(ctx, f.Image, f.Rotation)
}
