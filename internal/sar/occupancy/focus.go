package occupancy

import (
	"math"

	"rosar/internal/sar/polar"
)

// smooth is the correlation along a row above which a return is out of focus.
const smooth = 0.8

// focus tells a surface or reflector from the ghost of a path that bounced off
// a mirror on one leg only. Such a path fits no place in the image, and is drawn
// as a smooth streak. A point is one beam wide, and a rough wall speckles as finely.
type focus struct {
	lag, reach int // columns
}

// newFocus takes the distance in columns to the beam's first null.
func newFocus(null float64) focus {
	return focus{lag: max(1, int(math.Round(1.5*null))), reach: int(math.Round(3 * null))}
}

// blurred reports whether the image hardly changes from beam to beam about a pixel.
func (f focus) blurred(img *polar.Image, row, col int) bool {
	pixels := img.Row(row)
	var re, im, before, after float32
	for c := col - f.reach - f.lag/2; c <= col+f.reach-f.lag/2; c++ {
		a, b := pixels[wrap(c, img.Cols)], pixels[wrap(c+f.lag, img.Cols)]
		re, im = re+real(a)*real(b)+imag(a)*imag(b), im+real(a)*imag(b)-imag(a)*real(b)
		before, after = before+real(a)*real(a)+imag(a)*imag(a), after+real(b)*real(b)+imag(b)*imag(b)
	}
	return (re/before)*(re/after)+(im/before)*(im/after) > smooth*smooth
}
