package scene

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"rosar/internal/sar/pose"
)

// A rover can arrive at the start of a random room along an arc that takes
// ApproachTime, at ApproachTurnRate and any speed up to ApproachSpeed.
const (
	ApproachTime     = 2 * time.Second
	ApproachSpeed    = 1.0 // m/s
	ApproachTurnRate = 0.3 // rad/s
)

const (
	elbowRoom = 0.9  // metres that everything in a random room keeps from the rover's start
	laneWidth = 0.65 // and from the chord of its approach
	tries     = 60   // bounds the search for a free place; a crowded room goes without
)

// Arriving returns the rover on an arc that ends at its start after ApproachTime.
func (r Rover) Arriving(speed float64) Rover {
	arc := Rover{Drive: []Leg{{Speed: speed, TurnRate: ApproachTurnRate}}}
	r.Start, r.Drive, r.Route = r.Pose(0).Compose(arc.Pose(ApproachTime).Inverse()), arc.Drive, nil
	return r
}

// RandomRoom returns a furnished room that depends only on the seed, with the
// rover parked at the origin. It measures 4.5 to 8.5 m each way and may be
// L-shaped. Its walls are plasterboard but for one of brick, with a doorway and
// perhaps a glass door, and things stand behind them. It holds upholstered,
// wooden and metal boxes, boxes 20 cm high, something overhead, and posts.
func RandomRoom(seed uint64) *Scene {
	b := builder{Scene: Bare(), rng: stream(seed, roomStream)}
	b.Description = fmt.Sprintf("Random room %d", seed)
	for !b.shell() {
		b.Walls, b.Reflectors = nil, nil
	}
	b.box(Upholstery, 0, 0.8, Point{b.between(0.8, 1.6), b.between(0.5, 0.8)})
	b.box(Wood, 0, 1.8, Point{b.between(0.5, 1), b.between(0.4, 0.5)})
	b.box(Metal, 0, 1.2, Point{b.between(0.4, 0.6), b.between(0.4, 0.6)})
	for range 1 + b.rng.IntN(2) {
		b.box(Upholstery, 0, 0.2, Point{b.between(0.3, 0.5), b.between(0.25, 0.35)})
	}
	bottom := b.between(1, 1.4)
	b.box(Upholstery, bottom, bottom+0.4, Point{b.between(0.4, 0.8), 0.5})
	for range 3 {
		b.post(b.between(-18, -8))
	}
	for range b.rng.IntN(3) {
		b.post(b.between(-28, -18))
	}
	b.Rover.Reflectors = []Reflector{{At: Point{-0.24, b.between(-0.1, 0.1)}, RCS: -45}}
	b.Radar.Leakage = []Leak{{b.between(0.02, 0.05), b.between(200, 1000)}, {b.between(0.06, 0.12), b.between(50, 200)}}
	// Real echoes ripple by 0.1 to 0.3 rad at the peak.
	b.Radar.Ripple = b.between(0.1, 0.3) / math.Sqrt2
	return b.Scene
}

// SetPlasterboard gives all that is made of [Plasterboard] another σ⁰, in dB.
func (s *Scene) SetPlasterboard(backscatter float64) {
	for i := range s.Walls {
		if w := &s.Walls[i]; w.Reflection == Plasterboard.Reflection && w.Transmission == Plasterboard.Transmission {
			w.Backscatter = backscatter
		}
	}
}

type builder struct {
	*Scene
	rng     *rand.Rand
	outline Wall // of the room
	lane    side // the chord of the rover's approach
}

func (b *builder) between(lo, hi float64) float64 { return lo + (hi-lo)*b.rng.Float64() }

// shell builds the walls and what is behind them. It reports whether they leave room for the rover.
func (b *builder) shell() bool {
	size := Point{b.between(4.5, 8.5), b.between(4.5, 8.5)}
	low := Point{-b.between(1.2, size.X-1.2), -b.between(1.2, size.Y-1.2)}
	high := low.step(size, 1)
	corners := []Point{{low.X, high.Y}, low, {high.X, low.Y}, high}
	if b.rng.IntN(3) == 0 {
		notch := Point{high.X - b.between(1, 2.5), high.Y - b.between(1, 2.5)}
		corners = append(corners[:3], Point{high.X, notch.Y}, notch, Point{notch.X, high.Y})
	}
	b.outline = Wall{Points: corners, Closed: true}
	b.Rover.Start.Yaw = b.between(-math.Pi, math.Pi)
	far := b.Rover.Arriving(ApproachSpeed).Start
	b.lane = (&Wall{Points: []Point{{}, {far.X, far.Y}}}).appendSides(nil, 0)[0]

	// The first two walls are never shortened, so they take the openings.
	door, glazed, brick := b.rng.IntN(2), b.rng.IntN(2) == 0, b.rng.IntN(len(corners))
	for i, s := range b.outline.appendSides(nil, 0) {
		material := Plasterboard
		if i == brick {
			material = Brick
		}
		piece := func(from, to, bottom float64, m Material) {
			b.Walls = append(b.Walls, Wall{Points: []Point{s.at(from), s.at(to)}, Bottom: bottom, Top: Ceiling, Material: m})
		}
		b.behind(s)
		if i > 1 || i != door && !glazed {
			piece(0, s.length, 0, material)
			continue
		}
		width := b.between(0.8, 1.2)
		start := b.between(0.3, s.length-width-0.3)
		piece(0, start, 0, material)
		piece(start+width, s.length, 0, material)
		if i == door {
			piece(start, start+width, 2, material)
			hall := s.along.left()
			depth := -b.between(1.2, 2.5)
			ends := []Point{s.from.step(hall, depth), s.at(s.length).step(hall, depth)}
			b.Walls = append(b.Walls, Wall{Points: ends, Top: Ceiling, Material: Plasterboard})
		} else {
			piece(start, start+width, 0, Glass)
		}
	}
	room := (&Scene{Walls: []Wall{b.outline}}).Survey()
	return b.outline.contains(Point{}) && room.Clearance(Point{}) > 1.2 && room.Passable(Point{}, b.lane.at(b.lane.length), laneWidth)
}

// behind may put a box or a post on the far side of a wall.
func (b *builder) behind(s side) {
	at := s.at(b.between(0.1, 0.9)*s.length).step(s.along.left(), -b.between(0.45, 0.75))
	switch thing := b.rng.IntN(4); {
	case b.outline.contains(at):
	case thing == 0:
		b.Reflectors = append(b.Reflectors, Reflector{At: at, RCS: b.between(-18, -8)})
	case thing == 1:
		b.Walls = append(b.Walls, Wall{Points: b.rectangle(at, Point{0.6, 0.5}), Closed: true, Top: 0.8, Material: Upholstery})
	}
}

func (b *builder) rectangle(centre, size Point) (corners []Point) {
	place := pose.Pose{X: centre.X, Y: centre.Y, Yaw: b.between(0, math.Pi)}
	for _, sign := range []Point{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}} {
		x, y := place.Apply(sign.X*size.X/2, sign.Y*size.Y/2)
		corners = append(corners, Point{x, y})
	}
	return corners
}

// place finds room for a disc within 4 m and in plain view, clear of the rover's way and of all else.
func (b *builder) place(radius float64) (Point, bool) {
	survey := b.Survey()
	for range tries {
		at := Point{}.step(heading(b.between(0, 2*math.Pi)), b.between(radius+elbowRoom, 4))
		offLane := at.minus(b.lane.nearest(at)).norm() > radius+laneWidth
		if offLane && b.outline.contains(at) && survey.Sees(Point{}, at) && survey.Clearance(at) > radius {
			return at, true
		}
	}
	return Point{}, false
}

func (b *builder) box(m Material, bottom, top float64, size Point) {
	if at, ok := b.place(size.norm() / 2); ok {
		b.Walls = append(b.Walls, Wall{Points: b.rectangle(at, size), Closed: true, Bottom: bottom, Top: top, Material: m})
	}
}

func (b *builder) post(rcs float64) {
	if at, ok := b.place(0.3); ok {
		b.Reflectors = append(b.Reflectors, Reflector{At: at, RCS: rcs})
	}
}

// Wander returns waypoints that lead from the rover's start for about some
// metres, or as far as there is room. They keep 0.55 m from every obstacle, turn
// by at most 120°, and always have something within 2.5 m, so they stay indoors.
func (s *Scene) Wander(seed uint64, metres float64) []Point {
	const margin, indoors = 0.55, 2.5
	rng, survey, start := stream(seed, wanderStream), s.Survey(), s.Rover.Pose(0)
	best, bestLength := []Point{{start.X, start.Y}}, 0.0
	for attempt := 0; attempt < tries && bestLength < metres; attempt++ {
		waypoints, length, angle := best[:1:1], 0.0, 2*math.Pi*rng.Float64()
		for failures := 0; failures < tries && length < metres; {
			from, turn, leg := waypoints[len(waypoints)-1], 120*degree*(2*rng.Float64()-1), 0.8+2.5*rng.Float64()
			to := from.step(heading(angle+turn), leg)
			if survey.Clearance(to) > indoors || !survey.Passable(from, to, margin) {
				failures++
				continue
			}
			waypoints, length, angle, failures = append(waypoints, to), length+leg, angle+turn, 0
		}
		if length > bestLength {
			best, bestLength = waypoints, length
		}
	}
	return best
}
