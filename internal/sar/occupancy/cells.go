package occupancy

import (
	"math"
	"math/bits"

	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// The values of a cell, as in nav_msgs/OccupancyGrid.
const (
	Unknown  int8 = -1
	Free     int8 = 0
	Occupied int8 = 100
)

// MaxMapSize is the most cells along a side of a map.
const MaxMapSize = 4000

// Map is a square grid whose middle cell is centred on the rotation axis.
type Map struct {
	Cells      []int8  // cell (x, y) is Cells[y*Size+x]
	Size       int     // cells along a side
	Resolution float64 // metres
	Origin     float64 // x and y of the outer corner of cell (0, 0), in metres
}

// Index returns the place in Cells of a point, or -1 if it is off the map.
func (m Map) Index(x, y float64) int {
	col, row := math.Floor((x-m.Origin)/m.Resolution), math.Floor((y-m.Origin)/m.Resolution)
	if size := float64(m.Size); col >= 0 && col < size && row >= 0 && row < size {
		return int(row)*m.Size + int(col)
	}
	return -1
}

// At returns the value of the cell that holds a point.
func (m Map) At(x, y float64) int8 {
	if i := m.Index(x, y); i >= 0 {
		return m.Cells[i]
	}
	return Unknown
}

// Centre returns the middle of Cells[i], in metres.
func (m Map) Centre(i int) (x, y float64) {
	return m.Origin + (float64(i%m.Size)+0.5)*m.Resolution, m.Origin + (float64(i/m.Size)+0.5)*m.Resolution
}

// sight is what must be free for a cell to be.
type sight struct {
	reach float32 // to its far side, in metres; +Inf if it is never free
	entry int32   // of cells.least
}

// cells fills the map.
type cells struct {
	Map
	cols   int
	sights []sight
	// least[k*cols+c] is the shortest free range among the 2^k columns from c on.
	least []float32
}

func newCells(grid polar.Grid, rig sensor.Rig, opts Options) *cells {
	size := 2*int(math.Ceil(lastRange(grid)/opts.Resolution)) + 1
	c := &cells{
		Map:  Map{Cells: make([]int8, size*size), Size: size, Resolution: opts.Resolution, Origin: -float64(size) * opts.Resolution / 2},
		cols: grid.Cols, sights: make([]sight, size*size),
	}
	rover, levels := footprint(opts.Footprint), 1
	hull := rover.radius()
	for i := range c.sights {
		x, y := c.Centre(i)
		r := math.Sqrt(x*x + y*y)
		if r < rig.Radius+opts.BlindZone || r > lastRange(grid) || r <= hull && rover.contains(x, y) {
			c.sights[i].reach = nothing
			continue
		}
		across := min(math.Ceil(opts.Resolution/r/grid.AzimuthStep()), float64(grid.Cols))
		level := bits.Len(uint(across))
		from := int(math.Round(math.Atan2(y, x)/grid.AzimuthStep() - float64(int(1)<<level-1)/2))
		c.sights[i] = sight{float32(r + opts.Resolution*math.Sqrt2/2), int32(level*grid.Cols + wrap(from, grid.Cols))}
		levels = max(levels, level+1)
	}
	c.least = make([]float32, levels*grid.Cols)
	return c
}

func (c *cells) mark(h *horizon, hits []hit) {
	copy(c.least, h.free)
	for at, span := c.cols, 1; at < len(c.least); at, span = at+c.cols, 2*span {
		below := c.least[at-c.cols : at]
		for col, r := range below {
			c.least[at+col] = min(r, below[wrap(col+span, c.cols)])
		}
	}
	values := c.Cells[:len(c.sights)]
	for i, s := range c.sights {
		value := Unknown
		if s.reach < c.least[s.entry] {
			value = Free
		}
		values[i] = value
	}
	occupy := func(col int, rangeM float32) {
		c.Cells[c.Index(float64(rangeM*h.cos[col]), float64(rangeM*h.sin[col]))] = Occupied
	}
	for _, hit := range hits {
		occupy(hit.col, hit.rangeM)
	}
	for col, bridged := range h.bridged {
		if bridged && h.free[col] > 0 {
			occupy(col, h.first[col])
		}
	}
}
