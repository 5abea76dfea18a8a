package scene

import "math"

// Sample is a place on a wall.
type Sample struct {
	At Point
	Material
}

// Visible returns places on the walls, about spacing metres apart, that have a
// line of sight to from.
func (s *Scene) Visible(from Point, spacing float64) []Sample {
	var seen []Sample
	all := s.sides()
	for _, side := range all {
		n := math.Ceil(side.length / spacing)
		for i := 0.5; i < n; i++ {
			if p := side.at(i / n * side.length); all.open(from, p) {
				seen = append(seen, Sample{p, side.Material})
			}
		}
	}
	return seen
}

// Sight returns a function that reports whether no wall stands between from and
// another point.
func (s *Scene) Sight(from Point) func(to Point) bool {
	all := s.sides()
	return func(to Point) bool { return all.open(from, to) }
}

// Clearances returns the distance from each point to the nearest wall or
// reflector, or +Inf in an empty world. The rover's own parts do not count.
func (s *Scene) Clearances(points []Point) []float64 {
	all := s.sides()
	distances := make([]float64, len(points))
	for i, p := range points {
		nearest := math.Inf(1)
		for _, side := range all {
			nearest = min(nearest, p.minus(side.at(min(max(side.foot(p), 0), side.length))).norm())
		}
		for _, r := range s.Reflectors {
			nearest = min(nearest, p.minus(r.At).norm())
		}
		distances[i] = nearest
	}
	return distances
}
