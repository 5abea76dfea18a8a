package scene

import (
	"fmt"
	"math"
	"math/rand/v2"

	"rosar/internal/sar/pose"
)

// Random returns a flat furnished room that depends only on the seed. It measures 4
// to 9 m each way, may be L-shaped, and has a doorway, a window, boxes of which
// some are mirror-like, thin legs and one or two strong reflectors. The rover
// is parked at the origin, and its radar leaks.
func Random(seed uint64) *Scene {
	b := flatBuilder{Scene: Empty(), rng: rand.New(rand.NewPCG(seed, 3))}
	b.Description = fmt.Sprintf("Random room %d", seed)
	width, depth := b.between(4, 9), b.between(4, 9)
	b.low = Point{-b.between(1.2, width-1.2), -b.between(1.2, depth-1.2)}
	b.high = Point{b.low.X + width, b.low.Y + depth}
	b.shell()
	for range 3 + b.rng.IntN(4) {
		b.box()
	}
	for range 2 + b.rng.IntN(5) {
		b.reflector(b.between(-28, -16))
	}
	for range 1 + b.rng.IntN(2) {
		b.reflector(b.between(-10, 5))
	}
	b.Rover.Start.Yaw = b.between(-math.Pi, math.Pi)
	b.Rover.Reflectors = []Reflector{{At: Point{-0.24, b.between(-0.1, 0.1)}, RCS: -45}}
	b.Radar.Leakage = []Leak{{b.between(0.02, 0.05), b.between(200, 1000)}, {b.between(0.06, 0.12), b.between(50, 200)}}
	return b.Scene
}

type flatBuilder struct {
	*Scene
	rng       *rand.Rand
	low, high Point // corners of the room
}

func (b *flatBuilder) between(lo, hi float64) float64 { return lo + (hi-lo)*b.rng.Float64() }

func (b *flatBuilder) anywhere() Point {
	return Point{b.between(b.low.X, b.high.X), b.between(b.low.Y, b.high.Y)}
}

func (b *flatBuilder) rough() Material {
	return Material{Backscatter: Rough.Backscatter + b.between(-6, 6)}
}

// shell builds the outer walls, with a doorway in one and a window in another.
func (b *flatBuilder) shell() {
	corners := []Point{{b.low.X, b.high.Y}, b.low, {b.high.X, b.low.Y}, b.high}
	notch := Point{b.high.X - b.between(1, 2.5), b.high.Y - b.between(1, 2.5)}
	if max(notch.X, notch.Y) > 1.2 && b.rng.IntN(2) == 0 {
		corners = append(corners[:3], Point{b.high.X, notch.Y}, notch, Point{notch.X, b.high.Y})
	}
	door := b.rng.IntN(2) // the first two walls are never shortened
	for i, from := range corners {
		to, material := corners[(i+1)%len(corners)], b.rough()
		if i > 1 {
			b.Walls = append(b.Walls, Wall{Points: []Point{from, to}, Material: material})
			continue
		}
		length, opening := to.minus(from).norm(), b.between(1, 2)
		if i == door {
			opening = b.between(0.8, 1)
		}
		start := b.between(0.3, length-opening-0.3)
		p, q := from.step(to.minus(from), start/length), from.step(to.minus(from), (start+opening)/length)
		b.Walls = append(b.Walls, Wall{Points: []Point{from, p}, Material: material}, Wall{Points: []Point{q, to}, Material: material})
		if i != door {
			b.Walls = append(b.Walls, Wall{Points: []Point{p, q}, Material: Mirror})
		}
	}
}

// fits reports whether a disc is in plain view and clear of everything.
func (b *flatBuilder) fits(centre Point, radius float64) bool {
	return centre.norm() > radius+elbowRoom && b.Survey().Sees(Point{}, centre) && b.Survey().Clearance(centre) > radius
}

func (b *flatBuilder) box() {
	half := Point{b.between(0.2, 0.8), b.between(0.2, 0.45)}
	box := Wall{Closed: true, Material: b.rough()}
	if b.rng.IntN(5) == 0 {
		box.Material = Mirror
	}
	for range tries {
		centre := b.anywhere()
		if !b.fits(centre, half.norm()) {
			continue
		}
		place := pose.Pose{X: centre.X, Y: centre.Y, Yaw: b.between(0, math.Pi)}
		for _, sign := range []Point{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}} {
			x, y := place.Apply(sign.X*half.X, sign.Y*half.Y)
			box.Points = append(box.Points, Point{x, y})
		}
		b.Walls = append(b.Walls, box)
		return
	}
}

func (b *flatBuilder) reflector(rcs float64) {
	for range tries {
		if at := b.anywhere(); b.fits(at, 0.3) {
			b.Reflectors = append(b.Reflectors, Reflector{At: at, RCS: rcs})
			return
		}
	}
}
