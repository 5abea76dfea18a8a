package mapping

import (
	"math"

	"rosar/internal/sar/occupancy"
)

// Grid is a fused map, along the axes of the odometry frame.
type Grid struct {
	Cells            []int8 // cell (x, y) is Cells[y*Width+x], with the values of package occupancy
	Width, Height    int
	Resolution       float64 // metres
	OriginX, OriginY float64 // the outer corner of cell (0, 0), in metres
}

// Index returns the place in Cells of a point, or -1 if it is off the grid.
func (g *Grid) Index(x, y float64) int {
	col, row := math.Floor((x-g.OriginX)/g.Resolution), math.Floor((y-g.OriginY)/g.Resolution)
	if col >= 0 && col < float64(g.Width) && row >= 0 && row < float64(g.Height) {
		return int(row)*g.Width + int(col)
	}
	return -1
}

// At returns the value of the cell that holds a point.
func (g *Grid) At(x, y float64) int8 {
	if i := g.Index(x, y); i >= 0 {
		return g.Cells[i]
	}
	return occupancy.Unknown
}

// Centre returns the middle of Cells[i], in metres.
func (g *Grid) Centre(i int) (x, y float64) {
	return g.OriginX + (float64(i%g.Width)+0.5)*g.Resolution, g.OriginY + (float64(i/g.Width)+0.5)*g.Resolution
}
