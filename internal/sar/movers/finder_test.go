package movers_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/movers"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sim/scene"
	"rosar/internal/tool/score"
)

// hall is an empty room of plasterboard, with the people given by where they are after the case's two seconds.
func hall(t *testing.T, config string, people ...score.Mover) score.Case {
	t.Helper()
	shipped, err := cfg.Shipped(config)
	if err != nil {
		t.Fatal(err)
	}
	setup, err := shipped.RadioSetup(0.145)
	if err != nil {
		t.Fatal(err)
	}
	s := scene.Bare()
	corners := []scene.Point{{X: -5, Y: -4}, {X: 4.5, Y: -4}, {X: 4.5, Y: 4.2}, {X: -5, Y: 4.2}, {X: -5, Y: -4}}
	s.Walls = []scene.Wall{{Points: corners, Top: 2.5, Material: scene.Plasterboard}}
	c := score.NewCase("hall", s, setup, 1)
	for _, p := range people {
		seconds := c.Duration.Seconds()
		s.People = append(s.People, scene.Person{
			At: scene.Point{X: p.X - p.VX*seconds, Y: p.Y - p.VY*seconds}, Velocity: scene.Point{X: p.VX, Y: p.VY},
		})
	}
	return c
}

// each calls check for the rotations after the first.
func each(t *testing.T, c score.Case, check func(*pipeline.Frame, []score.Person)) {
	t.Helper()
	settings := pipeline.DefaultSettings()
	settings.MaxRange = 5
	checked := 0
	err := score.Bench{Settings: settings, Weights: weightfile.Stored}.Run(t.Context(), c, func(f *pipeline.Frame) error {
		if f.Index > 0 {
			check(f, c.Truth().People(f.Rotation.End()))
			checked++
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d rotations were checked: %v", checked, err)
	}
}

func TestWalkersAreObstaclesWhereTheyAre(t *testing.T) {
	for name, c := range map[string]struct {
		rover  float64
		people []score.Mover
	}{
		"nobody, driving":                 {rover: 0.5},
		"approaching at Doppler's wrap":   {people: []score.Mover{{X: 0, Y: 1.2, VY: -1.2}}},
		"leaving faster than the wrap":    {people: []score.Mover{{X: -3.8, Y: 0.3, VX: -1.5}}},
		"crossing, seen a second ago":     {people: []score.Mover{{X: 1.8, Y: 1.9, VX: -0.5, VY: 0.8}}},
		"two abreast, who are no mirror":  {people: []score.Mover{{X: -1.5, Y: 1.5, VX: 0.8}, {X: -1.5, Y: 2.9, VX: 0.8}}},
		"one walks, one stands, it moves": {rover: 0.5, people: []score.Mover{{X: 0.5, Y: 1.5, VY: -0.9}, {X: 1.5, Y: -1.5}}},
	} {
		t.Run(name, func(t *testing.T) {
			run := hall(t, "dca1000-4rx", c.people...)
			if c.rover != 0 {
				run = run.Driving(c.rover)
			}
			each(t, run, func(f *pipeline.Frame, people []score.Person) {
				if s := score.CompareMovers(f.Movers, people); s.Listed.Hits < s.Listed.Total || s.False.Hits > 0 {
					t.Errorf("listed %.2f for %+v", f.Movers, people)
				}
				for _, p := range people {
					// Neither where they are, nor where they have just been.
					for _, ago := range []float64{0, 0.1} {
						if f.Map.At(p.X-ago*p.VX, p.Y-ago*p.VY) == occupancy.Free {
							t.Errorf("the place of %+v is free, %g s ago", p, ago)
						}
					}
				}
				for _, m := range f.Movers {
					checkOutputs(t, f, m)
				}
			})
		})
	}
}

func checkOutputs(t *testing.T, f *pipeline.Frame, m movers.Mover) {
	t.Helper()
	rays := len(f.Scan.Ranges)
	ray := float64(f.Scan.Ranges[(int(math.Round(math.Atan2(m.Y, m.X)/(2*math.Pi)*float64(rays)))+rays)%rays])
	inCloud := slices.ContainsFunc(f.Points, func(p occupancy.Point) bool { return math.Hypot(float64(p.X)-m.X, float64(p.Y)-m.Y) < 0.01 })
	if f.Map.At(m.X, m.Y) != occupancy.Occupied || !(ray < math.Hypot(m.X, m.Y)) || !inCloud {
		t.Errorf("%.2f has the cell %d and the ray %.2f; in the cloud: %v", m, f.Map.At(m.X, m.Y), ray, inCloud)
	}
}

func TestSomeoneWhoTurnsIsFollowed(t *testing.T) {
	c := hall(t, "dca1000-4rx")
	way, err := scene.Through([]scene.Point{{X: -3, Y: 3}, {X: -1, Y: 2}, {X: 1.5, Y: 2}, {X: 2.5, Y: 0.5}, {X: 2, Y: -3}}, scene.RoverPace)
	if err != nil {
		t.Fatal(err)
	}
	c.Scene.People, c.Duration = []scene.Person{{Route: way}}, 7*time.Second
	each(t, c, func(f *pipeline.Frame, people []score.Person) {
		if s := score.CompareMovers(f.Movers, people); s.Placed.Hits != 1 || s.False.Hits > 0 {
			t.Errorf("rotation %d lists %.2f for %+v", f.Index, f.Movers, people)
		}
	})
}

// These cross slowly, are hidden for a turn, or stand behind a walker.
func TestHardlySeenPeopleAreNotCalledFree(t *testing.T) {
	setup := hall(t, "dca1000-4rx").Setup
	for _, seed := range []uint64{154, 259, 305, 337, 399, 3034} {
		c, _ := score.People(seed, setup)
		each(t, c, func(f *pipeline.Frame, people []score.Person) {
			for _, p := range people {
				if f.Map.At(p.X, p.Y) == occupancy.Free {
					t.Errorf("%s: the place of %+v is free", c.Name, p)
				}
			}
		})
	}
}

func TestOneReceiverWithholdsAWalkersGround(t *testing.T) {
	each(t, hall(t, "dca1000", score.Mover{X: -1.5, Y: 0.3, VX: 1.2}), func(f *pipeline.Frame, people []score.Person) {
		p := people[0]
		if len(f.Movers) > 0 || f.Map.At(p.X, p.Y) != occupancy.Unknown || f.Map.At(-p.X, -p.Y) != occupancy.Free {
			t.Errorf("listed %.2f; the walker's cell is %d, and the opposite one %d", f.Movers, f.Map.At(p.X, p.Y), f.Map.At(-p.X, -p.Y))
		}
	})
}
