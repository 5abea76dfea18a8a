package score

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"rosar/internal/sar/mount"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/weights"
	"rosar/internal/sim/scene"
)

// The drive that [Bench.Driving] scores.
const (
	DriveSpeed    = 0.3    // m/s
	DriveTurnRate = 0.3    // rad/s
	OdometryScale = 0.02   // error of distance and of turning
	OdometryNoise = 0.0005 // metres
)

const (
	ripple = 0.02
	// settled is the number of the rotation that is scored, counting from 1. The
	// first has none before it to fill its gaps from.
	settled        = 2
	odometryPeriod = 20 * time.Millisecond
	epoch          = int64(time.Hour) // a stamp of 0 means that there is none
)

// Bench is a simulated rig at 60 RPM with the imager's settings.
type Bench struct {
	Setup    sensor.Setup
	Settings pipeline.Settings
	Weights  weights.Source
}

// View is what one rotation showed of a scene.
type View struct {
	Scores
	Points []occupancy.Point
	Axis   pose.Pose // where it was seen from
}

// Parked scores the rover standing at its start. The seed chooses the walls'
// roughness and the noise.
func (b Bench) Parked(ctx context.Context, s *scene.Scene, seed uint64) (View, error) {
	parked := *s
	parked.Rover.Drive = nil
	return b.view(ctx, &parked, seed)
}

// Driving scores the rover as it arrives at its start, so that the result can
// be held against the parked one.
func (b Bench) Driving(ctx context.Context, s *scene.Scene, seed uint64) (View, error) {
	driving := *s
	path := scene.Rover{Drive: []scene.Leg{{Speed: DriveSpeed, TurnRate: DriveTurnRate}}}
	driving.Rover.Drive = path.Drive
	driving.Rover.Start = s.Rover.Start.Compose(path.Pose(settled * scene.Spin{}.Period()).Inverse())
	driving.Rover.Odometry = scene.OdometryError{SpeedError: OdometryScale, TurnError: OdometryScale, Noise: OdometryNoise}
	return b.view(ctx, &driving, seed)
}

func (b Bench) view(ctx context.Context, s *scene.Scene, seed uint64) (View, error) {
	var v View
	err := b.run(ctx, s, seed, settled, func(f *pipeline.Frame) {
		if f.Index == settled-1 {
			v.Axis = s.Rover.Axis(time.Duration(f.Rotation.End() - epoch))
			v.Scores, v.Points = Compare(f.Map, s, v.Axis), slices.Clone(f.Points)
		}
	})
	return v, err
}

// Noise counts the cells that could be occupied over some rotations in an empty
// world, and those that were.
func (b Bench) Noise(ctx context.Context, turns int, seed uint64) (Count, error) {
	var c Count
	err := b.run(ctx, scene.Empty(), seed, turns, func(f *pipeline.Frame) {
		inner, outer := float64(f.Scan.RangeMin)/f.Map.Resolution, float64(f.Scan.RangeMax)/f.Map.Resolution
		c.add(Count{Hits: f.Occupied(), Total: int(math.Pi * max(0, outer*outer-inner*inner))})
	})
	return c, err
}

// run feeds some turns of a scene to a new pipeline.
func (b Bench) run(ctx context.Context, s *scene.Scene, seed uint64, turns int, each func(*pipeline.Frame)) error {
	renderer, err := scene.NewRenderer(s, b.Setup.Rig, seed)
	if err != nil {
		return err
	}
	settings := b.Settings
	settings.Mount = mount.At(s.Rover.Mount)
	p, err := pipeline.New(settings, stream.Traits{Raw: true, Timed: true}, b.Weights)
	if err != nil {
		return err
	}
	defer p.Close()
	if err := p.Configure(b.Setup); err != nil {
		return err
	}
	spin, frames := scene.Spin{Timing: b.Setup.Timing, Ripple: ripple, Epoch: epoch}, 0
	emit := func(f *pipeline.Frame) error {
		frames++
		each(f)
		return nil
	}
	p.Odometry(pose.Stamped{Time: epoch, Pose: renderer.Odometry(0)})
	for t := time.Duration(0); frames < turns; t += odometryPeriod {
		if t > time.Duration(turns+1)*spin.Period() {
			return errors.New("the rig gives no image at 60 RPM; it chirps too seldom")
		}
		p.Odometry(pose.Stamped{Time: epoch + int64(t+odometryPeriod), Pose: renderer.Odometry(t + odometryPeriod)})
		if err := errors.Join(ctx.Err(), p.Push(ctx, renderer.Record(spin, t, t+odometryPeriod), emit)); err != nil {
			return err
		}
	}
	return nil
}
