package occupancy

import (
	"cmp"
	"math"
	"slices"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// hit is a return: a pixel above every threshold that is a peak in range.
// Taking only those keeps a surface one cell thick however strong it is.
type hit struct {
	row, col int
	rangeM   float32 // interpolated between rows
	power    float32
}

// usualHits is more than a cluttered room has, so that lists seldom grow.
const usualHits = 4096

// detector lists the returns of an image.
type detector struct {
	plane     *plane
	blind     float32 // metres from the axis
	footprint footprint
	hull      float32 // the footprint's radius
	multipath float32 // Options.MultipathBelow as a ratio
	focus     focus
	exponent  float64

	surelyDirect float32 // the power above which a return is not taken for multipath
	hits         []hit
	blurred      []hit
	tooClose     []hit // off the rover, but in the blind zone
}

func newDetector(p *plane, rig sensor.Rig, opts Options) *detector {
	f := footprint(slices.Clone(opts.Footprint))
	return &detector{
		hits: make([]hit, 0, usualHits), blurred: make([]hit, 0, usualHits),
		plane: p, blind: float32(rig.Radius + opts.BlindZone), footprint: f, hull: float32(f.radius()),
		multipath: ratio(-opts.MultipathBelow), focus: newFocus(firstNull(rig, p.Grid)), exponent: opts.RangeExponent,
	}
}

func (d *detector) find(f *cfar, l *lobes, c *coverage) {
	p := d.plane
	d.hits, d.tooClose, d.surelyDirect = d.hits[:0], d.tooClose[:0], 0
	// The first and last rows cannot be told from the slope of something outside.
	for r := 1; r < p.Rows-1; r++ {
		lowest := f.lowest(r)
		inner, power, outer := p.row(r-1), p.row(r), p.row(r+1)
		for t, peak := range p.peaks(r) {
			if peak <= lowest {
				continue
			}
			if peak <= f.threshold(r, t) {
				continue
			}
			threshold := f.fullThreshold(r, t)
			for col := t * tileCols; col < min((t+1)*tileCols, p.Cols); col++ {
				v := power[col]
				if v > threshold && v >= inner[col] && v > outer[col] && !c.blind[col] && !l.explain(r, col, v) {
					shift, _ := summit(inner[col], v, outer[col])
					d.add(hit{r, col, float32(p.Range(r) + shift*p.RangeStep), v})
				}
			}
		}
	}
}

func (d *detector) add(h hit) {
	if h.rangeM <= d.hull {
		sin, cos := math.Sincos(d.plane.Azimuth(h.col))
		if d.footprint.contains(float64(h.rangeM)*cos, float64(h.rangeM)*sin) {
			return
		}
	}
	if h.rangeM < d.blind {
		d.tooClose = append(d.tooClose, h)
		return
	}
	d.hits, d.surelyDirect = append(d.hits, h), max(d.surelyDirect, d.multipath*h.power)
}

// setAsideBlurred moves the weak returns that are out of focus to d.blurred.
func (d *detector) setAsideBlurred(img *polar.Image) {
	sharp := d.hits[:0]
	d.blurred = d.blurred[:0]
	for _, h := range d.hits {
		if h.power < d.surelyDirect && d.focus.blurred(img, h.row, h.col) {
			d.blurred = append(d.blurred, h)
		} else {
			sharp = append(sharp, h)
		}
	}
	d.hits = sharp
}

// dropHidden forgets the weak returns behind walls. They are mostly the images
// of other things, in a wall that is partly a mirror.
func (d *detector) dropHidden(h *horizon) {
	d.hits = slices.DeleteFunc(d.hits, func(hit hit) bool { return hit.power < d.surelyDirect && h.hides(hit) })
}

// points appends the hits that are also peaks in azimuth.
func (d *detector) points(dst []Point) []Point {
	p := d.plane
	for _, h := range d.hits {
		before, after := p.at(h.row, h.col-1), p.at(h.row, h.col+1)
		if h.power < before || h.power <= after {
			continue
		}
		shift, across := summit(before, h.power, after)
		_, along := summit(p.at(h.row-1, h.col), h.power, p.at(h.row+1, h.col))
		sin, cos := math.Sincos((float64(h.col) + shift) * p.AzimuthStep())
		r := float64(h.rangeM)
		level := 10*math.Log10(float64(h.power)*across*along) + 10*d.exponent*math.Log10(r)
		dst = append(dst, Point{X: float32(r * cos), Y: float32(r * sin), Intensity: float32(level)})
	}
	slices.SortFunc(dst, func(a, b Point) int { return cmp.Compare(b.Intensity, a.Intensity) })
	return dst
}

// summit fits a parabola to the amplitudes of a peak and its two neighbours,
// given as powers. It returns the top's offset in pixels and its power over the peak's.
func summit(before, peak, after float32) (shift, gain float64) {
	shift, top, _ := stats.Vertex(math.Sqrt(float64(before/peak)), 1, math.Sqrt(float64(after/peak)))
	return shift, top * top
}
