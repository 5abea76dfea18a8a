package occupancy

import "math"

// raster says which points of a square lattice the rays of a view have swept.
type raster struct {
	size    int
	spacing float32
	origin  float32 // x and y of point (0, 0)
	// winding is, for each point, how often the swept area's outline goes round it, or withheld.
	winding []int8
	box     box // outside which it is zero
}

// withheld marks a point that nothing may pass.
const withheld = math.MinInt8

// box is a range of a lattice's points, ends excluded.
type box struct{ left, right, bottom, top int }

func newRaster(size int, spacing, origin float64) *raster {
	return &raster{size: size, spacing: float32(spacing), origin: float32(origin), winding: make([]int8, size*size)}
}

func (r *raster) row(y int) []int8 { return r.winding[y*r.size:][:r.size] }

// lattice returns a place in steps of the lattice.
func (r *raster) lattice(p vector) vector {
	return vector{p.x - r.origin, p.y - r.origin}.times(1 / r.spacing)
}

// next returns the first point at or after a coordinate, or the lattice's size.
func (r *raster) next(v float32) int { return min(max(int(math.Ceil(float64(v))), 0), r.size) }

// at returns the winding at the point nearest to a place.
func (r *raster) at(p vector) int8 {
	p = r.lattice(p)
	if x, y := int(p.x+0.5), int(p.y+0.5); uint(x) < uint(r.size) && uint(y) < uint(r.size) {
		return r.winding[y*r.size+x]
	}
	return 0
}

// sweep fills the area that the rays cover out to their ranges, and if hollow only beyond their blind stretch.
func (r *raster) sweep(v *view, ranges []float32, hollow bool) {
	for y := r.box.bottom; y < r.box.top; y++ {
		clear(r.row(y))
	}
	r.box = box{left: r.size, bottom: r.size}
	for col := range v.rays {
		a, b := &v.rays[col], v.ray(col+1)
		this, next := max(ranges[col], 0), max(ranges[wrap(col+1, v.cols)], 0)
		r.addEdge(a.at(this), b.at(next))
		if hollow {
			r.addEdge(b.at(min(b.blind, next)), a.at(min(a.blind, this)))
		}
	}
	for y := r.box.bottom; y < r.box.top; y++ {
		var sum int8
		row := r.row(y)[r.box.left:max(r.box.right, r.box.left)]
		for x, change := range row {
			sum += change
			row[x] = sum
		}
	}
}

// addEdge notes where the winding changes along the rows that an edge crosses.
func (r *raster) addEdge(from, to vector) {
	from, to = r.lattice(from), r.lattice(to)
	change := int8(-1)
	if to.y < from.y {
		from, to, change = to, from, 1
	}
	for y, end := r.next(from.y), r.next(to.y); y < end; y++ {
		x := r.next(from.x + (to.x-from.x)*(float32(y)-from.y)/(to.y-from.y))
		if x < r.size {
			r.winding[y*r.size+x] += change
		}
		r.box = box{min(r.box.left, x), max(r.box.right, min(x+1, r.size)), min(r.box.bottom, y), max(r.box.top, y+1)}
	}
}

// withhold marks the points whose squares a region touches.
func (r *raster) withhold(region Region) {
	z := region.zone(r.spacing / math.Sqrt2)
	low, high := z.bounds()
	low, high = r.lattice(low), r.lattice(high)
	for y := max(r.next(low.y), r.box.bottom); y < min(r.next(high.y), r.box.top); y++ {
		for x := max(r.next(low.x), r.box.left); x < min(r.next(high.x), r.box.right); x++ {
			if z.contains(vector{r.origin + float32(x)*r.spacing, r.origin + float32(y)*r.spacing}) {
				r.winding[y*r.size+x] = withheld
			}
		}
	}
}
