package polar

import "math"

// Grid places the pixels of an image. Ranges are measured from the axis.
// Columns divide the whole circle evenly, counter-clockwise from +x.
type Grid struct {
	RangeStart float64 // metres
	RangeStep  float64 // metres
	Rows       int
	Cols       int
}

// Range returns the range of a row, in metres.
func (g Grid) Range(row int) float64 { return g.RangeStart + float64(row)*g.RangeStep }

// AzimuthStep returns the angle between columns, in radians.
func (g Grid) AzimuthStep() float64 { return 2 * math.Pi / float64(g.Cols) }

// Azimuth returns the bearing of a column, in radians.
func (g Grid) Azimuth(col int) float64 { return float64(col) * g.AzimuthStep() }

// Image is a complex polar image, stored row by row.
type Image struct {
	Grid
	Pixels []complex64
}

// New returns a black image.
func New(g Grid) *Image { return &Image{Grid: g, Pixels: make([]complex64, g.Rows*g.Cols)} }

// Row returns the pixels at one range. They share the image's memory.
func (im *Image) Row(row int) []complex64 { return im.Pixels[row*im.Cols : (row+1)*im.Cols] }
