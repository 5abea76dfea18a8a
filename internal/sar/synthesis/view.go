package synthesis

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/weights"
)

// DenseGridDeg is the widest step between the bearings at which a pattern is verified.
const DenseGridDeg = 0.01

// view is how an array sees points at one range. The steering vector depends
// only on the angle between phase centre and point, and the grid of bearings
// divides the phase centres' step, so one table serves every bearing.
type view struct {
	oversample int     // grid steps from one phase centre to the next
	step       float64 // of the grid, in degrees
	// echo[i] is g·exp(j·2·k·d) for a point i grid steps from the phase centre.
	// It ends where the beam does.
	echo []complex128
}

func newView(a weights.Array, rangeM float64) *view {
	v := &view{oversample: int(math.Ceil(360/DenseGridDeg/float64(a.Elements) - 1e-9))}
	v.step = 360 / float64(a.Elements*v.oversample)
	v.echo = make([]complex128, 0, a.Elements*v.oversample/4+1)
	for i := 0; ; i++ {
		distance, gain := a.Look(rangeM, float64(i)*v.step*math.Pi/180)
		if gain == 0 {
			return v
		}
		v.echo = append(v.echo, cmplx.Rect(gain, 2*a.Wavenumber*(distance-rangeM)))
	}
}

// narrowed returns the view under the beam's gain raised to a power.
func (v *view) narrowed(exponent float64) *view {
	narrow := &view{oversample: v.oversample, step: v.step, echo: make([]complex128, len(v.echo))}
	for i, e := range v.echo {
		narrow.echo[i] = e * complex(math.Pow(stats.Power(e), (exponent-1)/2), 0)
	}
	return narrow
}

// visible returns the highest index of a phase centre that sees the pixel.
func (v *view) visible() int { return (len(v.echo) - 1) / v.oversample }

// bearing returns the first grid point at or beyond an angle in degrees.
func (v *view) bearing(degrees float64) int { return int(math.Ceil(degrees/v.step - 1e-6)) }

func (v *view) at(steps int) complex128 {
	steps = max(steps, -steps)
	if steps < len(v.echo) {
		return v.echo[steps]
	}
	return 0
}

// gainOn returns the norm of the steering vector on a support, which no weights
// of norm 1 there can exceed.
func (v *view) gainOn(support []int) float64 {
	sum := 0.0
	for _, index := range support {
		sum += copies(index) * stats.Power(v.at(index*v.oversample))
	}
	return math.Sqrt(sum)
}

// matched returns exp(-j·2·k·d) for a phase centre, or 0 if it is blind.
func (v *view) matched(index int) complex128 {
	e := v.at(index * v.oversample)
	if e == 0 {
		return 0
	}
	return cmplx.Conj(e) * complex(1/math.Sqrt(stats.Power(e)), 0)
}

// steering returns what a taper of 1 at ±index adds to the pixel for a unit
// point that lies bearing grid steps from it.
func (v *view) steering(index, bearing int) complex128 {
	sum := v.at(bearing - index*v.oversample)
	if index > 0 {
		sum += v.at(bearing + index*v.oversample)
	}
	return sum * v.matched(index)
}

// pattern returns the paper's F from bearing 0 to the last that any of t's
// phase centres sees, reusing dst. F is even, and zero beyond.
func (v *view) pattern(dst []complex128, t taper) []complex128 {
	length := len(v.echo) + t.index[len(t.index)-1]*v.oversample
	dst = append(dst[:0], make([]complex128, length)...)
	for i, index := range t.index {
		w, centre := t.value[i]*v.matched(index), index*v.oversample
		if w == 0 {
			continue
		}
		for p := range centre {
			dst[p] += w * v.echo[centre-p]
		}
		addScaled(dst[centre:], w, v.echo)
		if index > 0 {
			addScaled(dst, w, v.echo[centre:])
		}
	}
	return dst
}

func addScaled(dst []complex128, scale complex128, src []complex128) {
	cmplxs.AddScaled(dst[:len(src)], scale, src)
}
