package occupancy

import (
	"math"
	"slices"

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

// cells fills the map.
type cells struct {
	Map
	corners *raster
	rover   []int32 // the cells of the footprint and the blind zone
}

func newCells(grid polar.Grid, rig sensor.Rig, opts Options) *cells {
	size := 2*int(math.Ceil(lastRange(grid)/opts.Resolution)) + 1
	origin := -float64(size) * opts.Resolution / 2
	c := &cells{Map: Map{Cells: make([]int8, size*size), Size: size, Resolution: opts.Resolution, Origin: origin}}
	c.corners = newRaster(size+1, c.Resolution, c.Origin)
	outline := footprint(opts.Footprint)
	hull, blind := outline.radius(), rig.Radius+opts.BlindZone
	for i := range c.Cells {
		x, y := c.Centre(i)
		if squared := x*x + y*y; squared < blind*blind || squared <= hull*hull && outline.contains(x, y) {
			c.rover = append(c.rover, int32(i))
		}
	}
	return c
}

// forget makes every cell unknown.
func (c *cells) forget() {
	c.Cells[0] = Unknown
	for n := 1; n < len(c.Cells); n *= 2 {
		copy(c.Cells[n:], c.Cells[:n])
	}
}

// markFree frees the cells whose four corners were swept, and reports whether there are any.
func (c *cells) markFree(h *horizon, known *Conditions) (some bool) {
	c.corners.sweep(h.view, h.free, known.Sight != nil)
	for _, regions := range [...][]Region{h.posts, known.Withheld, known.Echoes} {
		for _, region := range regions {
			c.corners.withhold(region)
		}
	}
	box := c.corners.box
	for y := box.bottom; y < box.top-1; y++ {
		below, above, row := c.corners.row(y), c.corners.row(y+1), c.Cells[y*c.Size:]
		for x := box.left; x < box.right-1; x++ {
			if min(below[x], below[x+1], above[x], above[x+1]) > 0 {
				row[x] = Free
			}
		}
	}
	// A wedge about a cell wide leaves a dotted line, of cells with at most one free neighbour.
	for y := max(box.bottom, 1); y < min(box.top, c.Size)-1; y++ {
		for i := y*c.Size + max(box.left, 1); i < y*c.Size+min(box.right, c.Size)-1; i++ {
			if c.Cells[i] == Free && c.Cells[i-1]+c.Cells[i+1]+c.Cells[i-c.Size]+c.Cells[i+c.Size] <= 3*Unknown {
				c.Cells[i] = Unknown
			}
		}
	}
	for _, i := range c.rover {
		c.Cells[i] = Unknown
	}
	return slices.Contains(c.Cells[min(box.bottom, c.Size)*c.Size:], Free)
}

func (c *cells) occupy(p vector) {
	if i := c.Index(float64(p.x), float64(p.y)); i >= 0 {
		c.Cells[i] = Occupied
	}
}

func (c *cells) markPieces(pieces []piece) {
	for _, p := range pieces {
		if !p.solid {
			continue
		}
		along := p.to.minus(p.from)
		steps := 1 + int(2*along.length()/float32(c.Resolution))
		for n := range steps + 1 {
			c.occupy(p.from.plus(along.times(float32(n) / float32(steps))))
		}
	}
}

func (c *cells) markDisc(d Disc) {
	centre, radius, side := vector{float32(d.X), float32(d.Y)}, float32(d.Radius), float32(c.Resolution)
	c.occupy(centre)
	reach := min(int(radius/side), 2*c.Size)
	for y := -reach; y <= reach; y++ {
		for x := -reach; x <= reach; x++ {
			if offset := (vector{float32(x), float32(y)}).times(side); offset.length() <= radius {
				c.occupy(centre.plus(offset))
			}
		}
	}
}
