package backproject

import (
	"math"
	"slices"

	"rosar/internal/sar/polar"
)

const (
	// lookStep is about the angle between looks, in radians.
	lookStep = math.Pi / 180
	// smallSlope is that below which three terms of the arc tangent's series are good to a tenth of lookStep.
	smallSlope = 0.5
)

// listLooks interpolates the looks of the lattice's lines.
func (im *Imager) listLooks() {
	lines := im.weights.Lines
	looks := append(im.sight.Looks[:0], polar.Look{})
	steps := int(math.Ceil(im.weights.Step / lookStep))
	for j := 0; j+1 < len(lines) && len(looks)+steps <= math.MaxUint16; j++ {
		a, b := lines[j].Look, lines[j+1].Look
		if a.Width == 0 || b.Width == 0 {
			continue
		}
		blind := 0.0
		for n := min(lines[j].First, lines[j+1].First); n < max(lines[j].End, lines[j+1].End); n++ {
			blind = max(blind, im.chirps[n].blind)
		}
		for i := range steps {
			t := float64(i) / float64(steps)
			mix := func(from, to float64) float64 { return from + t*(to-from) }
			looks = append(looks, polar.Look{
				X: mix(a.X, b.X), Y: mix(a.Y, b.Y), Direction: mix(a.Direction, b.Direction), Age: mix(a.Age, b.Age),
				Width: mix(a.Width, b.Width), Noise: mix(a.Noise, b.Noise), Pedestal: mix(a.Pedestal, b.Pedestal), Blind: blind,
			})
		}
	}
	if len(im.antennas) > 0 && im.antennas[len(im.antennas)-1].Heading < im.antennas[0].Heading {
		slices.Reverse(looks[1:])
	}
	im.sight.Looks, im.rays, im.outermost = looks, im.rays[:0], 0
	for i, l := range looks[1:] {
		sin, cos := math.Sincos(l.Direction)
		follows := math.Abs(l.Direction-looks[i].Direction) < 1.5*im.weights.Step/float64(steps)
		im.rays = append(im.rays, ray{across: l.Y*cos - l.X*sin, along: l.X*cos + l.Y*sin, follows: follows})
		im.outermost = max(im.outermost, math.Sqrt(l.X*l.X+l.Y*l.Y))
	}
}

// ray is a look in the terms that finding its columns needs.
type ray struct {
	across, along float64 // where it starts, against its own direction
	follows       bool    // no direction is missing between the look before and this one
}

// indexLooks finds the look of each column of a band: the one whose line crosses the band's middle there.
// It overwrites scratch, which has an entry for each column.
func (im *Imager) indexLooks(band int, scratch []uint16) {
	near, far := im.ranges(band)
	radius, cols := (near+far)/2, im.grid.Cols
	perRadian, looks := float64(cols)/turn, im.sight.Looks
	fill := func(from, to float64, look int) {
		if from > to {
			from, to = to, from
		}
		for c, end := max(0, int(math.Ceil(from))), min(cols, int(math.Floor(to))+1); c < end; c++ {
			scratch[c] = uint16(look)
		}
	}
	clear(scratch)
	// A line from outside the circle crosses it on the way in as well.
	for _, side := range [2]float64{-1, 1} {
		if side < 0 && radius > im.outermost {
			continue
		}
		before := math.NaN()
		for i, r := range im.rays {
			col := (looks[i+1].Direction+im.parallax(r, radius, side))*perRadian - float64(im.firstCol)
			if middle := (before + col) / 2; !math.IsNaN(middle) && r.follows {
				fill(before, middle, i)
				fill(middle, col, i+1)
			}
			before = col
		}
	}
	index := im.sight.Index[band*cols:][:cols]
	n := copy(index[wrap(im.firstCol, cols):], scratch)
	copy(index, scratch[n:])
}

// parallax returns the bearing, less its own direction, at which a ray leaves a circle about the origin (side 1) or enters it
// (side -1). It is NaN if the ray does not, if that is out of range, or if part of the aperture belongs to another pass there.
func (im *Imager) parallax(r ray, radius, side float64) float64 {
	ahead := side * math.Sqrt(radius*radius-r.across*r.across)
	if distance := ahead - r.along; !(distance > 0 && distance < im.gate.reach-im.gate.ramp) {
		return math.NaN()
	}
	if t := r.across / ahead; side > 0 && math.Abs(t) < smallSlope {
		return t * (1 - t*t*(1.0/3-t*t/5))
	}
	if angle := math.Atan2(r.across, ahead); math.Abs(angle) < math.Pi-im.weights.Half {
		return angle
	}
	return math.NaN()
}
