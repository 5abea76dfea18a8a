package imaging

import (
	"errors"
	"fmt"
	"math"

	"rosar/internal/dsp/fft"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// DefaultReach is the share of the wrap range that is imaged by default.
const DefaultReach = 0.96

// Limits on what one imager may need.
const (
	maxPixels      = 1 << 26
	maxCols        = 1 << 17
	maxMatrixBytes = 2 << 30
)

// ErrTooLarge is returned for a rig and range that need too much memory.
var ErrTooLarge = errors.New("the image is too large")

// GridFor returns the grid of every method for a rig, out to maxRange metres,
// or to the default if that is 0. It starts just outside the arm, and
// oversamples range twice and azimuth at least twice.
func GridFor(rig sensor.Rig, maxRange float64) (polar.Grid, error) {
	if err := rig.Validate(); err != nil {
		return polar.Grid{}, err
	}
	wrap := rig.Waveform.WrapRange()
	g := polar.Grid{RangeStep: rig.Waveform.Resolution() / 2}
	// Closer in, the ends of a flat beam lie behind the antenna. Wider beams are
	// cut short there instead, so as not to lose the near range.
	g.RangeStart = max(rig.Radius+g.RangeStep, rig.Radius/math.Cos(min(rig.Beam.FlatWidth, math.Pi/3)/2))
	if maxRange == 0 {
		maxRange = DefaultReach * wrap
	}
	switch {
	case g.RangeStart > wrap:
		return polar.Grid{}, fmt.Errorf("the chirp reaches only %.3g m, not past the %.3g m arm: lower its slope or raise its sample rate",
			wrap, rig.Radius)
	case !(maxRange >= g.RangeStart && maxRange <= wrap):
		return polar.Grid{}, fmt.Errorf("maximum range %g m is outside %.4g m (the end of the arm) to %.4g m (where this chirp's ranges wrap)",
			maxRange, g.RangeStart, wrap)
	}
	g.Rows = int((maxRange-g.RangeStart)/g.RangeStep+1e-9) + 1
	cols := max(4*echoBand(rig), 2.5*beamBand(rig))
	if cols > maxCols || cols*float64(g.Rows) > maxPixels {
		return polar.Grid{}, fmt.Errorf("%w: %d by %.0f pixels, where the limit is %d columns and %d million pixels; "+
			"lower the maximum range, and check the arm radius",
			ErrTooLarge, g.Rows, cols, maxCols, maxPixels/1_000_000)
	}
	g.Cols = fft.Size(int(math.Ceil(cols)))
	// With a multiple of three, evenly spaced chirps fall exactly on the edge of a
	// 60° or 120° beam, where rounding errors decide whether they count.
	for rig.Beam.FlatWidth > 0 && g.Cols%3 == 0 {
		g.Cols = fft.Size(g.Cols + 1)
	}
	return g, nil
}

// echoBand returns the fastest that an echo's phase can turn, in radians for
// each radian of the arm: 2·k·r at the top of the chirp.
func echoBand(rig sensor.Rig) float64 {
	radius := rig.Radius
	for _, c := range rig.Channels {
		radius = max(radius, placeOf(rig, c).radius)
	}
	return 2 * rig.Waveform.Wavenumber(float64(rig.Waveform.Samples-1)) * radius
}

// beamBand returns the highest harmonic that matters under the cosine beam.
// Past echoBand the spectrum dies like an Airy function, whose width goes with
// the cube root, and then like the beam's kink at the horizon.
func beamBand(rig sensor.Rig) float64 {
	band := echoBand(rig)
	return band + max(56, 8*math.Cbrt(band))
}
