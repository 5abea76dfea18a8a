package score

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"rosar/internal/sar/sensor"
	"rosar/internal/sim/scene"
)

// FirstReportedSeed is where the seeds of reported figures begin. Settings are tuned on lower ones.
const FirstReportedSeed = 2001

// Wheels is the odometry of every drive: 2% off in distance and in turning, with a wobble of 0.5 mm.
var Wheels = scene.OdometryError{SpeedError: 0.02, TurnError: 0.02, Noise: 0.0005}

const (
	speedRipple = 0.02 // of the plate
	epoch       = int64(time.Hour)
)

// Case is a run of a rig in a scene. Its methods return changed copies.
type Case struct {
	Name     string
	Scene    *scene.Scene
	Setup    sensor.Setup
	Seed     uint64
	RPM      float64 // 0 means 60
	Duration time.Duration
	// Settle is the time before which a rotation must not end if it is to be scored. 0 scores only the last.
	Settle time.Duration
	Slips  *Slips // recorded errors, on top of the scene's odometry
}

// NewCase returns a scene as it is, for [scene.ApproachTime].
func NewCase(name string, s *scene.Scene, setup sensor.Setup, seed uint64) Case {
	return Case{Name: name, Scene: s, Setup: setup, Seed: seed, Duration: scene.ApproachTime}
}

// Room returns the random room of a seed, with the rover parked.
func Room(seed uint64, setup sensor.Setup) Case {
	return NewCase(fmt.Sprint("room-", seed), scene.RandomRoom(seed), setup, seed)
}

// Truth returns what the case's recording shows.
func (c Case) Truth() Truth { return Truth{c.Scene, epoch} }

func (c Case) spin() scene.Spin {
	return scene.Spin{Timing: c.Setup.Timing, RPM: c.RPM, Ripple: speedRipple, Epoch: epoch}
}

// Scored reports whether the rotation that ends at a stamp counts.
func (c Case) Scored(stamp int64) bool {
	period := c.spin().Period()
	return c.Truth().Time(stamp) >= cmp.Or(c.Settle, c.Duration/period*period-period/2)
}

// With returns the case in a changed copy of its scene.
func (c Case) With(change func(*scene.Scene)) Case {
	s := *c.Scene
	s.Walls, s.People = slices.Clone(s.Walls), slices.Clone(s.People)
	change(&s)
	c.Scene = &s
	return c
}

// Parked returns the case with the rover standing at its start.
func (c Case) Parked() Case {
	return c.With(func(s *scene.Scene) { s.Rover.Start, s.Rover.Drive, s.Rover.Route = s.Rover.Pose(0), nil, nil })
}

// Driving returns the case with the rover arriving at its start on an arc, with
// [Wheels], so that the map can be held against the parked one. At speed 0 it
// stands there, and shakes as if it drove.
func (c Case) Driving(speed float64) Case {
	c = c.Parked()
	r := &c.Scene.Rover
	if speed != 0 {
		*r = r.Arriving(speed)
	}
	r.ShakesParked = speed == 0
	return c.withWheels()
}

func (c Case) withWheels() Case {
	return c.With(func(s *scene.Scene) {
		none := s.Rover.Odometry.None
		s.Rover.Odometry = Wheels
		s.Rover.Odometry.None = none
	})
}

// WithoutOdometry returns the case with a rover that reports none.
func (c Case) WithoutOdometry() Case {
	return c.With(func(s *scene.Scene) { s.Rover.Odometry.None = true })
}

// Along returns the case with the rover driving past waypoints, from rest to
// rest, with [Wheels]. Every rotation after the first second is scored.
func (c Case) Along(waypoints []scene.Point, speed float64) (Case, error) {
	pace := scene.RoverPace
	pace.Speed = speed
	way, err := scene.Through(waypoints, pace)
	if err != nil {
		return c, fmt.Errorf("%s: %w", c.Name, err)
	}
	c.Duration, c.Settle = max(way.Duration(), scene.ApproachTime), 1500*time.Millisecond
	return c.With(func(s *scene.Scene) { s.Rover.Drive, s.Rover.Route = nil, way }).withWheels(), nil
}

// Tour returns the case with the rover wandering about its scene for some metres.
func (c Case) Tour(metres, speed float64) (Case, error) {
	return c.Along(c.Scene.Wander(c.Seed, metres), speed)
}

// Gait is what a person in a case does, as the rover sees it at the end.
type Gait int

// The gaits.
const (
	Standing Gait = iota
	Approaching
	Leaving
	Crossing
	gaits
)

// PeopleSpeed is the rover's speed in m/s in the [People] cases of odd seeds.
const PeopleSpeed = 0.5

// People returns the random room of a seed with one to three people in it, and
// what each does. At the end they are 1 to 4 m from the axis, and those who walk
// do so at 0.4 to 1.5 m/s. With an even seed the rover is parked.
func People(seed uint64, setup sensor.Setup) (Case, []Gait) {
	c := Room(seed, setup)
	c.Name = fmt.Sprint("people-", seed)
	if seed%2 == 1 {
		c = c.Driving(PeopleSpeed)
	}
	rng := rand.New(rand.NewPCG(seed, 16))
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }
	var chosen []Gait
	for range 1 + seed/2%3 {
		gait := Gait(rng.IntN(int(gaits)))
		// A room that has no space for a fast walk gets a slower one.
		for range 1000 {
			bearing, distance, speed := between(0, 2*math.Pi), between(1, 4), between(0.4, 1.5)
			course := bearing + between(-0.3, 0.3)
			switch gait {
			case Standing:
				speed = 0
			case Approaching:
				course += math.Pi
			case Crossing:
				course += math.Copysign(math.Pi/2, between(-1, 1))
			}
			velocity, walked := scene.Point{X: speed * math.Cos(course), Y: speed * math.Sin(course)}, speed*c.Duration.Seconds()
			start := scene.Point{X: distance*math.Cos(bearing) - walked*math.Cos(course), Y: distance*math.Sin(bearing) - walked*math.Sin(course)}
			if p := (scene.Person{At: start, Velocity: velocity}); c.hasRoomFor(p) {
				c.Scene.People, chosen = append(c.Scene.People, p), append(chosen, gait)
				break
			}
		}
	}
	return c, chosen
}

// hasRoomFor reports whether a person ends in the room and bumps into nothing on the way.
func (c Case) hasRoomFor(p scene.Person) bool {
	const personalSpace = 0.7 // metres, to the axis and to others
	end, _ := p.State(c.Duration)
	survey := c.Scene.Survey()
	if !survey.Sees(scene.Point{}, end) || !survey.Passable(p.At, end, scene.BodyRadius+0.1) {
		return false
	}
	for t := time.Duration(0); t <= c.Duration; t += 100 * time.Millisecond {
		at, _ := p.State(t)
		others := []scene.Point{inWorld(c.Scene.Rover.Axis(t), 0, 0)}
		for _, other := range c.Scene.People {
			place, _ := other.State(t)
			others = append(others, place)
		}
		if slices.ContainsFunc(others, func(o scene.Point) bool { return math.Hypot(o.X-at.X, o.Y-at.Y) < personalSpace }) {
			return false
		}
	}
	return true
}
