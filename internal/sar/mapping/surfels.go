package mapping

import (
	"image"
	"math"
	"math/cmplx"
)

const (
	// surfelSide is in metres. Three by three surfels hold enough returns to show a wall's direction.
	surfelSide = 0.16
	// fullSurfel is the number of returns after which a surfel takes no more, so that it cannot creep along with the pose.
	fullSurfel = 32
)

// surfel holds the moments of the returns in one square, about its corner. They place a surface far better than a cell does.
type surfel struct {
	n       float32
	sum     complex64
	squares complex64 // of the offsets as complex numbers, whose phase is twice the direction of a line
	norms   float32
}

// surfels are what rotations are registered to.
type surfels struct {
	layer[surfel]
	fused  *fused   // says which of them are gone
	nearby []nearby // for each return that is being registered
}

// nearby is the patch about a return, which serves until that moves to another surfel.
type nearby struct {
	cell  image.Point
	patch patch
}

func (s *surfels) corner(at image.Point) complex128 {
	return complex(float64(at.X)*s.side, float64(at.Y)*s.side)
}

// live returns a surfel, or nil if it is empty, or if the ground there has since been seen to be free.
func (s *surfels) live(at image.Point) *surfel {
	c := s.find(at)
	if c == nil || c.n == 0 || s.fused.vacant(s.corner(at)+complex128(c.sum)*complex(1/float64(c.n), 0)) {
		return nil
	}
	return c
}

// add takes the returns of a view that has just been fused.
func (s *surfels) add(v *view, axis placing) {
	var extent image.Rectangle
	for _, p := range v.points {
		at := s.cellOf(axis.apply(p.at))
		extent = extent.Union(image.Rectangle{at, at.Add(image.Pt(1, 1))})
	}
	s.admit(extent)
	for _, p := range v.points {
		at := axis.apply(p.at)
		if s.fused.hides(at) || s.fused.vacant(at) {
			continue
		}
		key := s.cellOf(at)
		c := s.openCell(key)
		if c == nil {
			continue
		}
		if s.live(key) == nil {
			*c = surfel{}
		}
		if offset := at - s.corner(key); c.n < fullSurfel {
			*c = surfel{c.n + 1, c.sum + complex64(offset), c.squares + complex64(offset*offset), c.norms + float32(dot(offset, offset))}
		}
	}
}

// patch is the normal distribution of the returns about a place.
type patch struct {
	n             float64
	mean          complex128
	along         complex128 // its longer axis, of unit length
	length, girth float64    // its variances along and across that
}

// around returns the patch of the three by three surfels about one.
func (s *surfels) around(middle image.Point) (p patch) {
	var sum, squares complex128
	var norms float64
	for i := range 9 {
		shift := image.Pt(i%3-1, i/3-1)
		c := s.live(middle.Add(shift))
		if c == nil {
			continue
		}
		n, own, by := float64(c.n), complex128(c.sum), s.corner(shift)
		p.n += n
		sum += own + complex(n, 0)*by
		squares += complex128(c.squares) + 2*own*by + complex(n, 0)*by*by
		norms += float64(c.norms) + 2*dot(own, by) + n*dot(by, by)
	}
	if p.n == 0 {
		return p
	}
	share := complex(1/p.n, 0)
	mean := sum * share
	skew, total := squares*share-mean*mean, norms/p.n-dot(mean, mean)
	stretch := math.Sqrt(dot(skew, skew))
	p.mean, p.along = s.corner(middle)+mean, 1
	p.length, p.girth = (total+stretch)/2, max(total-stretch, 0)/2
	if stretch > 0 {
		p.along = cmplx.Sqrt(skew * complex(1/stretch, 0))
	}
	return p
}
