package pipeline

import (
	"rosar/internal/dsp/workers"
	"rosar/internal/sar/backproject"
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/gaps"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/leakage"
	"rosar/internal/sar/movers"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sar/weights"
)

// plan is all that is prepared for one rig and one choice of settings.
type plan struct {
	setup   sensor.Setup // calibrated
	options imaging.Options
	weights weights.Found
	standIn string // why fft-bpa replaces the method asked for, if it does

	pool      *workers.Pool // which all stages share
	remover   *leakage.Remover
	predictor *gaps.Predictor
	parked    *imaging.Imager
	mapper    *occupancy.Mapper
	tracker   *egomotion.Tracker
	finder    *movers.Finder
	image     *polar.Image

	// The moving path is prepared when the rover first moves.
	moving *backproject.Imager
}

func newPlan(setup sensor.Setup, s Settings, find weights.Source) (_ *plan, err error) {
	pool := workers.New(imaging.Workers(s.Threads))
	defer func() {
		if err != nil {
			pool.Close()
		}
	}()
	p := &plan{
		pool:    pool,
		setup:   setup.Calibrated(s.Calibration),
		options: imaging.Options{Method: s.Method, Window: s.Window, MaxRange: s.MaxRange, Pool: pool, NearestBin: s.NearestBin},
	}
	if err := p.setup.Validate(); err != nil {
		return nil, err
	}
	rig := p.setup.Rig
	grid, err := imaging.GridFor(rig, s.MaxRange)
	if err != nil {
		return nil, err
	}
	if err := p.chooseWeights(s, find); err != nil {
		return nil, err
	}
	if p.remover, err = leakage.New(rig, s.Leakage); err != nil {
		return nil, err
	}
	if p.mapper, err = occupancy.New(rig, grid, p.options, s.Occupancy); err != nil {
		return nil, err
	}
	p.predictor = gaps.NewPredictor(rig, s.Window.Weights(rig.Waveform))
	if p.parked, err = imaging.New(rig, p.options); err != nil {
		return nil, err
	}
	p.finder = movers.New(rig, max(s.Occupancy.BlindZone, s.reach()+rig.Radius))
	p.image, p.tracker = polar.New(grid), egomotion.NewTracker(rig)
	p.tracker.SetPool(p.pool)
	if s.RealTime() {
		if err := p.warm(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *plan) chooseWeights(s Settings, find weights.Source) (err error) {
	query := weights.Query{Rig: p.setup.Rig, MaxRange: s.MaxRange, File: s.Weights, Optional: s.Method.Random()}
	switch {
	case s.Method.NeedsTapers():
		p.weights, err = find(query)
		if err == nil && p.weights.Set == nil {
			p.options.Method, p.standIn = imaging.FFTBPA, "imaging with fft-bpa: "+p.weights.Origin
			p.weights.Origin = ""
		}
	case s.Method.Random():
		// These only borrow the number of weights, and can do without.
		p.weights, err = find(query)
		if s.Weights == "" && p.weights.Set == nil {
			p.weights.Origin, err = "", nil
		}
	}
	if p.weights.Set != nil {
		p.options.Tapers = p.weights.Set
	}
	return err
}

// warm images silence, so that the first rotation does not wait for the
// operating system to supply the plan's memory.
func (p *plan) warm() error {
	silence := sweep.Block{Chirps: []sweep.Chirp{{}, {Angle: 0.01}}, IQ: make([]int16, 2*p.setup.Rig.ChirpWords())}
	return p.parked.Image(p.image, &sweep.Rotation{Block: silence})
}

func (p *plan) prepareMoving(s Settings) (err error) {
	if p.moving != nil {
		return nil
	}
	options := backproject.Options{Window: s.Window, Pool: p.pool, Footprint: s.Occupancy.Footprint}
	p.moving, err = backproject.NewImager(p.setup.Rig, p.image.Grid, options)
	return err
}

func (p *plan) close() {
	if p != nil {
		p.pool.Close()
	}
}
