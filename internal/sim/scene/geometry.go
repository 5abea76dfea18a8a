package scene

import "math"

func (p Point) minus(q Point) Point           { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) step(d Point, n float64) Point { return Point{p.X + n*d.X, p.Y + n*d.Y} }
func (p Point) dot(q Point) float64           { return p.X*q.X + p.Y*q.Y }
func (p Point) cross(q Point) float64         { return p.X*q.Y - p.Y*q.X }
func (p Point) norm() float64                 { return math.Sqrt(p.dot(p)) }
func (p Point) left() Point                   { return Point{-p.Y, p.X} }

// heading returns the unit vector at an angle.
func heading(angle float64) Point {
	sin, cos := math.Sincos(angle)
	return Point{cos, sin}
}

// side is one straight piece of a wall.
type side struct {
	from, along Point // along is a unit vector
	length      float64
	bottom, top float64 // metres above the antenna; endless on a flat wall
	wall        *Wall
}

func (w *Wall) flat() bool { return w.Bottom == 0 && w.Top == 0 }

// appendSides appends the pieces that have a length, for an antenna at a height.
func (w *Wall) appendSides(all []side, height float64) []side {
	bottom, top := w.Bottom-height, w.Top-height
	if w.flat() {
		bottom, top = math.Inf(-1), math.Inf(1)
	}
	for i, from := range w.Points {
		if i == len(w.Points)-1 && !w.Closed {
			break
		}
		d := w.Points[(i+1)%len(w.Points)].minus(from)
		if n := d.norm(); n > 1e-6 {
			all = append(all, side{from, Point{d.X / n, d.Y / n}, n, bottom, top, w})
		}
	}
	return all
}

func (s *Scene) sides() (all []side) {
	for i := range s.Walls {
		all = s.Walls[i].appendSides(all, s.Height)
	}
	return all
}

func (s *side) at(distance float64) Point { return s.from.step(s.along, distance) }

// offset returns how far p lies to the left of the side's line.
func (s *side) offset(p Point) float64 { return s.along.cross(p.minus(s.from)) }

// foot returns how far along the side's line p lies.
func (s *side) foot(p Point) float64 { return s.along.dot(p.minus(s.from)) }

// nearest returns the point of the side that is nearest to p.
func (s *side) nearest(p Point) Point { return s.at(min(max(s.foot(p), 0), s.length)) }

// image returns p mirrored in the side's line.
func (s *side) image(p Point) Point { return p.step(s.along.left(), -2*s.offset(p)) }

// spans reports whether the side is there at a height above the antenna.
func (s *side) spans(z float64) bool { return z >= s.bottom && z <= s.top }

// crossing returns the share of the way from p to q at which it passes over the
// side's place on the plan. A way that only starts or ends there does not.
func (s *side) crossing(p, q Point) (float64, bool) {
	const touch = 1e-7
	hp, hq := s.offset(p), s.offset(q)
	if hp*hq >= 0 || math.Abs(hp) < touch || math.Abs(hq) < touch {
		return 0, false
	}
	share := hp / (hp - hq)
	foot := s.foot(p.step(q.minus(p), share))
	return share, foot >= -touch && foot <= s.length+touch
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

// contains reports whether p lies within a closed wall.
func (w *Wall) contains(p Point) (inside bool) {
	for i, a := range w.Points {
		b := w.Points[(i+1)%len(w.Points)]
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(p.Y-a.Y)/(b.Y-a.Y)*(b.X-a.X) {
			inside = !inside
		}
	}
	return inside && w.Closed
}
