package simulate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

// Limits of [Options].
const (
	MaxDuration = 24 * time.Hour
	MaxRPM      = 600
	MaxRipple   = 0.5
)

// step is the time that one block of chirps covers.
const step = 20 * time.Millisecond

// Options describes the rig and the run.
type Options struct {
	Scene  *scene.Scene
	Config *cfg.Config
	Turns  float64
	RPM    float64 // negative is clockwise
	// FinalRPM is the speed at the end, reached evenly. 0 keeps it constant.
	FinalRPM float64
	Ripple   float64 // the share by which the speed varies, twice a turn
	Seed     uint64

	// Truth holds the real arm, and the errors that the recording keeps quiet
	// about. Its range bias adds to the one in the .cfg.
	Truth sensor.Calibration
	// StatedRadius is the arm that a bag's radar/info gives. 0 is the real one.
	StatedRadius float64
}

// run is a simulation that is ready to be written.
type run struct {
	Options
	stated   sensor.Setup
	renderer *scene.Renderer
	spin     scene.Spin
	duration time.Duration
}

// start prepares a run of the rig that the .cfg describes as setup.
func start(opts Options, setup sensor.Setup, epoch int64) (*run, error) {
	final := cmp.Or(opts.FinalRPM, opts.RPM)
	for _, rpm := range []float64{opts.RPM, final} {
		if !(math.Abs(rpm) >= 0.01 && math.Abs(rpm) <= MaxRPM) {
			return nil, fmt.Errorf("%g RPM is outside 0.01 to %d, either way round", rpm, MaxRPM)
		}
	}
	seconds := opts.Turns * 60 / math.Abs((opts.RPM+final)/2)
	switch {
	case opts.RPM*final < 0:
		return nil, fmt.Errorf("from %g to %g RPM the plate would reverse; give both the same sign", opts.RPM, final)
	case !(seconds > 0 && seconds <= MaxDuration.Seconds()):
		return nil, fmt.Errorf("%g turns at %g RPM is not a run of more than 0 and at most %.0f hours", opts.Turns, opts.RPM, MaxDuration.Hours())
	case !(opts.Ripple >= 0 && opts.Ripple <= MaxRipple):
		return nil, fmt.Errorf("a ripple of %g is outside 0 to %g; give it as a share, such as 0.02", opts.Ripple, MaxRipple)
	case setup.Timing.ChirpsPerFrame == 0:
		return nil, fmt.Errorf("%s has no frameCfg to say when the radar chirps", opts.Config.Name)
	}
	r := &run{Options: opts, stated: setup, duration: time.Duration(seconds * float64(time.Second))}
	if setup.Timing.At(1) >= r.duration {
		return nil, fmt.Errorf("%g turns at %g RPM are over before the second chirp", opts.Turns, opts.RPM)
	}
	if opts.StatedRadius != 0 {
		r.stated.Rig.Radius = opts.StatedRadius
	}
	truth := opts.Truth
	truth.RangeBias += setup.Rig.RangeBias
	actual := setup.Calibrated(truth)
	if err := errors.Join(actual.Validate(), r.stated.Validate()); err != nil {
		return nil, err
	}
	// The run starts where the encoder reads 0, so that it holds whole turns.
	r.spin = scene.Spin{Timing: setup.Timing, RPM: opts.RPM, Ramp: (final - opts.RPM) / seconds, Ripple: opts.Ripple, Epoch: epoch}
	r.spin.Start = truth.Angle.Decentre(0) - r.spin.Angle(-r.lag())
	var err error
	r.renderer, err = scene.NewRenderer(opts.Scene, actual.Rig, opts.Seed)
	return r, err
}

func (r *run) lag() time.Duration {
	return time.Duration(r.Truth.Angle.TimeOffset * float64(time.Second))
}

// reading returns what the encoder says, t after the start.
func (r *run) reading(t time.Duration) float64 {
	actual := r.spin.Angle(t - r.lag())
	reading := actual
	// Each round gains a digit or more, as eccentricity is at most 0.1.
	for range 12 {
		reading -= r.Truth.Angle.Decentre(reading) - actual
	}
	return reading
}

// blocks calls visit with the chirps of each step, which may be none. Their
// angles are the encoder's readings, not wrapped.
func (r *run) blocks(ctx context.Context, visit func(from, to time.Duration, block *sweep.Block) error) error {
	for from := time.Duration(0); from < r.duration; from += step {
		if err := ctx.Err(); err != nil {
			return err
		}
		to := min(from+step, r.duration)
		block := r.renderer.Record(r.spin, from, to)
		for i := range block.Chirps {
			block.Chirps[i].Angle = r.reading(time.Duration(block.Chirps[i].Time - r.spin.Epoch))
		}
		if err := visit(from, to, block); err != nil {
			return err
		}
	}
	return nil
}
