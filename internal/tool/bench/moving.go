package bench

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"rosar/internal/sar/backproject"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sweep"
)

// movingJob times the image along a straight path at 60 RPM. That does not depend on what the radar sees, so it sees noise.
func (r rig) movingJob(suffix string, threads, runs int) job {
	j := job{Result: r.describe("moving"+suffix, threads, runs), warmUps: 2}
	j.prepare = func() (func() (subject, error), error) {
		grid, err := imaging.GridFor(r.Rig, r.maxRange)
		if err != nil {
			return nil, err
		}
		s, settings := r.drive(), pipeline.DefaultSettings()
		return func() (subject, error) {
			s.imager, err = backproject.NewImager(r.Rig, grid,
				backproject.Options{Window: settings.Window, Threads: threads, Footprint: settings.Occupancy.Footprint})
			return s, err
		}, nil
	}
	return j
}

// drive returns two turns that end at the origin.
func (r rig) drive() *movingSubject {
	const duration = 2 * time.Second
	s := &movingSubject{}
	for k := int64(0); r.Timing.At(k) < duration; k++ {
		t := r.Timing.At(k) - duration
		angle := 2 * math.Pi * t.Seconds()
		s.chirps.Chirps = append(s.chirps.Chirps, sweep.Chirp{Time: int64(t), Angle: angle, Slot: uint8(k % int64(r.Rig.Slots()))})
		s.arms = append(s.arms, pose.Pose{X: r.speed() * t.Seconds(), Yaw: angle})
	}
	random := rand.New(rand.NewPCG(1, 2))
	s.chirps.IQ = make([]int16, len(s.arms)*r.Rig.ChirpWords())
	for i := range s.chirps.IQ {
		s.chirps.IQ[i] = int16(random.IntN(201) - 100)
	}
	return s
}

type movingSubject struct {
	imager *backproject.Imager
	chirps sweep.Block
	arms   []pose.Pose
	image  polar.Image
}

func (s *movingSubject) run(context.Context) error {
	s.imager.Image(&s.image, &s.chirps, s.arms)
	return nil
}

func (s *movingSubject) stages() []imaging.StageTime { return s.imager.Stages() }
func (s *movingSubject) grid() polar.Grid            { return s.imager.Grid() }
func (s *movingSubject) close()                      { s.imager.Close() }
