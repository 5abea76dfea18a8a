package score

import (
	"math"
	"slices"

	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
	"rosar/internal/sim/scene"
)

const (
	// Tolerance is how far, in metres, the centre of an occupied cell may lie from
	// a surface and still be it.
	Tolerance = 0.08
	// Reach is how far from the axis, in metres, things should be found.
	Reach = 4.5

	sampleSpacing = 0.01 // metres along a surface
	floorSpacing  = 0.1  // metres between the places of floor
	footprint     = 0.5  // metres about the axis, where the rover itself is
)

// Count is a number of cases, and how many of them had some property.
type Count struct{ Hits, Total int }

// Share returns Hits over Total, or NaN if there were no cases.
func (c Count) Share() float64 { return float64(c.Hits) / float64(c.Total) }

// Plus returns the count of both.
func (c Count) Plus(o Count) Count { return Count{c.Hits + o.Hits, c.Total + o.Total} }

// Note adds one case.
func (c *Count) Note(hit bool) {
	c.Total++
	if hit {
		c.Hits++
	}
}

// Surface counts the centimetres of one kind of surface that are in sight and within Reach.
type Surface struct {
	Found      Count // those within Tolerance of an occupied cell
	MissedFree Count // those that are not, and lie in a free cell
}

func (s Surface) plus(o Surface) Surface {
	return Surface{s.Found.Plus(o.Found), s.MissedFree.Plus(o.MissedFree)}
}

// Scores compares maps with the truth. What is in sight is judged from the axis at
// the rotation's last chirp, with every surface and person taken as opaque.
type Scores struct {
	// Right counts occupied cells, and those within Tolerance of an obstacle, in
	// sight or not. Things overhead are no obstacles. Cells at a person are left out.
	Right                       Count
	Wall, Glass, Furniture, Low Surface
	// LowBoxes counts the low things in sight, and those of which any part is found.
	LowBoxes Count
	// Floor counts places of open floor in sight, and those called free. Without
	// it a map could do well by calling nothing free.
	Floor Count
	// PeopleFree counts the people within Reach, and those whose place is called free.
	PeopleFree Count
	Movers     Movers
}

// Add includes another map's scores in s.
func (s *Scores) Add(o Scores) {
	s.Right, s.LowBoxes, s.Floor = s.Right.Plus(o.Right), s.LowBoxes.Plus(o.LowBoxes), s.Floor.Plus(o.Floor)
	s.Wall, s.Glass, s.Furniture, s.Low = s.Wall.plus(o.Wall), s.Glass.plus(o.Glass), s.Furniture.plus(o.Furniture), s.Low.plus(o.Low)
	s.PeopleFree, s.Movers = s.PeopleFree.Plus(o.PeopleFree), s.Movers.plus(o.Movers)
}

// MissedFree returns what is both missed and called free, of wall, glass and furniture together.
func (s Scores) MissedFree() Count { return s.Wall.plus(s.Glass).plus(s.Furniture).MissedFree }

// Compare scores the map of a rotation that ended at a stamp.
func Compare(m occupancy.Map, truth Truth, stamp int64) Scores {
	var s Scores
	axis, survey, people := truth.Axis(stamp), truth.Scene.Survey(), truth.People(stamp)
	for i, value := range m.Cells {
		if value != occupancy.Occupied {
			continue
		}
		if x, y := m.Centre(i); !near(people, x, y, MoverTolerance+Tolerance) {
			s.Right.Note(survey.Clearance(inWorld(axis, x, y)) <= Tolerance)
		}
	}
	for _, p := range people {
		if math.Hypot(p.X, p.Y) <= Reach {
			s.PeopleFree.Note(m.At(p.X, p.Y) == occupancy.Free)
		}
	}
	sight := survey.Sight(inWorld(axis, 0, 0), Reach, truth.Time(stamp))
	s.surfaces(m, sight, axis)
	// The places are off the cells' edges, so that rounding does not choose between two.
	for y := floorSpacing/7 - Reach; y <= Reach; y += floorSpacing {
		for x := floorSpacing/7 - Reach; x <= Reach; x += floorSpacing {
			r, at := math.Hypot(x, y), inWorld(axis, x, y)
			if r >= footprint && r <= Reach && sight.Floor(at) && survey.Clearance(at) > Tolerance && !near(people, x, y, MoverTolerance) {
				s.Floor.Note(m.At(x, y) == occupancy.Free)
			}
		}
	}
	return s
}

func (s *Scores) surfaces(m occupancy.Map, sight *scene.Sight, axis pose.Pose) {
	kinds := map[scene.Kind]*Surface{
		scene.KindWall: &s.Wall, scene.KindGlass: &s.Glass, scene.KindFurniture: &s.Furniture, scene.KindLow: &s.Low,
	}
	toMap, boxes := axis.Inverse(), map[*scene.Wall]bool{}
	for _, sample := range sight.Surfaces(sampleSpacing, Reach) {
		x, y := toMap.Apply(sample.At.X, sample.At.Y)
		found := occupiedNear(&m, m.Resolution, x, y, Tolerance)
		kinds[sample.Kind].Found.Note(found)
		kinds[sample.Kind].MissedFree.Note(!found && m.At(x, y) == occupancy.Free)
		if sample.Kind == scene.KindLow {
			boxes[sample.Wall] = boxes[sample.Wall] || found
		}
	}
	for _, found := range boxes {
		s.LowBoxes.Note(found)
	}
}

func inWorld(axis pose.Pose, x, y float64) scene.Point {
	x, y = axis.Apply(x, y)
	return scene.Point{X: x, Y: y}
}

func near(people []Person, x, y, metres float64) bool {
	return slices.ContainsFunc(people, func(p Person) bool { return math.Hypot(p.X-x, p.Y-y) <= metres })
}

// raster is a rotation's map, or a fused one.
type raster interface {
	At(x, y float64) int8
	Index(x, y float64) int
	Centre(i int) (x, y float64)
}

func occupiedNear(m raster, resolution, x, y, tolerance float64) bool {
	reach := math.Ceil(tolerance / resolution)
	for dy := -reach; dy <= reach; dy++ {
		for dx := -reach; dx <= reach; dx++ {
			if m.At(x+dx*resolution, y+dy*resolution) != occupancy.Occupied {
				continue
			}
			if cx, cy := m.Centre(m.Index(x+dx*resolution, y+dy*resolution)); math.Hypot(cx-x, cy-y) <= tolerance {
				return true
			}
		}
	}
	return false
}
