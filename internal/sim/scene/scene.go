package scene

import (
	"fmt"
	"math"

	"rosar/internal/sar/pose"
)

// Limits of a [Scene].
const (
	MaxReflectors = 2000
	MaxSides      = 500    // straight pieces of wall
	MaxWallLength = 500.0  // metres, all walls together
	MaxCoordinate = 1000.0 // metres
)

// Point is a place in the plane, in metres.
type Point struct{ X, Y float64 }

// Reflector is a point that scatters equally in all directions and casts no shadow.
type Reflector struct {
	At  Point
	RCS float64 // radar cross-section, dB relative to 1 m²
}

// Material says how a wall answers.
type Material struct {
	// Backscatter is the diffuse cross-section of a metre of wall seen head-on,
	// in dB relative to 1 m². It falls with the squared cosine of incidence.
	Backscatter float64
	// Reflection is the mirror reflection's amplitude head-on, from 0 to 1. It
	// rises to 1 at grazing incidence, by Fresnel's equation.
	Reflection float64
}

// The named materials: like brick, books or upholstery, and like glass.
var (
	Rough  = Material{Backscatter: -20}
	Mirror = Material{Backscatter: -32, Reflection: 0.4}
)

// IsRough reports whether the material is more like [Rough] than like [Mirror].
func (m Material) IsRough() bool { return m.Reflection <= Mirror.Reflection/2 }

// Wall is a chain of straight, opaque, two-faced sides.
type Wall struct {
	Points []Point
	Closed bool // a polygon: the last point joins the first
	Material
}

// Leak is a return that turns with the arm, such as the coupling of
// transmitter to receiver.
type Leak struct {
	Distance  float64 // metres
	Amplitude float64 // ADC counts, after the IF filter
}

// Radar holds what the chirp settings do not say about the receiver.
type Radar struct {
	Gain    float64 // ADC counts for 1 m² at 1 m on boresight, before the IF filter
	Noise   float64 // standard deviation of I and of Q, in ADC counts
	Filter  bool    // apply the IF filter
	Leakage []Leak
}

// Scene is a world with one rover in it.
type Scene struct {
	Description string
	Reflectors  []Reflector
	Walls       []Wall
	Rover       Rover
	Radar       Radar
}

// Empty returns a parked rover at the origin of an empty world. Its radar has
// the IWR6843ISK's link budget, 37 dB a sample for 1 m² at 1 m, and no leakage.
func Empty() *Scene {
	return &Scene{Radar: Radar{Gain: 2000, Noise: 20, Filter: true}}
}

// Validate reports the first value that cannot be simulated.
func (s *Scene) Validate() error {
	var c checker
	c.reflectors("reflector", s.Reflectors)
	c.reflectors("rover reflector", s.Rover.Reflectors)
	for i, w := range s.Walls {
		name := fmt.Sprintf("wall or polygon %d", i+1)
		c.within(name+": backscatter_db", w.Backscatter, -200, 40)
		c.within(name+": reflection", w.Reflection, 0, 1)
		for _, p := range w.Points {
			c.point(name, p)
		}
		if c.err == nil && (len(w.Points) < 2 || w.Closed && len(w.Points) < 3) {
			return fmt.Errorf("%s has %d points; a wall needs 2 and a polygon 3", name, len(w.Points))
		}
	}
	sides, length := s.sides(), 0.0
	for _, side := range sides {
		length += side.length
	}
	c.within("the number of wall sides", float64(len(sides)), 0, MaxSides)
	c.within("the length of all walls in metres", length, 0, MaxWallLength)
	c.rover(s.Rover)
	c.within("radar gain", s.Radar.Gain, 0, 1e7)
	c.within("radar noise", s.Radar.Noise, 0, 1e5)
	c.within("the number of leaks", float64(len(s.Radar.Leakage)), 0, 16)
	for _, leak := range s.Radar.Leakage {
		c.within("leakage distance in metres", leak.Distance, 0, 2)
		c.within("leakage amplitude", leak.Amplitude, 0, 1e5)
	}
	return c.err
}

// checker keeps the first complaint about a series of values.
type checker struct{ err error }

func (c *checker) within(name string, v, lo, hi float64) {
	if c.err == nil && !(v >= lo && v <= hi) {
		c.err = fmt.Errorf("%s is %g; it must be from %g to %g", name, v, lo, hi)
	}
}

func (c *checker) point(name string, p Point) {
	c.within(name+": x in metres", p.X, -MaxCoordinate, MaxCoordinate)
	c.within(name+": y in metres", p.Y, -MaxCoordinate, MaxCoordinate)
}

func (c *checker) pose(name string, p pose.Pose) {
	c.point(name, Point{p.X, p.Y})
	c.within(name+": yaw_deg", p.Yaw*180/math.Pi, -720, 720)
}

func (c *checker) reflectors(kind string, all []Reflector) {
	c.within("the number of "+kind+"s", float64(len(all)), 0, MaxReflectors)
	for i, r := range all {
		name := fmt.Sprintf("%s %d", kind, i+1)
		c.point(name, r.At)
		c.within(name+": rcs_db", r.RCS, -200, 60)
	}
}

func (c *checker) rover(r Rover) {
	c.pose("rover", r.Start)
	c.pose("mount", r.Mount)
	c.within("the number of drive legs", float64(len(r.Drive)), 0, 1000)
	for i, leg := range r.Drive {
		name := fmt.Sprintf("drive leg %d", i+1)
		c.within(name+": seconds", leg.Seconds, 0, 1e6)
		c.within(name+": speed in m/s", leg.Speed, -10, 10)
		c.within(name+": turn_rate in rad/s", leg.TurnRate, -10, 10)
		if c.err == nil && leg.Seconds == 0 && i < len(r.Drive)-1 {
			c.err = fmt.Errorf("%s needs seconds; only the last leg may go on for ever", name)
		}
	}
	c.within("odometry speed_error (a fraction)", r.Odometry.SpeedError, -0.5, 0.5)
	c.within("odometry turn_error (a fraction)", r.Odometry.TurnError, -0.5, 0.5)
	c.within("odometry noise in metres", r.Odometry.Noise, 0, 0.1)
}

// amplitude converts decibels to an amplitude ratio.
func amplitude(dB float64) float64 { return math.Pow(10, dB/20) }
