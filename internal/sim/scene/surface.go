package scene

import (
	"math"
	"math/rand/v2"

	"rosar/internal/sim/echo"
)

const (
	// A tile of wall has a few scatterers in each cell of an image, so that its speckle is Rayleigh's.
	tileWidth  = 0.05 // metres
	tileHeight = 0.4  // metres, near the antenna's height
	// tileGrowth makes tiles taller by this share of their distance from that height, where they are heard less.
	tileGrowth = 0.5

	floorTile   = 0.16 // metres each way
	floorPeriod = 64   // tiles after which the floor repeats
	// floorReach is in metres. There the echo of a floor of −22 dB is 13 dB under the noise of one receiver's image.
	floorReach = 5.0
)

// tile is a few scatterers that are lit or shadowed together.
type tile struct {
	echo.Cluster         // about the foot of its column, and the antenna's height
	z            float64 // the height of its middle
	strength     float64 // the root of its mean cross-section
}

// column is the tiles above one place.
type column struct {
	at    Point
	side  *side // nil for a body, which looks the same from everywhere
	tiles []tile
	// The heights of the lowest and highest tile, and the strength of the largest. Most columns
	// are hidden, and these settle that without a look at their tiles.
	low, high, strength float64
}

func newColumn(at Point, s *side, tiles []tile) column {
	first, last := &tiles[0], &tiles[len(tiles)-1]
	return column{at, s, tiles, first.z, last.z, max(first.strength, last.strength)}
}

// roughen gives each scatterer a random share of a cross-section.
func (t *tile) roughen(rng *rand.Rand, backscatter, area float64) {
	t.strength = amplitude(backscatter) * math.Sqrt(area)
	sigma := t.strength / math.Sqrt(2*echo.ClusterSize)
	for k := range echo.ClusterSize {
		t.Re[k], t.Im[k] = float32(sigma*rng.NormFloat64()), float32(sigma*rng.NormFloat64())
	}
}

// bands returns the heights at which a side's tiles meet, from its bottom to its top.
func (s *side) bands() []float64 {
	if s.wall.flat() {
		return []float64{0, 0}
	}
	edges := []float64{s.bottom}
	for z := s.bottom; z < s.top; {
		height := tileHeight + tileGrowth*max(z, 0)
		z += height
		if z > s.top-height/3 {
			z = s.top
		}
		edges = append(edges, z)
	}
	return edges
}

// columns covers a side with scatterers.
func (s *side) columns(rng *rand.Rand) []column {
	columns, bands := make([]column, int(math.Ceil(s.length/tileWidth))), s.bands()
	width, stack := s.length/float64(len(columns)), len(bands)-1
	tiles := make([]tile, len(columns)*stack)
	for i := range columns {
		for j := range stack {
			t, height := &tiles[i*stack+j], bands[j+1]-bands[j]
			t.z = bands[j] + height/2
			for k := range echo.ClusterSize {
				along := ((float64(k)+rng.Float64())/echo.ClusterSize - 0.5) * width
				t.X[k], t.Y[k], t.Z[k] = float32(along*s.along.X), float32(along*s.along.Y), float32(bands[j]+height*rng.Float64())
			}
			if s.wall.flat() {
				height = 1
			}
			t.roughen(rng, s.wall.Backscatter, width*height)
		}
		columns[i] = newColumn(s.at((float64(i)+0.5)*width), s, tiles[i*stack:(i+1)*stack])
	}
	return columns
}

// tiles returns one period of the floor, row by row, for an antenna at a height.
func (f *Floor) tiles(rng *rand.Rand, height float64) []tile {
	tiles := make([]tile, floorPeriod*floorPeriod)
	for i := range tiles {
		t := &tiles[i]
		t.z = -height
		for k := range echo.ClusterSize {
			t.X[k], t.Y[k], t.Z[k] = float32((rng.Float64()-0.5)*floorTile), float32((rng.Float64()-0.5)*floorTile), float32(-height)
		}
		t.roughen(rng, f.Backscatter, floorTile*floorTile)
	}
	return tiles
}
