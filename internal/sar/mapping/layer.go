package mapping

import (
	"image"
	"math"
)

// layer is a raster laid over the odometry frame.
type layer[T any] struct {
	tiles[T]
	side float64 // of a cell, in metres
}

func (l *layer[T]) cellOf(at complex128) image.Point {
	return image.Pt(int(math.Floor(real(at)/l.side)), int(math.Floor(imag(at)/l.side)))
}

func (l *layer[T]) middle(cell image.Point) complex128 {
	return complex((float64(cell.X)+0.5)*l.side, (float64(cell.Y)+0.5)*l.side)
}

// centre returns the middle of a tile's cell.
func (l *layer[T]) centre(key image.Point, i int) complex128 {
	return l.middle(key.Mul(tileSide).Add(image.Pt(i%tileSide, i/tileSide)))
}
