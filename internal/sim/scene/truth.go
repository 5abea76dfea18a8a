package scene

import (
	"math"
	"time"
)

// Kind is what a surface is to a rover.
type Kind int

// The kinds.
const (
	KindWall      Kind = iota // an open chain at the antenna's height
	KindGlass                 // the same, glazed
	KindFurniture             // a polygon at the antenna's height
	KindLow                   // wholly below the antenna
	KindOverhead              // wholly above it; not an obstacle
)

// Kind returns what a wall is to an antenna at a height.
func (w *Wall) Kind(height float64) Kind {
	switch {
	case w.Bottom > height:
		return KindOverhead
	case w.Top < height && !w.flat():
		return KindLow
	case w.Closed:
		return KindFurniture
	case w.Glazed:
		return KindGlass
	}
	return KindWall
}

// Survey answers questions about a scene's geometry. To it, every surface is opaque.
type Survey struct {
	scene *Scene
	sides []side // none is overhead
}

// Survey returns the scene as it stands, without its people. The scene must not change while that is in use.
func (s *Scene) Survey() *Survey {
	v := &Survey{scene: s}
	for _, side := range s.sides() {
		if side.wall.Kind(s.Height) != KindOverhead {
			v.sides = append(v.sides, side)
		}
	}
	return v
}

// Clearance returns the distance to the nearest obstacle, or +Inf in an empty
// world. People, things overhead and the rover's own parts do not count.
func (v *Survey) Clearance(p Point) float64 {
	nearest := math.Inf(1)
	for i := range v.sides {
		if s := &v.sides[i]; math.Abs(s.offset(p)) < nearest {
			nearest = min(nearest, p.minus(s.nearest(p)).norm())
		}
	}
	for _, r := range v.scene.Reflectors {
		nearest = min(nearest, p.minus(r.At).norm())
	}
	return nearest
}

// Covered reports whether a place lies within a polygon that is not overhead.
func (v *Survey) Covered(p Point) bool {
	for i := range v.scene.Walls {
		if w := &v.scene.Walls[i]; w.Closed && w.Kind(v.scene.Height) != KindOverhead && w.contains(p) {
			return true
		}
	}
	return false
}

// Sees reports whether no obstacle of any height stands between two places.
func (v *Survey) Sees(from, to Point) bool {
	for i := range v.sides {
		if _, blocked := v.sides[i].crossing(from, to); blocked {
			return false
		}
	}
	return true
}

// Passable reports whether the straight way between two places keeps some metres from every obstacle.
func (v *Survey) Passable(from, to Point, margin float64) bool {
	way := to.minus(from)
	length := way.norm()
	for done := 0.0; ; {
		// Nothing is nearer than the clearance, so that much can be skipped.
		spare := v.Clearance(from.step(way, min(done/max(length, 1e-9), 1))) - margin
		if spare < 0 || done >= length {
			return spare >= 0
		}
		done += max(spare, 0.02)
	}
}

// Sight is what can be seen from one place, at the antenna's height.
type Sight struct {
	survey  *Survey
	horizon horizon
}

// Sight looks as far as reach metres from a place, with people where they are at a time.
func (v *Survey) Sight(from Point, reach float64, t time.Duration) *Sight {
	var shadows []side
	for _, p := range v.scene.People {
		shadows = append(shadows, p.shadow(t, from, v.scene.Height))
	}
	s := &Sight{survey: v}
	s.horizon.survey(from, reach, v.sides, shadows)
	return s
}

// clear reports whether no side is in the way for which blocks is true. It is given the share of the way.
func (s *Sight) clear(to Point, blocks func(*side, float64) bool) bool {
	from := s.horizon.centre
	for _, side := range s.horizon.sectors[sector(to.minus(from))] {
		if share, ok := side.crossing(from, to); ok && blocks(side.side, share) {
			return false
		}
	}
	return true
}

// Level reports whether a place is in sight at the antenna's height.
func (s *Sight) Level(p Point) bool {
	return s.clear(p, func(side *side, _ float64) bool { return side.spans(0) })
}

// Floor reports whether the floor at a place is bare and in sight.
func (s *Sight) Floor(p Point) bool {
	height := s.survey.scene.Height
	return s.clear(p, func(side *side, share float64) bool { return side.spans(0) || side.spans(-height*share) }) && !s.survey.Covered(p)
}

// Sample is a place on a surface.
type Sample struct {
	At   Point
	Kind Kind
	Wall *Wall
}

// Surfaces returns places on the obstacles in sight, about spacing metres apart.
// Low things hide only each other and their own far sides.
func (s *Sight) Surfaces(spacing, reach float64) []Sample {
	var seen []Sample
	for _, near := range s.horizon.sides {
		if near.wall == shadowWall {
			continue
		}
		kind, n := near.wall.Kind(s.survey.scene.Height), math.Ceil(near.length/spacing)
		blocks := func(other *side, _ float64) bool { return other.spans(0) || kind == KindLow }
		for i := 0.5; i < n; i++ {
			if p := near.at(i / n * near.length); p.minus(s.horizon.centre).norm() <= reach && s.clear(p, blocks) {
				seen = append(seen, Sample{p, kind, near.wall})
			}
		}
	}
	return seen
}
