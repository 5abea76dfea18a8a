package scene

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"time"

	"rosar/internal/sim/echo"
)

// The world is traced again when the antenna has moved or turned by this much, or people have had this long to move.
const (
	viewStep = 0.02 // metres
	viewTurn = 10 * degree
	viewTime = 40 * time.Millisecond
)

const (
	// strongMirror is the least reflection in which upright walls also show rough surfaces and people: glass and metal do.
	strongMirror = 0.4
	// litMirror is the least one-way amplitude with which a wall must be reached to show anything in it: through one sheet.
	litMirror = 0.5
	// floorCells is the root of how many more cells of an image a tile of floor covers than a tile of wall.
	floorCells = 3

	envelopeSteps = 64
)

// viewpoint is where, which way and when the world is traced. Viewpoints lie on
// a lattice, so that a chirp does not depend on those before it.
type viewpoint struct {
	at, facing Point
	time       time.Duration
}

// path is a way to a reflector and back. Each end is where the reflector appears from the antenna.
type path struct {
	out, back Point
	strength  float64
}

// tracer finds the paths between the antenna and the world.
type tracer struct {
	scene   *Scene
	seed    uint64
	sides   []side
	columns map[*side][]column
	floor   []tile
	bodies  []*body

	wavelength float64
	reach      float64                    // metres beyond which nothing is heard
	faintest   float64                    // the root of the cross-section at 1 m that is not worth rendering
	gain       func(cos float64) float64  // in azimuth
	envelope   [envelopeSteps + 1]float64 // its most over a viewTurn, by the cosine of azimuth

	viewpoint
	horizon
	shadows         []side // of people
	mirrors, strong []*side
	flashing        []*side        // mirrors in which the antenna may see itself
	reflectors      []path         // straight there and back, if nothing stands in the way
	paths           []path         // by way of mirrors
	clusters        []echo.Cluster // about the viewpoint; those of people come last
	still           int            // clusters that are not of people
	direct, bounced fan
}

func newTracer(s *Scene, seed uint64, wavelength, reach, faintest float64, gain func(float64) float64) *tracer {
	t := &tracer{scene: s, seed: seed, sides: s.sides(), columns: map[*side][]column{}}
	t.wavelength, t.reach, t.faintest, t.gain = wavelength, reach, faintest, gain
	t.at.X = math.NaN()
	for i := range t.envelope {
		azimuth := math.Acos(min(float64(i+1)/envelopeSteps, 1))
		t.envelope[i] = gain(math.Cos(max(azimuth-viewTurn/2, 0)))
	}
	if s.Floor != nil {
		t.floor = s.Floor.tiles(stream(seed, floorStream), s.Height)
	}
	rng := stream(seed, peopleStream)
	for _, p := range s.People {
		t.bodies = append(t.bodies, newBody(p, rng, s.Height))
	}
	return t
}

// Each use of chance has its own stream, so that one can change and leave the others.
const (
	floorStream = iota
	peopleStream
	radarStream
	shakeStream
	roomStream
	wanderStream
)

func stream(seed, use uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, use)) }

// look brings the lists up to date for an antenna at a place, facing an angle.
func (t *tracer) look(at Point, angle float64, now time.Duration) {
	const turns = 2 * math.Pi / viewTurn
	round := func(x float64) float64 { return math.Round(x/viewStep) * viewStep }
	turn := math.Round(angle / viewTurn)
	view := viewpoint{at: Point{round(at.X), round(at.Y)}, facing: heading((turn - turns*math.Floor(turn/turns)) * viewTurn)}
	if len(t.bodies) > 0 {
		view.time = now.Round(viewTime)
	}
	if view != t.viewpoint {
		t.viewpoint = view
		t.trace()
	}
	t.clusters = t.clusters[:t.still]
	for _, b := range t.bodies {
		c := b.pose(now)
		t.light(&c)
		t.reflect(&c)
	}
}

func (t *tracer) trace() {
	t.shadows = t.shadows[:0]
	for _, b := range t.bodies {
		t.shadows = append(t.shadows, b.shadow(t.time, t.at, t.scene.Height))
	}
	t.survey(t.at, t.reach, t.sides, t.shadows)
	t.mirrors, t.strong, t.flashing, t.clusters = t.mirrors[:0], t.strong[:0], t.flashing[:0], t.clusters[:0]
	for _, s := range t.horizon.sides {
		t.traceSide(s.side)
	}
	if len(t.strong) > 0 {
		for _, s := range t.horizon.sides {
			columns := t.surface(s.side)
			for i := range columns {
				t.reflect(&columns[i])
			}
		}
	}
	t.traceFloor()
	t.traceReflectors()
	t.still = len(t.clusters)
}

// traceSide adds a side's rough surface, and notes it as a mirror.
func (t *tracer) traceSide(s *side) {
	var lit float64
	if max(s.from.minus(t.at).dot(t.facing), s.at(s.length).minus(t.at).dot(t.facing)) > 0 {
		columns := t.surface(s)
		for i := range columns {
			lit = max(lit, t.light(&columns[i]))
		}
	}
	if s.wall.Reflection == 0 {
		return
	}
	if foot := s.foot(t.at); foot > -flashFade && foot < s.length+flashFade {
		t.flashing = append(t.flashing, s)
	}
	if lit >= litMirror && !t.scene.NoMultipath {
		t.mirrors = append(t.mirrors, s)
		if s.wall.flat() || s.wall.Reflection >= strongMirror {
			t.strong = append(t.strong, s)
		}
	}
}

// surface returns a side's scatterers, which are made when first needed. They
// depend on the side alone, so that a scene can change and leave the rest as it was.
func (t *tracer) surface(s *side) []column {
	columns, ok := t.columns[s]
	if !ok && s.wall != shadowWall {
		place := fnv.New64a()
		fmt.Fprint(place, s.from, s.along, s.top)
		columns = s.columns(stream(t.seed, place.Sum64()))
		t.columns[s] = columns
	}
	return columns
}

// inBeam returns the distance to a place, and the most gain in azimuth that the
// antenna has towards it from this viewpoint. That is 0 behind it and out of reach.
func (t *tracer) inBeam(p Point) (distance, gain float64) {
	way := p.minus(t.at)
	distance, ahead := max(way.norm(), echo.Nearest), way.dot(t.facing)
	if !(distance < t.reach && ahead > 0) {
		return distance, 0
	}
	return distance, t.envelope[int(ahead/distance*envelopeSteps)]
}

// light adds the direct echo of a column, and returns the amplitude that reaches it at the antenna's height.
func (t *tracer) light(c *column) float64 {
	distance, beam := t.inBeam(c.at)
	if beam == 0 {
		return 0
	}
	least := t.least(beam*c.strength*c.incidence(t.at, distance, 0), distance)
	if !(least < litMirror) {
		least = litMirror
	}
	if !t.cast(c.aim(&t.direct, least), t.at, c.at, 1) {
		return 0
	}
	for i := range c.tiles {
		tile := &c.tiles[i]
		through := t.direct.passing(tile.z)
		if gain := through * through * c.incidence(t.at, distance, tile.z); t.audible(tile, distance, beam*gain) {
			t.add(tile, c.at, distance, gain, nil)
		}
	}
	return t.direct.passing(0)
}

// least returns the one-way amplitude that leaves a cross-section too faint at a distance, given its root.
func (t *tracer) least(strength, distance float64) float64 {
	return distance * math.Sqrt(t.faintest/strength)
}

func (c *column) aim(f *fan, least float64) *fan { return f.reset(c.low, c.high, least) }

// incidence returns the cosine that Lambert's law wants, for a ray from a level distance to a height.
func (c *column) incidence(from Point, distance, z float64) float64 {
	if c.side == nil {
		return 1
	}
	return math.Abs(c.side.offset(from)) / math.Sqrt(distance*distance+z*z)
}

// audible reports whether a tile is worth rendering, with a gain and at a level distance.
func (t *tracer) audible(tile *tile, distance, gain float64) bool {
	lowest := float32(max(math.Abs(tile.z)-tileHeight/2, 0) / distance)
	return tile.strength*math.Abs(gain)*float64(elevationGain(lowest)) > t.faintest*(distance*distance+tile.z*tile.z)
}

// add appends a tile that appears over a place, perhaps in a mirror.
func (t *tracer) add(tile *tile, at Point, distance, gain float64, mirror *side) {
	t.clusters = append(t.clusters, tile.Cluster)
	c := &t.clusters[len(t.clusters)-1]
	if mirror != nil {
		flip(c, mirror)
	}
	x, y, inverse := float32(at.X-t.at.X), float32(at.Y-t.at.Y), float32(1/distance)
	for k := range echo.ClusterSize {
		scale := float32(gain) * elevationGain(c.Z[k]*inverse)
		c.X[k] += x
		c.Y[k] += y
		c.Re[k] *= scale
		c.Im[k] *= scale
	}
}

func (t *tracer) traceFloor() {
	if t.floor == nil {
		return
	}
	height := t.scene.Height
	// Lambert's law and the radar equation together leave nothing audible beyond this.
	reach := min(floorReach, math.Cbrt(t.floor[0].strength*height/(floorCells*t.faintest)))
	index := func(x float64) int { return int(math.Round(x / floorTile)) }
	for row := index(t.at.Y - reach); row <= index(t.at.Y+reach); row++ {
		for col := index(t.at.X - reach); col <= index(t.at.X+reach); col++ {
			at := Point{float64(col) * floorTile, float64(row) * floorTile}
			distance, beam := t.inBeam(at)
			if beam == 0 || distance > reach {
				continue
			}
			tile, cos := &t.floor[row&(floorPeriod-1)*floorPeriod+col&(floorPeriod-1)], height/math.Sqrt(distance*distance+height*height)
			if !t.cast(t.direct.reset(-height, -height, t.least(beam*tile.strength*cos/floorCells, distance)), t.at, at, 1) {
				continue
			}
			if gain := t.direct.common * t.direct.common * cos; t.audible(tile, distance, beam*gain/floorCells) {
				t.add(tile, at, distance, gain, nil)
			}
		}
	}
}
