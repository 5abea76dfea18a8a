package occupancy

import "math"

// nothing is the range of a bearing without a return.
var nothing = float32(math.Inf(1))

// vector is a place or a direction in the image's frame.
type vector struct{ x, y float32 }

func direction(angle float64) vector {
	sin, cos := math.Sincos(angle)
	return vector{float32(cos), float32(sin)}
}

func (v vector) plus(w vector) vector   { return vector{v.x + w.x, v.y + w.y} }
func (v vector) minus(w vector) vector  { return vector{v.x - w.x, v.y - w.y} }
func (v vector) times(k float32) vector { return vector{k * v.x, k * v.y} }
func (v vector) dot(w vector) float32   { return v.x*w.x + v.y*w.y }
func (v vector) cross(w vector) float32 { return v.x*w.y - v.y*w.x }
func (v vector) left() vector           { return vector{-v.y, v.x} }
func (v vector) length() float32        { return sqrt(v.dot(v)) }
func (v vector) bearing() float64       { return math.Atan2(float64(v.y), float64(v.x)) }

// segment is a straight piece of surface.
type segment struct{ from, to vector }

func (s segment) length() float32 { return s.to.minus(s.from).length() }

func (s segment) direction() vector { return s.to.minus(s.from).times(1 / s.length()) }

// meet returns how far a ray goes to the segment's line, kept between the distances of its ends.
func (s segment) meet(r *ray) float32 {
	along, from, to := r.along, s.from.minus(r.origin), s.to.minus(r.origin)
	near, far := along.dot(from), along.dot(to)
	before, after := max(from.cross(along), 0), max(along.cross(to), 0)
	if before+after == 0 {
		return min(near, far)
	}
	return near + (far-near)*before/(before+after)
}

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }

func abs[T int | float32](v T) T {
	if v < 0 {
		return -v
	}
	return v
}

// round returns the nearest whole number to v.
func round(v float32) int { return int(math.Floor(float64(v) + 0.5)) }

// ratio converts decibels to a ratio of powers.
func ratio(dB float64) float32 { return float32(math.Pow(10, dB/10)) }

// wrap returns i modulo n, from 0 to n-1.
func wrap(i, n int) int {
	if uint(i) < uint(n) {
		return i
	}
	return (i%n + n) % n
}

// lesser is min for numbers that are not negative, without a branch or care for NaN.
func lesser(a, b float32) float32 {
	return math.Float32frombits(min(math.Float32bits(a), math.Float32bits(b)))
}

// greater is the same for max.
func greater(a, b float32) float32 {
	return math.Float32frombits(max(math.Float32bits(a), math.Float32bits(b)))
}

// cube is how a surface's power falls with range.
func cube(r float32) float32 { return r * r * r }
