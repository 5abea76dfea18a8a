package scene

import "math"

// Point is a place on the floor plan, in metres.
type Point struct{ X, Y float64 }

// Reflector is a point at the antenna's height that scatters equally in all
// directions and casts no shadow: a post, a leg or a corner reflector.
type Reflector struct {
	At  Point
	RCS float64 // radar cross-section, dB relative to 1 m²
}

// Material says how a surface answers.
type Material struct {
	// Backscatter is σ⁰: the diffuse cross-section of a square metre seen head-on,
	// in dB. It falls with the squared cosine of incidence. On a flat [Wall] it is
	// that of a metre of length.
	Backscatter float64
	// Reflection is the mirror reflection's amplitude head-on, from 0 to 1. It
	// rises to 1 at grazing incidence, by Fresnel's equation.
	Reflection float64
	// Transmission is the amplitude that passes through, one way, from 0 to 1.
	Transmission float64
	// Glazed marks glass, which is scored apart. It has no effect on echoes.
	Glazed bool
}

// Materials at 60 GHz. Reflection and transmission follow from ITU-R P.2040, for
// 12.5 mm of plasterboard, 40 mm of wood and 6 mm of glass. Backscatter is an estimate.
var (
	Plasterboard = Material{Backscatter: -29, Reflection: 0.25, Transmission: amplitude(-5.6)}
	Brick        = Material{Backscatter: -16, Reflection: 0.33}
	Concrete     = Material{Backscatter: -20, Reflection: 0.39}
	Wood         = Material{Backscatter: -26, Reflection: 0.17, Transmission: amplitude(-18)}
	Glass        = Material{Backscatter: -45, Reflection: 0.43, Transmission: amplitude(-5.3), Glazed: true}
	Metal        = Material{Backscatter: -35, Reflection: 0.95}
	Upholstery   = Material{Backscatter: -20}
)

// The materials of flat walls.
var (
	Rough  = Material{Backscatter: -20}
	Mirror = Material{Backscatter: -32, Reflection: 0.4, Glazed: true}
)

// Ceiling is the usual height of a wall, in metres.
const Ceiling = 2.5

// Wall is a chain of straight, upright, two-faced sides.
type Wall struct {
	Points []Point
	Closed bool // a polygon, such as a piece of furniture: the last point joins the first
	// Bottom and Top are metres above the floor. With both 0 the wall is flat, as
	// in format 1: it echoes only at the antenna's height, and stands in the way at any.
	Bottom, Top float64
	Material
}

// Floor is level and has no end.
type Floor struct {
	Backscatter float64 // σ⁰ in dB, as for a [Material]
	Reflection  float64 // amplitude at the low angle of the corner with a wall
}

// Scene is a world with one rover in it.
type Scene struct {
	Description string
	Height      float64 // of the antenna above the floor, in metres
	Floor       *Floor  // nil for none
	Reflectors  []Reflector
	Walls       []Wall
	People      []Person
	Rover       Rover
	Radar       Radar
	NoMultipath bool // mirrors flash, but show nothing else
}

// Empty returns a parked rover at the origin of empty space. Its radar is ideal
// but for noise and the IF filter, and has the IWR6843ISK's link budget: 37 dB a
// sample for 1 m² at 1 m.
func Empty() *Scene {
	return &Scene{Radar: Radar{Gain: 2000, Noise: 20, Filter: true}}
}

// Bare returns a parked rover on an empty floor, with an [IWR6843ISK]. It shakes when it drives.
func Bare() *Scene {
	return &Scene{Height: 0.45, Floor: &Floor{Backscatter: -22, Reflection: 0.6}, Rover: Rover{Shake: 0.0005}, Radar: IWR6843ISK()}
}

// amplitude converts decibels to an amplitude ratio.
func amplitude(dB float64) float64 { return math.Pow(10, dB/20) }

const degree = math.Pi / 180
