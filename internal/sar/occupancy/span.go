package occupancy

// span is a segment with the columns of a view that meet it. It runs counter-clockwise.
type span struct {
	segment
	first, more int // its first column, and how many follow
}

// spanOf finds the columns of a segment, given one near each of its ends.
func (v *view) spanOf(s segment, nearFrom, nearTo int) span {
	first, last := v.columnOf(s.from, nearFrom), v.columnOf(s.to, nearTo)
	if last < first {
		first, last, s = last, first, segment{s.to, s.from}
	}
	return span{s, wrap(first, v.cols), last - first}
}

// columnOf returns the column whose ray passes a place, counted on from one near it without wrapping.
func (v *view) columnOf(place vector, near int) int {
	// A driving view's rays move as they turn, so a step may fall short. Each leaves a third at most.
	for range 4 {
		ray := v.ray(near)
		seen := place.minus(ray.origin)
		move := round(float32(vector{ray.along.dot(seen), ray.along.cross(seen)}.bearing()) / v.step)
		if v.sight != nil { // it has ends
			at := wrap(near, v.cols)
			move = min(max(at+move, 0), v.cols-1) - at
		}
		if move == 0 {
			break
		}
		near += move
	}
	return near
}

// reset makes a range for each column endless.
func (v *view) reset(ranges []float32) {
	for col := range v.cols {
		ranges[col] = nothing
	}
}

// occlude ends the columns that meet a span there.
func (v *view) occlude(ranges []float32, s span) {
	v.occludeOnce(ranges, s)
	if v.sight == nil || s.from == s.to {
		return
	}
	// The two ends of a driving view overlap.
	turn := v.grid.Cols
	for _, near := range [...]int{s.first + s.more/2 - turn, s.first + s.more/2 + turn} {
		if near > -turn/4 && near < v.cols+turn/4 {
			near = min(max(near, 0), v.cols-1)
			if twin := v.spanOf(s.segment, near, near); twin.more > 0 {
				v.occludeOnce(ranges, twin)
			}
		}
	}
}

func (v *view) occludeOnce(ranges []float32, s span) {
	for c := s.first; c <= s.first+s.more; c++ {
		col := wrap(c, v.cols)
		if r := s.meet(&v.rays[col]); r < ranges[col] {
			ranges[col] = r
		}
	}
}

// cover ends the columns of a peak at a range. They are at least a beam, and some metres, to either side.
func (v *view) cover(ranges []float32, p *peak, aside, rangeM float32) {
	beam := min(int(max(v.rays[p.col].width, 2, aside/(p.rangeM*v.step))+1), v.cols/4)
	for c := p.col - max(p.left, beam); c <= p.col+max(p.right, beam); c++ {
		col := wrap(c, v.cols)
		ranges[col] = min(ranges[col], rangeM)
	}
}
