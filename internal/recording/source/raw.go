package source

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/iq"
	"rosar/internal/recording/angles"
	"rosar/internal/recording/capture"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

// raw joins captures with their configuration and their angles.
type raw struct {
	series    *capture.Series
	placement angles.Placement
	check     *capture.OrderCheck // nil once it has spoken
	warn      func(string)
	setup     sensor.Setup
	announced bool
	next      int64
	block     sweep.Block
}

func openRaw(paths []string, opts Options) (stream.Source, error) {
	name := paths[0]
	if len(paths) > 1 {
		name = fmt.Sprintf("the row of %d files", len(paths))
	}
	if opts.Config == "" {
		var err error
		if opts.Config, err = cfg.Beside(paths[0]); err != nil {
			return nil, err
		}
		if opts.Config != "" {
			opts.warnf("no --cfg given, so the radar's settings are taken from %s", opts.Config)
		}
	}
	switch {
	case opts.Config == "":
		return nil, fmt.Errorf("%s is not a bag, and a raw capture needs the radar's configuration: add --cfg FILE", paths[0])
	case opts.Angles == "" && opts.Sweep == "":
		return nil, errors.New("a raw capture holds no angles: add --angles FILE, or --sweep FIRST:LAST in degrees")
	case opts.Angles != "" && opts.Sweep != "":
		return nil, errors.New("--angles and --sweep both give the angles: leave one out")
	case opts.Namespace != "" || opts.Odometry != "":
		opts.warnf("%s is a raw capture, so --namespace and --odom are ignored", paths[0])
	}
	r := &raw{warn: func(warning string) { opts.warnf("%s: %s", name, warning) }}
	settings, err := r.configure(opts)
	if err != nil {
		return nil, err
	}
	place, err := opts.placer()
	if err != nil {
		return nil, err
	}
	if r.series, err = capture.Open(paths, settings, opts.Warn); err != nil {
		return nil, err
	}
	if r.series.Chirps < 2 {
		return nil, fmt.Errorf("%s holds a single chirp, and an image needs a sweep of them", name)
	}
	r.placement, err = place(&angles.Recording{
		Series: r.series, Name: name, Slots: r.setup.Rig.Slots(), Timing: r.setup.Timing, Planned: settings.Chirps,
	})
	if err != nil {
		return nil, err
	}
	if !settings.Packing.Real {
		r.check = capture.NewOrderCheck(r.setup.Rig, settings.Packing.Order)
	}
	if opts.Radius == 0 {
		opts.warnf("no --radius given, so the arm is taken to be %g m unless a calibration gives it", cfg.DefaultRadius)
	}
	return r, nil
}

// configure finds the setup, and returns what it says of the capture.
func (r *raw) configure(opts Options) (settings capture.Settings, err error) {
	config, err := cfg.Open(opts.Config)
	if err == nil {
		r.setup, err = config.Setup(cfg.DefaultRadius)
	}
	if err != nil {
		return settings, fmt.Errorf("--cfg: %w", err)
	}
	for _, warning := range config.Warnings {
		opts.Warn(warning)
	}
	format, waveform := config.Format(), &r.setup.Rig.Waveform
	settings = capture.Settings{
		Packing: iq.Packing{
			Receivers: r.setup.Rig.Receivers, Samples: waveform.Samples, Bits: cmp.Or(format.Bits, 16), Real: format.Real, Order: config.WordOrder(),
		},
		Lanes:  cmp.Or(opts.Lanes, format.Lanes),
		Chirps: int64(config.Frames()) * int64(r.setup.Timing.ChirpsPerFrame),
	}
	if format.Real {
		waveform.Samples, waveform.SampleRate = settings.Packing.ComplexSamples(), waveform.SampleRate/2
	}
	if reach := config.Reach(); reach < 0.75*waveform.UsableRange() {
		opts.warnf("%s samples at twice the rate that its filter passes, so nothing is seen beyond %.2f m; add --max-range %.2f",
			config.Name, reach, reach)
	}
	if opts.Lanes != 0 && opts.Lanes != 2 && opts.Lanes != iq.AllLanes {
		return settings, fmt.Errorf("--lanes is 2 or 4, not %d", opts.Lanes)
	}
	if opts.Order != "" {
		if settings.Packing.Order, err = iq.ParseOrder(opts.Order); err != nil {
			return settings, fmt.Errorf("--iq: %w", err)
		}
		if format.Real {
			opts.warnf("the samples are real, so --iq is ignored")
		}
	}
	return settings, opts.override(&r.setup)
}

// placer reads --angles or --sweep, and returns what applies it to a recording.
func (o Options) placer() (func(*angles.Recording) (angles.Placement, error), error) {
	if o.Angles != "" {
		table, err := angles.Load(o.Angles, o.Warn)
		if err != nil {
			return nil, fmt.Errorf("--angles: %w", err)
		}
		return func(r *angles.Recording) (angles.Placement, error) { return table.Place(r, o.Warn) }, nil
	}
	even, err := angles.ParseSweep(o.Sweep)
	if err != nil {
		return nil, fmt.Errorf("--sweep: %w", err)
	}
	return func(r *angles.Recording) (angles.Placement, error) {
		placement, err := even.Place(r, o.Warn)
		if err != nil {
			return placement, fmt.Errorf("--sweep %s: %w", o.Sweep, err)
		}
		return placement, nil
	}, nil
}

func (r *raw) Traits() stream.Traits { return stream.Traits{Raw: true, Timed: r.placement.Timed} }

func (r *raw) Next() (stream.Event, error) {
	if !r.announced {
		r.announced = true
		return stream.Event{Setup: &r.setup}, nil
	}
	if err := r.series.Read(&r.block); err != nil {
		return stream.Event{}, err
	}
	for i := range r.block.Chirps {
		chirp := &r.block.Chirps[i]
		_, sent := r.series.Locate(r.next)
		chirp.Slot = uint8(sent % int64(r.setup.Rig.Slots()))
		chirp.Time, chirp.Angle = r.placement.Time(r.next), r.placement.Angle(r.next)
		if math.IsNaN(chirp.Angle) {
			chirp.Angle, chirp.Flaw = 0, chirp.Flaw|sweep.AngleUnknown
		}
		r.next++
	}
	if r.check != nil && (r.check.Add(&r.block) || r.next == r.series.Chirps) {
		if warning := r.check.Warning(); warning != "" {
			r.warn(warning)
		}
		r.check = nil
	}
	return stream.Event{Block: &r.block}, nil
}

func (r *raw) Close() error { return r.series.Close() }
