package source

import (
	"errors"
	"fmt"
	"math"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/iq"
	"rosar/internal/recording/angles"
	"rosar/internal/recording/capture"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

// fallbackTiming spaces the chirps of a .cfg that has no frameCfg.
var fallbackTiming = sensor.Timing{ChirpPeriod: time.Millisecond, FramePeriod: time.Millisecond, ChirpsPerFrame: 1}

// raw joins a capture with its .cfg and its angles.
type raw struct {
	reader    *capture.Reader
	check     *capture.OrderCheck // nil once it has spoken
	warn      func(string)
	setup     sensor.Setup
	table     *angles.Table // nil for an even sweep
	sweep     angles.Sweep
	announced bool
	next      int64
	block     sweep.Block
}

func openRaw(path string, opts Options) (stream.Source, error) {
	switch {
	case opts.Config == "":
		return nil, fmt.Errorf("%s is not a bag, and a raw capture needs the radar's configuration: add --cfg FILE", path)
	case opts.Angles == "" && opts.Sweep == "":
		return nil, errors.New("a raw capture holds no angles: add --angles FILE, or --sweep FIRST:LAST in degrees")
	case opts.Angles != "" && opts.Sweep != "":
		return nil, errors.New("--angles and --sweep both give the angles: leave one out")
	case opts.Namespace != "" || opts.Odometry != "":
		opts.warnf("%s is a raw capture, so --namespace and --odom are ignored", path)
	}
	r := &raw{}
	layout, err := r.configure(opts)
	if err != nil {
		return nil, err
	}
	if opts.Angles != "" {
		if r.table, err = angles.Load(opts.Angles, opts.Warn); err != nil {
			return nil, fmt.Errorf("--angles: %w", err)
		}
	} else if r.sweep, err = angles.ParseSweep(opts.Sweep); err != nil {
		return nil, fmt.Errorf("--sweep: %w", err)
	}
	if r.reader, err = capture.Open(path, layout, opts.Warn); err != nil {
		return nil, err
	}
	if err := r.checkAngles(path, opts); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	r.check = capture.NewOrderCheck(r.setup.Rig, layout.Order)
	r.warn = func(warning string) { opts.warnf("%s: %s", path, warning) }
	if opts.Radius == 0 {
		opts.warnf("no --radius given, so the arm is taken to be %g m unless a calibration gives it", cfg.DefaultRadius)
	}
	return r, nil
}

func (r *raw) configure(opts Options) (capture.Layout, error) {
	config, err := cfg.Open(opts.Config)
	if err != nil {
		return capture.Layout{}, fmt.Errorf("--cfg: %w", err)
	}
	if r.setup, err = config.Setup(cfg.DefaultRadius); err != nil {
		return capture.Layout{}, fmt.Errorf("--cfg: %w", err)
	}
	layout := capture.Layout{ChirpWords: r.setup.Rig.ChirpWords(), Order: config.WordOrder()}
	if opts.Order != "" {
		if layout.Order, err = iq.ParseOrder(opts.Order); err != nil {
			return layout, fmt.Errorf("--iq: %w", err)
		}
	}
	return layout, opts.override(&r.setup)
}

// checkAngles refuses angles that cannot be those of the capture's chirps.
func (r *raw) checkAngles(path string, opts Options) error {
	chirps := r.reader.Chirps
	if chirps < 2 {
		return fmt.Errorf("%s holds a single chirp, and an image needs a sweep of them", path)
	}
	if r.table == nil {
		if step := math.Abs(r.sweep.At(1, chirps) - r.sweep.First); step >= math.Pi {
			return fmt.Errorf("--sweep %s puts the %d chirps %.0f° apart, half a turn or more", opts.Sweep, chirps, step*180/math.Pi)
		}
		return nil
	}
	switch rows := int64(len(r.table.Angles)); {
	case rows > chirps && r.reader.OpenEnded:
		opts.warnf("%s has %d rows, but %s ends after %d whole chirps; the last rows are left out", opts.Angles, rows, path, chirps)
	case rows != chirps:
		return fmt.Errorf("%s has %d rows of angles, but %s has %d chirps of %d samples from %d receiver(s); give one row a chirp, "+
			"and check that the .cfg is the capture's",
			opts.Angles, rows, path, chirps, r.setup.Rig.Waveform.Samples, r.setup.Rig.Receivers)
	}
	var travel float64
	for i := int64(1); i < chirps; i++ {
		travel += math.Abs(sweep.Diff(r.table.Angles[i], r.table.Angles[i-1]))
	}
	// A turn in radians, read as degrees, is 6.3°. The 0.45° between chirps, read
	// as radians, is 26°.
	switch degrees := travel * 180 / math.Pi; {
	case degrees == 0:
		return fmt.Errorf("every angle in %s is the same, and an image needs the arm to turn", opts.Angles)
	case degrees < 15:
		opts.warnf("the arm turns only %.2g° in all of %s; if the angles are radians, call the column angle_rad", degrees, opts.Angles)
	case degrees/float64(chirps-1) > 10:
		opts.warnf("the chirps in %s are %.0f° apart; if the angles are degrees, call the column angle_deg", opts.Angles,
			degrees/float64(chirps-1))
	}
	return nil
}

func (r *raw) Traits() stream.Traits {
	return stream.Traits{Raw: true, Timed: r.table != nil && r.table.Times != nil}
}

func (r *raw) Next() (stream.Event, error) {
	if !r.announced {
		r.announced = true
		return stream.Event{Setup: &r.setup}, nil
	}
	if err := r.reader.Read(&r.block); err != nil {
		return stream.Event{}, err
	}
	timing := r.setup.Timing
	if timing.ChirpsPerFrame == 0 {
		timing = fallbackTiming
	}
	for i := range r.block.Chirps {
		chirp, index := &r.block.Chirps[i], r.reader.First+r.next
		chirp.Slot = uint8(index % int64(r.setup.Rig.Slots()))
		if r.Traits().Timed {
			chirp.Time = r.table.Times[r.next]
		} else {
			chirp.Time = int64(timing.At(index) - timing.At(r.reader.First))
		}
		if r.table != nil {
			chirp.Angle = r.table.Angles[r.next]
		} else {
			chirp.Angle = r.sweep.At(r.next, r.reader.Chirps)
		}
		r.next++
	}
	if r.check != nil && (r.check.Add(&r.block) || r.next == r.reader.Chirps) {
		if warning := r.check.Warning(); warning != "" {
			r.warn(warning)
		}
		r.check = nil
	}
	return stream.Event{Block: &r.block}, nil
}

func (r *raw) Close() error { return r.reader.Close() }
