package occupancy

import (
	"fmt"
	"math"

	"rosar/internal/param"
)

const maxFootprintCorners = 64

// Options tunes detection and shapes the outputs. Declare describes each value.
type Options struct {
	FalseAlarmRate float64
	SidelobeMargin float64   // dB
	MultipathBelow float64   // dB
	BlindZone      float64   // metres from the antenna
	Footprint      []float64 // x0, y0, x1, y1, ... in metres; empty for none
	RangeExponent  float64

	Resolution float64 // metres
	Bridge     float64 // metres
	OpenRange  float64 // metres
	Cautious   bool
	Rays       int

	PictureSize int     // pixels
	PictureSpan float64 // dB
	PictureCut  float64 // dB
}

// DefaultOptions suits a small rover indoors.
func DefaultOptions() Options {
	return Options{
		FalseAlarmRate: 1e-6,
		SidelobeMargin: 3,
		MultipathBelow: 15,
		BlindZone:      0.2,
		Footprint:      []float64{0.3, 0.3, -0.3, 0.3, -0.3, -0.3, 0.3, -0.3},
		RangeExponent:  3,
		Resolution:     0.04,
		Bridge:         0.4,
		OpenRange:      4.5,
		Cautious:       true,
		Rays:           720,
		PictureSize:    512,
		PictureSpan:    30,
		PictureCut:     0,
	}
}

// setting is one number of Options with its parameter's name, meaning and range.
type setting[T int | float64] struct {
	value       *T
	name, about string
	lo, hi      float64
}

func (o *Options) floats() []setting[float64] {
	return []setting[float64]{
		{&o.FalseAlarmRate, "detect.false_alarm_rate", "Probability that noise alone makes one grid cell occupied in one rotation", 1e-12, 1e-2},
		{&o.SidelobeMargin, "detect.sidelobe_margin", "How far a return must exceed the sidelobes expected of stronger ones, dB", -20, 30},
		{&o.MultipathBelow, "detect.multipath_below",
			"A return this far below the strongest is taken for multipath if it is behind a wall or out of focus, dB", 0, 200},
		{&o.BlindZone, "detect.blind_zone", "Distance from the antenna within which nothing is mapped, m", 0, 10},
		{&o.RangeExponent, "detect.range_exponent",
			"The picture and the points' intensity are raised by range to this power: 4 levels points, 3 walls, 0 nothing", 0, 6},
		{&o.Resolution, "map.resolution", "Side of a grid cell, m", 0.01, 1},
		{&o.Bridge, "map.bridge", "Free space does not pass between returns closer together than this; keep it below the rover's width, m", 0, 2},
		{&o.OpenRange, "map.open_range", "How far a bearing without any return is called free, m", 0, 1000},
		{&o.PictureSpan, "picture.span", "Difference between the picture's white and black, dB", 6, 120},
		{&o.PictureCut, "picture.cut",
			"How much the picture dims all that is not near a return, such as noise and sidelobes; 0 shows the image as it is, dB", 0, 120},
	}
}

func (o *Options) ints() []setting[int] {
	return []setting[int]{
		{&o.Rays, "scan.rays", "Number of rays in a scan", 8, 16384},
		{&o.PictureSize, "picture.size", "Width and height of the picture, pixels", 16, 2048},
	}
}

// Declare binds the detect.*, map.*, scan.* and picture.* parameters to o.
func (o *Options) Declare(set *param.Set) {
	for _, s := range o.floats() {
		set.Float(s.value, s.name, s.about, param.Range(s.lo, s.hi), param.Live())
	}
	for _, s := range o.ints() {
		set.Int(s.value, s.name, s.about, param.Range(s.lo, s.hi), param.Live())
	}
	set.Bool(&o.Cautious, "map.cautious", "Near walls, call a bearing that ends on none clear only as far as a smooth obstacle would show",
		param.Live())
	set.Floats(&o.Footprint, "detect.footprint",
		"Outline of the rover as x0, y0, x1, y1, ... about the rotation axis; returns inside it are the rover's own, m",
		param.Range(-10, 10), param.Live())
}

// Validate reports the first value that is out of range.
func (o Options) Validate() error {
	if err := firstOutside(o.floats()); err != nil {
		return err
	}
	if err := firstOutside(o.ints()); err != nil {
		return err
	}
	if n := len(o.Footprint); n%2 != 0 || n > 0 && n < 6 || n > 2*maxFootprintCorners {
		return fmt.Errorf("detect.footprint has %d numbers; give x and y of 3 to %d corners", n, maxFootprintCorners)
	}
	for _, v := range o.Footprint {
		if !(math.Abs(v) <= 10) {
			return fmt.Errorf("detect.footprint holds %g; give metres, from -10 to 10", v)
		}
	}
	return nil
}

func firstOutside[T int | float64](settings []setting[T]) error {
	for _, s := range settings {
		if v := float64(*s.value); !(v >= s.lo && v <= s.hi) {
			return fmt.Errorf("%s is %g; it must be from %g to %g", s.name, v, s.lo, s.hi)
		}
	}
	return nil
}

// footprint is a polygon, as x0, y0, x1, y1, ...
type footprint []float64

func (f footprint) radius() (r float64) {
	for i := 0; i < len(f); i += 2 {
		r = max(r, math.Hypot(f[i], f[i+1]))
	}
	return r
}

func (f footprint) contains(x, y float64) (inside bool) {
	for i, j := 0, len(f)-2; i < len(f); i, j = i+2, i {
		if (f[i+1] > y) != (f[j+1] > y) && x < f[i]+(y-f[i+1])*(f[j]-f[i])/(f[j+1]-f[i+1]) {
			inside = !inside
		}
	}
	return inside
}
