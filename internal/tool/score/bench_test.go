package score

import (
	"testing"
	"time"

	"rosar/internal/sim/scene"
	"rosar/internal/testenv"
)

// BenchmarkRender gives the time for one turn of four receivers.
func BenchmarkRender(b *testing.B) {
	setup := shipped(b, "dca1000-4rx")
	for name, build := range map[string]func(*testing.B) (Case, error){
		"room parked":  func(*testing.B) (Case, error) { return Room(1, setup), nil },
		"room driving": func(*testing.B) (Case, error) { return Room(1, setup).Tour(20, 1) },
		"three people": func(*testing.B) (Case, error) {
			c, _ := People(5, setup)
			return c, nil
		},
		"flat": func(*testing.B) (Case, error) {
			s, err := scene.Load("flat")
			c := NewCase("flat", s, setup, 1)
			c.Duration = 30 * time.Second
			return c, err
		},
		"building": func(b *testing.B) (Case, error) {
			building, err := LoadBuilding(testenv.Data(b, "laser", "freiburg-079-corrected.log.gz"))
			if err != nil {
				return Case{}, err
			}
			return building.Drive(1, setup, 20, 1)
		},
	} {
		b.Run(name, func(b *testing.B) {
			c, err := build(b)
			if err != nil {
				b.Fatal(err)
			}
			r, err := scene.NewRenderer(c.Scene, setup.Rig, 1)
			if err != nil {
				b.Fatal(err)
			}
			var from time.Duration
			for b.Loop() {
				from = (from + 7*time.Second) % c.Duration.Truncate(time.Second)
				r.Record(c.spin(), from, from+time.Second)
			}
		})
	}
}
