package bench

import (
	"context"
	"fmt"
	"time"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

const (
	// pipelineWarmUps fill what the pipeline remembers of earlier turns.
	pipelineWarmUps = 4
	// A parked stream repeats after parkedTurns. A drive cannot, and rendering
	// it is slow, so it is timed for movingRuns at most.
	parkedTurns = 2
	movingRuns  = 12

	odometryPeriod = 20 * time.Millisecond
)

// pipelineJob times a second of chirps, at 60 RPM in the scene "room", to a
// frame with all outputs.
func (r rig) pipelineJob(moving bool, threads, runs int) job {
	name, turns := "all outputs, parked", parkedTurns
	if moving {
		runs = min(runs, movingRuns)
		name, turns = "all outputs, moving", pipelineWarmUps+runs
	}
	j := job{Result: r.describe(name, threads, runs), warmUps: pipelineWarmUps}
	j.prepare = func() (func() (subject, error), error) {
		s, err := r.record(moving, turns)
		if err != nil {
			return nil, err
		}
		settings := pipeline.DefaultSettings()
		settings.Threads, settings.MaxRange = threads, r.maxRange
		return func() (subject, error) {
			if s.pipeline, err = pipeline.New(settings, stream.Traits{Timed: true}, weightfile.Stored); err != nil {
				return nil, err
			}
			return s, s.pipeline.Configure(r.Setup)
		}, nil
	}
	return j
}

func (r rig) record(moving bool, turns int) (*pipelineSubject, error) {
	room, err := scene.Load("room")
	if err != nil {
		return nil, err
	}
	s := &pipelineSubject{moving: moving}
	if moving {
		room.Rover.Drive = []scene.Leg{{Speed: r.speed(), TurnRate: r.speed()}}
		room.Rover.Start.Y-- // the circle, of radius 1 m, goes round the parked position
	} else {
		room.People = nil // they would jump where the stream repeats
	}
	renderer, err := scene.NewRenderer(room, r.Rig, 1)
	if err != nil {
		return nil, err
	}
	spin := scene.Spin{Timing: r.Timing, Ripple: ripple, Start: 1}
	for turn := range time.Duration(turns) {
		second := recording{chirps: renderer.Record(spin, turn*time.Second, (turn+1)*time.Second)}
		for t := turn * time.Second; moving && t <= (turn+1)*time.Second; t += odometryPeriod {
			second.odometry = append(second.odometry, pose.Stamped{Time: int64(t), Pose: renderer.Odometry(t)})
		}
		s.seconds = append(s.seconds, second)
	}
	return s, nil
}

type recording struct {
	chirps   *sweep.Block
	odometry []pose.Stamped
}

type pipelineSubject struct {
	pipeline *pipeline.Pipeline
	seconds  []recording
	moving   bool

	runs      int
	imageGrid polar.Grid
	times     []imaging.StageTime
}

func (s *pipelineSubject) run(ctx context.Context) error {
	start, second, frames := time.Now(), s.seconds[s.runs%len(s.seconds)], 0
	var staged time.Duration
	s.runs++
	for _, p := range second.odometry {
		s.pipeline.Odometry(p)
	}
	err := s.pipeline.Push(ctx, second.chirps, func(f *pipeline.Frame) error {
		if f.Motion != egomotion.Uncompensated && (f.Motion == egomotion.Moving) == s.moving {
			frames++
		}
		s.imageGrid = f.Image.Grid
		s.times, staged = append(append(s.times[:0], imaging.StageTime{Name: "cut"}), f.Stages...), f.TotalTime
		return nil
	})
	if len(s.times) > 0 {
		// Some of the frame's previews were in the run before, and as many of the next frame's are in this one.
		s.times[0].Time = max(time.Since(start)-staged, 0)
	}
	if err == nil && frames != 1 && s.runs > pipelineWarmUps {
		return fmt.Errorf("turn %d gave %d frames by the path that is to be timed, not one", s.runs, frames)
	}
	for i := range second.chirps.Chirps { // ready for its next use
		second.chirps.Chirps[i].Time += int64(len(s.seconds)) * int64(time.Second)
	}
	return err
}

func (s *pipelineSubject) stages() []imaging.StageTime { return s.times }
func (s *pipelineSubject) grid() polar.Grid            { return s.imageGrid }
func (s *pipelineSubject) close()                      { s.pipeline.Close() }
