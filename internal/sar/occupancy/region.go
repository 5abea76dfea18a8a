package occupancy

import "math"

// Disc is the ground that something stands on, in the image's frame, in metres.
type Disc struct{ X, Y, Radius float64 }

// Region returns the same ground as a [Region].
func (d Disc) Region() Region { return Region{X: d.X, Y: d.Y, Far: d.Radius, HalfWidth: math.Pi} }

// Region is part of a ring about X, Y in the image's frame: from Near to Far
// metres, and within HalfWidth radians of Bearing. From π on it is the whole ring.
type Region struct {
	X, Y               float64
	Near, Far          float64
	Bearing, HalfWidth float64
}

// zone is a region made ready for many tests, and widened by a margin in metres.
type zone struct {
	centre, axis    vector
	near, far, edge float32 // edge is the cosine of the half width
	side            vector  // the half width as a direction
	margin          float32
}

func (r Region) zone(margin float32) zone {
	side := direction(min(r.HalfWidth, math.Pi))
	return zone{
		centre: vector{float32(r.X), float32(r.Y)}, axis: direction(r.Bearing), side: side, edge: side.x,
		near: max(float32(r.Near)-margin, 0), far: float32(r.Far) + margin, margin: margin,
	}
}

// bounds returns the corners of a box about the zone.
func (z *zone) bounds() (low, high vector) {
	low, high = vector{-z.far, -z.far}, vector{z.far, z.far}
	if z.side.x > z.side.y { // a narrow sector lies in a triangle
		tip, across := z.axis.times(z.far), z.axis.left().times(z.far*z.side.y/z.side.x)
		wide := vector{abs(across.x) + z.margin, abs(across.y) + z.margin}
		low = vector{min(tip.x-wide.x, -z.margin), min(tip.y-wide.y, -z.margin)}
		high = vector{max(tip.x+wide.x, z.margin), max(tip.y+wide.y, z.margin)}
	}
	return z.centre.plus(low), z.centre.plus(high)
}

func (z *zone) contains(p vector) bool {
	p = p.minus(z.centre)
	squared := p.dot(p)
	if squared > z.far*z.far || squared < z.near*z.near {
		return false
	}
	folded := vector{z.axis.dot(p), abs(z.axis.cross(p))}
	beyond := z.side.cross(folded)
	return beyond <= 0 || z.edge <= -1 || squared <= z.margin*z.margin || beyond <= z.margin && z.side.dot(folded) > 0
}

// entry returns how far a ray goes before it meets the disc, or +Inf if it never does.
func (d Disc) entry(r *ray) float32 {
	along, to := r.along, vector{float32(d.X), float32(d.Y)}.minus(r.origin)
	aside := along.cross(to)
	depth := float32(d.Radius*d.Radius) - aside*aside
	if !(depth >= 0) || along.dot(to)+sqrt(depth) < 0 {
		return nothing
	}
	return max(along.dot(to)-sqrt(depth), 0)
}
