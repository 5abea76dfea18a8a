package score

import (
	"math"

	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
	"rosar/internal/sim/scene"
)

const (
	// Tolerance is how far, in metres, the centre of an occupied cell may lie from
	// a surface and still be it.
	Tolerance = 0.08
	// RecallRange is how far from the axis, in metres, rough surface should be found.
	RecallRange = 4.5

	sampleSpacing = 0.01 // metres along a wall
)

// Count is a number of cases, and how many of them had some property.
type Count struct{ Hits, Total int }

// Share returns Hits over Total, or NaN if there were no cases.
func (c Count) Share() float64 { return float64(c.Hits) / float64(c.Total) }

func (c *Count) note(hit bool) {
	c.Total++
	if hit {
		c.Hits++
	}
}

func (c *Count) add(o Count) { c.Hits, c.Total = c.Hits+o.Hits, c.Total+o.Total }

// Scores compares maps with the truth. A surface is visible if it has a line of
// sight to the axis.
type Scores struct {
	// Precision counts occupied cells, and those within Tolerance of a wall or reflector.
	Precision Count
	// Recall counts centimetres of visible rough wall within RecallRange, and those
	// within Tolerance of an occupied cell.
	Recall Count
	// FalseFree counts cells that visible wall of any material passes through, at
	// any range, and those called free.
	FalseFree Count
	// Floor counts places of visible open floor from 0.5 m to RecallRange, and those
	// called free. Without it a map could do well by calling nothing free.
	Floor Count
}

// Add includes another room's scores in t.
func (t *Scores) Add(o Scores) {
	t.Precision.add(o.Precision)
	t.Recall.add(o.Recall)
	t.FalseFree.add(o.FalseFree)
	t.Floor.add(o.Floor)
}

// Compare scores a map that was made with the axis at a pose in a scene.
func Compare(m occupancy.Map, s *scene.Scene, axis pose.Pose) Scores {
	var t Scores
	var occupied []scene.Point
	for i, value := range m.Cells {
		if value == occupancy.Occupied {
			x, y := axis.Apply(m.Centre(i))
			occupied = append(occupied, scene.Point{X: x, Y: y})
		}
	}
	for _, clearance := range s.Clearances(occupied) {
		t.Precision.note(clearance <= Tolerance)
	}
	toMap, counted := axis.Inverse(), map[int]bool{-1: true}
	for _, sample := range s.Visible(scene.Point{X: axis.X, Y: axis.Y}, sampleSpacing) {
		x, y := toMap.Apply(sample.At.X, sample.At.Y)
		if sample.IsRough() && math.Hypot(x, y) <= RecallRange {
			t.Recall.note(occupiedNear(m, x, y))
		}
		if i := m.Index(x, y); !counted[i] {
			counted[i] = true
			t.FalseFree.note(m.Cells[i] == occupancy.Free)
		}
	}
	t.Floor = floor(m, s, axis)
	return t
}

func floor(m occupancy.Map, s *scene.Scene, axis pose.Pose) (c Count) {
	const step = 0.1 // metres
	sees := s.Sight(scene.Point{X: axis.X, Y: axis.Y})
	for y := -RecallRange; y <= RecallRange; y += step {
		for x := -RecallRange; x <= RecallRange; x += step {
			worldX, worldY := axis.Apply(x, y)
			if r := math.Hypot(x, y); r >= 0.5 && r <= RecallRange && sees(scene.Point{X: worldX, Y: worldY}) {
				c.note(m.At(x, y) == occupancy.Free)
			}
		}
	}
	return c
}

func occupiedNear(m occupancy.Map, x, y float64) bool {
	reach := math.Ceil(Tolerance / m.Resolution)
	for dy := -reach; dy <= reach; dy++ {
		for dx := -reach; dx <= reach; dx++ {
			i := m.Index(x+dx*m.Resolution, y+dy*m.Resolution)
			if i < 0 || m.Cells[i] != occupancy.Occupied {
				continue
			}
			if cx, cy := m.Centre(i); math.Hypot(cx-x, cy-y) <= Tolerance {
				return true
			}
		}
	}
	return false
}
