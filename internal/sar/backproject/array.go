package backproject

import (
	"math"

	"rosar/internal/dsp/vec"
	"rosar/internal/sar/sweep"
)

const (
	// weightsBand is how fast a sample's weight usually changes with direction, as radians of phase for each radian.
	weightsBand = 4
	// splineBand is where the spectrum of one line's B-spline has fallen to -20 dB, in radians for each step of the lattice.
	splineBand = 4
	// closest is the distance from an array or from the origin, in arm lengths, within which the image need not be accurate.
	closest = 2
)

// array is the geometry of a leaf or a branch.
type array struct {
	x, y      float64 // its centre
	low, high float64 // the directions in which it counts
	// Over those directions, the most that a sample lies from the centre across the line of sight,
	// and that the centre lies from the origin across that line and along it. In metres.
	halfLength, across, along float64
	// The centre's place across the lines of sight at low and at high.
	acrossLow, acrossHigh float64
	distance              float64 // of the centre from the origin
}

func newArray(samples []sample, low, high float64) array {
	const directions = 9
	bounds := noBox.with(samples)
	a := array{x: (bounds.left + bounds.right) / 2, y: (bounds.bottom + bounds.top) / 2, low: low, high: high, along: math.Inf(-1)}
	a.distance = math.Hypot(a.x, a.y)
	for i := range directions {
		sin, cos := math.Sincos(low + (high-low)*float64(i)/(directions-1))
		for _, s := range samples {
			if offset := math.Abs((s.y-a.y)*cos - (s.x-a.x)*sin); offset > a.halfLength {
				a.halfLength = offset
			}
		}
		a.acrossHigh = a.y*cos - a.x*sin
		if i == 0 {
			a.acrossLow = a.acrossHigh
		}
		a.across, a.along = max(a.across, math.Abs(a.acrossHigh)), max(a.along, a.x*cos+a.y*sin)
	}
	return a
}

func (a *array) direction() float64 { return (a.low + a.high) / 2 }

// ranges returns those of the first and last rows of a band.
func (im *Imager) ranges(band int) (near, far float64) {
	return im.grid.Range(band * vec.Lanes), im.grid.Range((band+1)*vec.Lanes - 1)
}

// support returns the bearings at which an array sees a band of rows.
func (im *Imager) support(a *array, band int) extent {
	near, far := im.ranges(band)
	if near > a.distance {
		// A line of sight crosses each row once, at a bearing that differs from its direction by the parallax.
		return im.circle.between(a.low+math.Asin(min(a.acrossLow/near, a.acrossLow/far)),
			a.high+math.Asin(max(a.acrossHigh/near, a.acrossHigh/far)))
	}
	if far < a.distance && math.Abs(sweep.Diff(math.Atan2(-a.y, -a.x), a.direction())) > (a.high-a.low)/2+math.Asin(far/a.distance) {
		return nowhere
	}
	return im.circle.between(a.direction()-math.Pi, a.direction()+math.Pi)
}

// beamBand returns how fast an array's response turns with direction, in radians for each radian. Where a short array's
// aperture doubles back, its weights may change from one line of the lattice to the next, and are then what turns fastest.
func (im *Imager) beamBand(a *array) float64 {
	return max(2*im.ranging.wavenumber*a.halfLength+weightsBand, splineBand/im.weights.Step)
}

// bandwidth bounds how fast an array's sub-image turns along the rows of a band, in radians for each radian of bearing.
// A step along a row changes the direction from the array, and also the distance, which moves the echo's envelope.
func (im *Imager) bandwidth(a *array, band int) float64 {
	near, far := im.ranges(band)
	least := closest * im.rig.Radius
	turning := max(1, far/max(least, a.distance-far))
	if near > a.distance {
		distance := math.Sqrt(near*near-a.distance*a.distance+a.along*a.along) - a.along
		turning = max(1, 1+a.along/max(least, distance))
	}
	return turning*im.beamBand(a) + im.ranging.envelope*min(far, a.across)
}

// squaredDistance returns that from an array's centre to the rows of a band, in units of which a metre has scale.
func (im *Imager) squaredDistance(a *array, up float64, band int, scale float64) (w vec.Wave) {
	for l := range vec.Lanes {
		r := im.grid.Range(band*vec.Lanes + l)
		w.Mean[l] = float32(scale * scale * (r*r + a.x*a.x + a.y*a.y + up*up))
		w.Cos[l], w.Sin[l] = float32(-2*scale*scale*r*a.x), float32(-2*scale*scale*r*a.y)
	}
	return w
}
