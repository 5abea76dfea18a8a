package scene

import (
	"cmp"
	"math"
	"slices"
)

const (
	sectorCount = 128
	// leeway is how many metres from a horizon's centre a ray may start.
	leeway = 0.02
)

// ranged is a side and its least distance from somewhere.
type ranged struct {
	*side
	distance float64
}

// horizon sorts the sides around a place by bearing and distance, so that a ray meets few of them.
type horizon struct {
	centre  Point
	sides   []ranged // nearest first
	sectors [sectorCount][]ranged
}

// sector rises with the bearing of d, though not evenly.
func sector(d Point) int {
	quarters := 1 - d.X/(math.Abs(d.X)+math.Abs(d.Y)+1e-12)
	if d.Y < 0 {
		quarters = 4 - quarters
	}
	return int(quarters*(sectorCount/4)) & (sectorCount - 1)
}

// survey takes in the sides within reach of a place.
func (h *horizon) survey(centre Point, reach float64, lists ...[]side) {
	h.centre, h.sides = centre, h.sides[:0]
	for _, list := range lists {
		for i := range list {
			s := &list[i]
			if math.Abs(s.offset(centre)) > reach {
				continue
			}
			if d := s.nearest(centre).minus(centre).norm(); d < reach {
				h.sides = append(h.sides, ranged{s, d})
			}
		}
	}
	slices.SortFunc(h.sides, func(a, b ranged) int { return cmp.Compare(a.distance, b.distance) })
	for i := range h.sectors {
		h.sectors[i] = h.sectors[i][:0]
	}
	for _, s := range h.sides {
		first, last := sector(s.from.minus(centre)), sector(s.at(s.length).minus(centre))
		if s.offset(centre) < 0 {
			first, last = last, first
		}
		// A sector is at least 4/sectorCount radians wide.
		margin := 1 + int(leeway/max(s.distance, 1e-4)*(sectorCount/4))
		for i := range min((last-first)&(sectorCount-1)+1+2*margin, sectorCount) {
			list := &h.sectors[(first-margin+i)&(sectorCount-1)]
			*list = append(*list, s)
		}
	}
}

// hurdle is a side that some rays of a fan pass through.
type hurdle struct {
	low, high    float64 // the heights at which those rays end
	transmission float64
}

// fan is what stands in the way of the rays from the antenna to a range of
// heights over one place.
type fan struct {
	low, high float64 // metres above the antenna
	common    float64 // the amplitude that is left by the sides that all the rays pass through
	least     float64 // the amplitude that is not worth following
	hurdles   []hurdle
}

func (f *fan) reset(low, high, least float64) *fan {
	f.low, f.high, f.least, f.common, f.hurdles = low, high, least, 1, f.hurdles[:0]
	return f
}

func (f *fan) spent() bool { return f.common <= f.least }

// meet takes in what stands between two heights at a share of the way.
func (f *fan) meet(share, bottom, top, transmission float64) {
	switch low, high := f.low*share, f.high*share; {
	case bottom <= low && top >= high:
		f.common *= transmission
	case bottom <= high && top >= low:
		f.hurdles = append(f.hurdles, hurdle{bottom / share, top / share, transmission})
	}
}

// passing returns the one-way amplitude of the ray to one height.
func (f *fan) passing(z float64) float64 {
	left := f.common
	for _, h := range f.hurdles {
		if z >= h.low && z <= h.high {
			left *= h.transmission
		}
	}
	return left
}

// cast gives a fan the sides between a point near the centre and another, which
// ends a share of the fan's whole way. It reports whether anything gets through.
func (h *horizon) cast(f *fan, from, to Point, share float64) bool {
	way := to.minus(h.centre)
	length := way.norm() + leeway
	for _, s := range h.sectors[sector(way)] {
		if s.distance > length {
			break
		}
		if at, ok := s.crossing(from, to); ok {
			f.meet(at*share, s.bottom, s.top, s.wall.Transmission)
			if f.spent() {
				return false
			}
		}
	}
	return true
}

// bounce casts a fan from the centre to a place by way of a mirror, whose
// amplitude it counts in, without the sign. It reports whether anything gets through.
func (h *horizon) bounce(f *fan, mirror *side, to Point, wavelength float64) bool {
	source := mirror.image(h.centre)
	share, ok := mirror.crossing(source, to)
	if !ok {
		return false
	}
	way := to.minus(source)
	at, cos := source.step(way, share), math.Abs(mirror.offset(h.centre))/(share*way.norm())
	f.common *= mirror.wall.reflection(cos) * mirror.filled(cos, wavelength*share*(1-share)*way.norm())
	// Rays that miss the mirror, above or below, are lost.
	f.meet(share, mirror.top, math.Inf(1), 0)
	f.meet(share, math.Inf(-1), mirror.bottom, 0)
	if f.spent() || !h.cast(f, h.centre, at, share) {
		return false
	}
	furthest := max(at.minus(h.centre).norm(), to.minus(h.centre).norm())
	for _, s := range h.sides {
		if s.distance > furthest {
			break
		}
		if rest, ok := s.crossing(at, to); ok {
			f.meet(share+rest*(1-share), s.bottom, s.top, s.wall.Transmission)
			if f.spent() {
				return false
			}
		}
	}
	return true
}
