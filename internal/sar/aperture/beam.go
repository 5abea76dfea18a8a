package aperture

import (
	"math"

	"rosar/internal/sar/sensor"
)

const (
	// beamPower is the power of the cosine that fits the IWR6843ISK's two-way amplitude in TI's chamber plots.
	beamPower = 2.3
	// widest is the angle from boresight, in radians, beyond which samples are not used. The gain there is -14 dB.
	widest = math.Pi / 3
	// narrowest bounds the lattice, whose step follows the beam.
	narrowest = math.Pi / 180
)

// curve is a function on 0 to 1, tabulated for linear interpolation.
type curve [curveSteps + 2]float32

const curveSteps = 256

func tabulate(f func(x float64) float64) *curve {
	var c curve
	for i := range c {
		c[i] = float32(f(min(1, float64(i)/curveSteps)))
	}
	return &c
}

func (c *curve) at(x float32) float32 {
	x *= curveSteps
	i := int(x)
	return c[i] + (x-float32(i))*(c[i+1]-c[i])
}

// taper is the illumination from one end of an aperture to the other. Its first sidelobe is -40 dB, and it is under
// -55 dB from six beam widths. No taper of the family that is narrower keeps both.
var taper = tabulate(func(x float64) float64 {
	s := math.Sin(math.Pi * x)
	return 0.4*s + 0.6*s*s*s
})

// widthBySpread is the taper's -3 dB beam width times the deviation of its places, in wavelengths.
const widthBySpread = 0.131

// beamOf returns the angle from boresight within which samples are used, and the gain by the cosine of that angle.
func beamOf(b sensor.Beam) (half float64, gain *curve) {
	if b.FlatWidth > 0 {
		return min(widest, max(narrowest, b.FlatWidth/2)), tabulate(func(float64) float64 { return 1 })
	}
	return widest, tabulate(func(cos float64) float64 { return math.Pow(cos, beamPower) })
}
