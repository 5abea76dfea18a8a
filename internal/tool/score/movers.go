package score

import (
	"math"
	"slices"
)

// How closely a listed mover should match a walker.
const (
	MoverTolerance = 0.5 // metres
	RadialSpeed    = 0.2 // m/s
)

// Movers compares lists of movers with the people who were there.
type Movers struct {
	// Placed counts the walkers in sight and within Reach, and those with a mover within MoverTolerance.
	Placed Count
	// Listed counts the same, and those whose mover also has their radial speed within RadialSpeed.
	Listed Count
	// False has the number of rotations as its total, and of movers that are near nobody as its hits.
	False Count
}

func (m Movers) plus(o Movers) Movers {
	return Movers{m.Placed.Plus(o.Placed), m.Listed.Plus(o.Listed), m.False.Plus(o.False)}
}

// CompareMovers scores the list of one rotation. A mover stands for one walker at most.
func CompareMovers(listed []Mover, people []Person) Movers {
	m := Movers{False: Count{Total: 1}}
	for _, mover := range listed {
		if !near(people, mover.X, mover.Y, MoverTolerance) {
			m.False.Hits++
		}
	}
	left := slices.Clone(listed)
	for _, p := range people {
		distance := math.Hypot(p.X, p.Y)
		if !p.InSight || distance > Reach || p.VX == 0 && p.VY == 0 {
			continue
		}
		nearest, miss := -1, MoverTolerance
		for i, mover := range left {
			if d := math.Hypot(mover.X-p.X, mover.Y-p.Y); d <= miss {
				nearest, miss = i, d
			}
		}
		m.Placed.Note(nearest >= 0)
		if nearest < 0 {
			m.Listed.Note(false)
			continue
		}
		radial := ((left[nearest].VX-p.VX)*p.X + (left[nearest].VY-p.VY)*p.Y) / distance
		m.Listed.Note(math.Abs(radial) <= RadialSpeed)
		left = slices.Delete(left, nearest, nearest+1)
	}
	return m
}
