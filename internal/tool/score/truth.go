package score

import (
	"math"
	"time"

	"rosar/internal/sar/movers"
	"rosar/internal/sar/pose"
	"rosar/internal/sim/scene"
)

// Truth is what a recording really shows.
type Truth struct {
	Scene *scene.Scene
	Epoch int64 // the stamp of the scene's time 0
}

// LoadTruth reads a truth file.
func LoadTruth(path string) (Truth, error) {
	s, epoch, err := scene.LoadTruth(path)
	return Truth{s, epoch}, err
}

// Time returns the scene's time at a stamp.
func (t Truth) Time(stamp int64) time.Duration { return time.Duration(stamp - t.Epoch) }

// Axis returns the pose in the world of the frame that images are made in, without the shake.
func (t Truth) Axis(stamp int64) pose.Pose { return t.Scene.Rover.Axis(t.Time(stamp)) }

// Mover is a place in metres and a velocity over the ground in m/s, in the axes of a rotation's map.
type Mover = movers.Mover

// Person is where someone really is.
type Person struct {
	Mover
	InSight bool // the middle of their body, from the axis
}

// People returns everybody at a stamp.
func (t Truth) People(stamp int64) []Person {
	if len(t.Scene.People) == 0 {
		return nil
	}
	axis := t.Axis(stamp)
	sight := t.Scene.Survey().Sight(scene.Point{X: axis.X, Y: axis.Y}, math.Inf(1), t.Time(stamp))
	people := make([]Person, len(t.Scene.People))
	for i, someone := range t.Scene.People {
		at, velocity := someone.State(t.Time(stamp))
		p := &people[i]
		p.X, p.Y = axis.Inverse().Apply(at.X, at.Y)
		p.VX, p.VY = pose.Pose{Yaw: -axis.Yaw}.Apply(velocity.X, velocity.Y)
		p.InSight = sight.Level(at)
	}
	return people
}
