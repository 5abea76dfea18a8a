package floorplan

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"rosar/internal/sar/pose"
)

// MaxCells is the size of the largest grid: 200 m square at 5 cm.
const MaxCells = 16 << 20

// Cell says what is at a place.
type Cell uint8

// The kinds of cell.
const (
	Unknown Cell = iota
	Free
	Occupied
)

// Grid is an occupancy grid.
type Grid struct {
	Width, Height int
	Cells         []Cell    // cell (x, y) is Cells[y*Width+x], and y runs up
	Resolution    float64   // metres
	Origin        pose.Pose // of the outer corner of cell (0, 0)
}

func (g *Grid) at(x, y int) Cell {
	if x < 0 || y < 0 || x >= g.Width || y >= g.Height {
		return Unknown
	}
	return g.Cells[y*g.Width+x]
}

// world converts from cells, counted from the grid's corner, to metres.
func (g *Grid) world(p r2.Vec) r2.Vec {
	x, y := g.Origin.Apply(p.X*g.Resolution, p.Y*g.Resolution)
	return r2.Vec{X: x, Y: y}
}

func (g *Grid) cell(p r2.Vec) (x, y int) {
	u, v := g.Origin.Inverse().Apply(p.X, p.Y)
	return int(math.Floor(u / g.Resolution)), int(math.Floor(v / g.Resolution))
}

// roomy reports whether all is free in a square that reaches some metres from a cell.
func (g *Grid) roomy(x, y int, metres float64) bool {
	n := int(math.Ceil(metres / g.Resolution))
	for v := y - n; v <= y+n; v++ {
		for u := x - n; u <= x+n; u++ {
			if g.at(u, v) != Free {
				return false
			}
		}
	}
	return true
}

// Start returns a place for a rover: the map's origin if there is room, and
// otherwise the place with room that is nearest the middle of the walls.
func (g *Grid) Start() (r2.Vec, bool) {
	var middle r2.Vec
	var count float64
	for i, c := range g.Cells {
		if c == Occupied {
			count++
			middle = r2.Add(middle, r2.Scale(1/count, r2.Sub(r2.Vec{X: float64(i % g.Width), Y: float64(i / g.Width)}, middle)))
		}
	}
	for _, room := range []float64{0.6, 0.3} {
		if x, y := g.cell(r2.Vec{}); g.roomy(x, y, room) {
			return r2.Vec{}, true
		}
		var best r2.Vec
		nearest, stride := math.Inf(1), int(math.Ceil(room/2/g.Resolution))
		for y := 0; y < g.Height; y += stride {
			for x := 0; x < g.Width; x += stride {
				p := r2.Vec{X: float64(x) + 0.5, Y: float64(y) + 0.5}
				if d := r2.Norm2(r2.Sub(p, middle)); d < nearest && g.roomy(x, y, room) {
					best, nearest = p, d
				}
			}
		}
		if !math.IsInf(nearest, 1) {
			return g.world(best), true
		}
	}
	return r2.Vec{}, false
}

// Sweep frees all within some metres of a path that lies in the grid.
func (g *Grid) Sweep(path []r2.Vec, metres float64) {
	n := int(math.Ceil(metres / g.Resolution))
	for i, to := range path {
		from := path[max(i-1, 0)]
		steps := math.Ceil(r2.Norm(r2.Sub(to, from))/g.Resolution/2) + 1
		for step := 1.0; step <= steps; step++ {
			x, y := g.cell(r2.Add(from, r2.Scale(step/steps, r2.Sub(to, from))))
			for v := max(y-n, 0); v <= min(y+n, g.Height-1); v++ {
				for u := max(x-n, 0); u <= min(x+n, g.Width-1); u++ {
					if math.Hypot(float64(u-x), float64(v-y))*g.Resolution <= metres {
						g.Cells[v*g.Width+u] = Free
					}
				}
			}
		}
	}
}
