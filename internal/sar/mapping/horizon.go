package mapping

import "math"

const (
	// sectors divide the horizon. One is under 3 cm wide at 5 m.
	sectors = 1440
	// ownGround is the distance in metres within which nothing hides anything: the rover is there.
	ownGround = 0.3
)

// horizon holds how far an eye can see in the fused map. A mirror shows a room, walls
// and free floor alike, behind itself, and a single rotation cannot always tell.
type horizon struct {
	squared [sectors]float64 // the range in each
}

// sector returns a number that grows with an offset's bearing. It takes a division in place of an arc tangent.
func sector(offset complex128) int {
	x, y := real(offset), imag(offset)
	quarters := 1 - x/(math.Abs(x)+math.Abs(y)+1e-12)
	if y < 0 {
		quarters = 4 - quarters
	}
	return min(int(quarters*(sectors/4)), sectors-1)
}

func (h *horizon) open() {
	for i := range h.squared {
		h.squared[i] = math.Inf(1)
	}
}

// block adds a square obstacle at an offset from the eye. It hides what is more than depth behind it.
func (h *horizon) block(offset complex128, side, depth float64) {
	distance := math.Sqrt(dot(offset, offset))
	if distance < max(ownGround, side) {
		return
	}
	reach := distance + max(depth, side)
	aside := offset * complex(0, side*math.Sqrt2/2/distance)
	first, last := sector(offset-aside), sector(offset+aside)
	for n := range (last-first+sectors)%sectors + 1 {
		squared := &h.squared[(first+n)%sectors]
		*squared = min(*squared, reach*reach)
	}
}

func (h *horizon) hides(offset complex128) bool {
	return dot(offset, offset) > h.squared[sector(offset)]
}
