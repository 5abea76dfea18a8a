package backproject

import (
	"math"
	"slices"

	"rosar/internal/sar/polar"
)

// lookStep is about the angle between looks, in radians.
const lookStep = math.Pi / 180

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
	im.lookStep = im.weights.Step / float64(steps)
	im.rays = im.rays[:0]
	for _, l := range looks[1:] {
		sin, cos := math.Sincos(l.Direction)
		im.rays = append(im.rays, ray{across: l.Y*cos - l.X*sin, along: l.X*cos + l.Y*sin})
	}
	if len(im.antennas) > 0 && im.antennas[len(im.antennas)-1].Heading < im.antennas[0].Heading {
		slices.Reverse(looks[1:])
		slices.Reverse(im.rays)
	}
	im.sight.Looks = looks
}

// ray is where a look starts, across its direction and along it.
type ray struct{ across, along float64 }

// indexLooks finds the look of each column of a band: the one whose line crosses the band's middle there.
func (im *Imager) indexLooks(band int) {
	near, far := im.ranges(band)
	radius, cols := (near+far)/2, im.grid.Cols
	index, order := im.sight.Index[band*cols:][:cols], im.circle.order[wrap(im.firstCol, cols):][:cols]
	clear(index)
	// A line from outside the circle crosses it on the way in as well.
	for _, side := range [2]float64{-1, 1} {
		before := math.NaN()
		for i, r := range im.rays {
			look := &im.sight.Looks[i+1]
			col := (look.Direction+im.parallax(r, radius, side))/im.grid.AzimuthStep() - float64(im.firstCol)
			if !math.IsNaN(col+before) && math.Abs(look.Direction-im.sight.Looks[i].Direction) < 1.5*im.lookStep {
				for c := max(0, int(math.Ceil(min(before, col)))); c < cols && float64(c) <= max(before, col); c++ {
					index[order[c]] = uint16(i + 1)
					if math.Abs(float64(c)-before) < math.Abs(float64(c)-col) {
						index[order[c]] = uint16(i)
					}
				}
			}
			before = col
		}
	}
}

// parallax returns the bearing, less its own direction, at which a ray leaves a circle about the origin (side 1) or enters it
// (side -1). It is NaN if the ray does not, if that is out of range, or if part of the aperture belongs to another pass there.
func (im *Imager) parallax(r ray, radius, side float64) float64 {
	ahead := side * math.Sqrt(radius*radius-r.across*r.across)
	if distance := ahead - r.along; !(distance > 0 && distance < im.gate.reach-im.gate.ramp) {
		return math.NaN()
	}
	if angle := math.Atan2(r.across, ahead); math.Abs(angle) < math.Pi-im.weights.Half {
		return angle
	}
	return math.NaN()
}
