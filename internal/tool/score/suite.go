package score

import (
	"context"
	"fmt"

	"rosar/internal/sar/sensor"
	"rosar/internal/sim/scene"
)

// Suite scores many cases in the same way, and fills a table.
type Suite struct {
	Bench
	Table
	Setup    sensor.Setup
	Seed     uint64          // of the first case; the others count up from it
	Adjust   func(Case) Case // applied to every case
	Progress func(name string)
}

// begin readies one case, whose pictures are told apart by a suffix.
func (s *Suite) begin(c Case, suffix string) Case {
	c.Name += "-" + suffix
	s.Progress(c.Name)
	return s.Adjust(c)
}

func (s *Suite) score(ctx context.Context, c Case, suffix string) (View, error) {
	return s.Score(ctx, s.begin(c, suffix))
}

// Arrivals scores each case parked, if asked, and as the rover arrives at each speed.
func (s *Suite) Arrivals(ctx context.Context, cases []Case, parked bool, speeds []float64) error {
	var total Scores
	still := make([]View, len(cases))
	for i := 0; parked && i < len(cases); i++ {
		var err error
		if still[i], err = s.score(ctx, cases[i].Parked(), "parked"); err != nil {
			return err
		}
		total.Add(still[i].Scores)
	}
	s.AddScores("Parked", total, ParkedGoals)
	for _, speed := range speeds {
		var total Scores
		var targets Targets
		for i, c := range cases {
			v, err := s.score(ctx, c.Driving(speed), fmt.Sprint(speed))
			if err != nil {
				return err
			}
			total.Add(v.Scores)
			targets.Add(CompareTargets(c.Scene, still[i], v))
		}
		name := fmt.Sprintf("Driving at %g m/s", speed)
		s.AddScores(name, total, s.drivingGoals(speed))
		s.AddTargets(name, targets)
	}
	return nil
}

func (s *Suite) drivingGoals(speed float64) Goals {
	if s.Setup.Rig.Receivers == 1 {
		return Goals{}
	}
	return DrivingGoals(speed)
}

// Drives scores every rotation of n long drives at up to a speed, and their poses and fused maps.
func (s *Suite) Drives(ctx context.Context, n int, speed float64, drive func(i int) (Case, error)) error {
	var total Scores
	var drives Drive
	for i := range n {
		c, err := drive(i)
		if err != nil {
			return err
		}
		v, d, err := s.ScoreDrive(ctx, s.begin(c, fmt.Sprint("tour-", speed)))
		if err != nil {
			return err
		}
		total.Add(v.Scores)
		drives.Add(d)
	}
	name := fmt.Sprintf("Touring at up to %g m/s", speed)
	s.AddScores(name, total, s.drivingGoals(speed))
	s.AddDrive(name, drives)
	return nil
}

// People scores n cases with people, and the same rooms and drives without them.
func (s *Suite) People(ctx context.Context, n int) error {
	var with, without Scores
	for i := range uint64(n) {
		c, _ := People(s.Seed+i, s.Setup)
		crowded, err := s.score(ctx, c, "with")
		if err != nil {
			return err
		}
		empty, err := s.score(ctx, c.With(func(s *scene.Scene) { s.People = nil }), "without")
		if err != nil {
			return err
		}
		with.Add(crowded.Scores)
		without.Add(empty.Scores)
	}
	goals := PeopleGoals
	goals.Right = without.Right.Share() - 0.02
	s.AddScores("With people", with, goals)
	s.AddScores("Without them", without, Goals{FalseMovers: ParkedGoals.FalseMovers})
	return nil
}
