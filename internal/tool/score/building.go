package score

import (
	"fmt"
	"math"
	"path/filepath"
	"sort"
	"strings"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sim/floorplan"
	"rosar/internal/sim/scene"
)

const (
	// waypointSpacing is in metres. It passes over the shuffling of a robot that turns on the spot.
	waypointSpacing = 0.5
	// roverRadius is how far in metres the driven path stays from every wall and post.
	roverRadius = 0.3
)

// Building is a real floor plan with the path that a robot drove through it.
type Building struct {
	Name   string
	Scene  *scene.Scene
	Driven []scene.Point // about waypointSpacing apart
}

// LoadBuilding makes a building of a CARMEN laser log. All that the laser saw becomes plasterboard from floor to ceiling, or a post.
func LoadBuilding(path string) (*Building, error) {
	grid, driven, err := floorplan.LoadLaser(path)
	if err != nil {
		return nil, err
	}
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	b := &Building{Name: name}
	// What stands on the robot's own path was a door or a person, and was gone when it passed.
	grid.Sweep(driven, roverRadius)
	if b.Scene, err = scene.FromPlan(grid); err != nil {
		return nil, fmt.Errorf("laser log %s: %w", path, err)
	}
	for _, p := range driven {
		if last := len(b.Driven) - 1; last < 0 || math.Hypot(p.X-b.Driven[last].X, p.Y-b.Driven[last].Y) >= waypointSpacing {
			b.Driven = append(b.Driven, scene.Point(p))
		}
	}
	return b, b.Scene.Validate()
}

// share spreads successive seeds evenly over 0 to 1, by the golden ratio.
func share(seed uint64) float64 { return math.Mod(float64(seed%(1<<32))*(math.Phi-1), 1) }

// Parked returns the rover at a place on the driven path that the seed chooses.
func (b *Building) Parked(seed uint64, setup sensor.Setup) Case {
	at := b.Driven[int(share(seed)*float64(len(b.Driven)))]
	return NewCase(fmt.Sprint(b.Name, "-", seed), b.Scene, setup, seed).With(func(s *scene.Scene) {
		s.Rover.Start = pose.Pose{X: at.X, Y: at.Y, Yaw: float64(seed % 6)}
	})
}

// Drive returns the rover following some metres of the driven path, from a place that the seed chooses.
func (b *Building) Drive(seed uint64, setup sensor.Setup, metres, speed float64) (Case, error) {
	along := make([]float64, len(b.Driven))
	for i := 1; i < len(along); i++ {
		along[i] = along[i-1] + math.Hypot(b.Driven[i].X-b.Driven[i-1].X, b.Driven[i].Y-b.Driven[i-1].Y)
	}
	// Rounded corners shorten the way, by a tenth or so.
	const spare = 1.5
	first := sort.SearchFloat64s(along, share(seed)*max(along[len(along)-1]-spare*metres, 0))
	for last := sort.SearchFloat64s(along, along[first]+metres); ; last++ {
		c, err := b.Parked(seed, setup).Along(b.Driven[first:min(last+1, len(along))], speed)
		if err != nil || last+1 >= len(along) || c.Scene.Rover.Route.Travel(c.Duration) >= metres {
			return c, err
		}
	}
}
