package report

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/polar"
)

// The colour scale reaches from the strongest pixel down to the background,
// within these limits in dB.
const (
	leastSpan = 30
	mostSpan  = 60
)

// Raster is a polar image seen from above, with x to the right and y up.
type Raster struct {
	*image.Paletted
	Reach   float64 // metres from the centre to each edge
	FloorDB float64 // level of the darkest colour; the brightest is 0 dB
}

// NewRaster draws img on a square of size pixels a side. A pixel shows the
// strongest of the polar pixels in it, so that no narrow peak is missed.
func NewRaster(img *polar.Image, size int) Raster {
	reach := img.Range(img.Rows-1) + img.RangeStep/2
	power := pool(img, size, reach)
	peak, floor := float64(slices.Max(power)), -float64(mostSpan)
	if background := typical(power); background > 0 {
		floor = min(-leastSpan, max(floor, 5*math.Ceil(2*math.Log10(background/peak))))
	}

	colours := color.Palette(colourScale(floor).Palette(256).Colors())
	out := image.NewPaletted(image.Rect(0, 0, size, size), colours)
	for i, p := range power {
		if p > 0 {
			out.Pix[i] = uint8(255 * max(0, 1-10*math.Log10(float64(p)/peak)/floor))
		}
	}
	return Raster{Paletted: out, Reach: reach, FloorDB: floor}
}

func colourScale(floorDB float64) palette.ColorMap {
	scale := moreland.ExtendedBlackBody()
	scale.SetMin(floorDB)
	scale.SetMax(0)
	return scale
}

// pool returns the power at each pixel of the square, top row first.
func pool(img *polar.Image, size int, reach float64) []float32 {
	power := make([]float32, size*size)
	scale := float64(size) / (2 * reach)
	norm := func(p complex64) float32 { return real(p)*real(p) + imag(p)*imag(p) }

	// Where polar pixels are the larger, each fills several.
	for i := range power {
		x, y := (float64(i%size)+0.5)/scale-reach, reach-(float64(i/size)+0.5)/scale
		if row := int(math.Round((math.Hypot(x, y) - img.RangeStart) / img.RangeStep)); row >= 0 && row < img.Rows {
			col := int(math.Round(math.Atan2(y, x)/img.AzimuthStep())) + img.Cols
			power[i] = norm(img.Row(row)[col%img.Cols])
		}
	}
	// Where they are the smaller, several share one.
	for col := range img.Cols {
		sin, cos := math.Sincos(img.Azimuth(col))
		for row := range img.Rows {
			r := img.Range(row)
			i := int((reach-r*sin)*scale)*size + int((reach+r*cos)*scale)
			power[i] = max(power[i], norm(img.Pixels[row*img.Cols+col]))
		}
	}
	return power
}

// typical returns the median of a sample of the positive values, or 0.
func typical(values []float32) float64 {
	const stride = 37
	var sample []float32
	for i := 0; i < len(values); i += stride {
		if values[i] > 0 {
			sample = append(sample, values[i])
		}
	}
	return float64(stats.Median(sample))
}
