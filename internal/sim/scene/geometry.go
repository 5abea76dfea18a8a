package scene

import "math"

func (p Point) minus(q Point) Point           { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) step(d Point, n float64) Point { return Point{p.X + n*d.X, p.Y + n*d.Y} }
func (p Point) dot(q Point) float64           { return p.X*q.X + p.Y*q.Y }
func (p Point) cross(q Point) float64         { return p.X*q.Y - p.Y*q.X }
func (p Point) norm() float64                 { return math.Sqrt(p.dot(p)) }

// side is one straight piece of a wall.
type side struct {
	from, along Point // along is a unit vector
	length      float64
	Material
}

// sides lists every piece of wall that has a length.
func (s *Scene) sides() sides {
	var all sides
	for _, w := range s.Walls {
		for i, from := range w.Points {
			if i == len(w.Points)-1 && !w.Closed {
				break
			}
			d := w.Points[(i+1)%len(w.Points)].minus(from)
			if n := d.norm(); n > 1e-6 {
				all = append(all, side{from, Point{d.X / n, d.Y / n}, n, w.Material})
			}
		}
	}
	return all
}

func (s *side) at(distance float64) Point { return s.from.step(s.along, distance) }

// height returns how far p lies to the left of the side's line.
func (s *side) height(p Point) float64 { return s.along.cross(p.minus(s.from)) }

// foot returns how far along the side's line p lies.
func (s *side) foot(p Point) float64 { return s.along.dot(p.minus(s.from)) }

// image returns p mirrored in the side's line.
func (s *side) image(p Point) Point { return p.step(Point{s.along.Y, -s.along.X}, 2*s.height(p)) }

// crossing returns where the way from p to q passes through the side. A way
// that only starts or ends on it does not.
func (s *side) crossing(p, q Point) (Point, bool) {
	const touch = 1e-7
	hp, hq := s.height(p), s.height(q)
	if hp*hq >= 0 || math.Abs(hp) < touch || math.Abs(hq) < touch {
		return Point{}, false
	}
	hit := p.step(q.minus(p), hp/(hp-hq))
	foot := s.foot(hit)
	return hit, foot >= -touch && foot <= s.length+touch
}

// reflection returns the mirror reflection's amplitude at an incidence with the
// given cosine, for a field parallel to the wall.
func (m Material) reflection(cos float64) float64 {
	if m.Reflection >= 1 {
		return 1
	}
	index := (1 + m.Reflection) / (1 - m.Reflection)
	inside := math.Sqrt(index*index - 1 + cos*cos)
	return (inside - cos) / (inside + cos)
}

type sides []side

// open reports whether no wall stands between p and q.
func (all sides) open(p, q Point) bool {
	for i := range all {
		if _, blocked := all[i].crossing(p, q); blocked {
			return false
		}
	}
	return true
}
