package occupancy

import (
	"math"
	"slices"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/polar"
)

// tileCols is the width of a tile: a run of pixels in one row, a few beams wide.
const tileCols = 8

// plane is the power of an image, with a summary of each tile so that later
// steps can pass over most pixels. Its last column is next to its first.
type plane struct {
	rows, cols int
	tiles      int       // in a row; the last may be narrower
	power      []float32 // rows of tiles·tileCols; the padding repeats the last column
	peak       []float32 // of each tile
	level      []float32 // of each tile: the mean of its pixels' octaves
	rowMax     []float32
}

func newPlane(rows, cols int) *plane {
	tiles := (cols + tileCols - 1) / tileCols
	return &plane{
		rows: rows, cols: cols, tiles: tiles, power: make([]float32, rows*tiles*tileCols),
		peak: make([]float32, rows*tiles), level: make([]float32, rows*tiles), rowMax: make([]float32, rows),
	}
}

// narrow uses only some of the columns that the plane was made with: a whole number of tiles.
func (p *plane) narrow(cols int) { p.cols, p.tiles = cols, cols/tileCols }

func (p *plane) padded(row int) []float32 { return p.power[row*p.tiles*tileCols:][:p.tiles*tileCols] }
func (p *plane) row(row int) []float32    { return p.padded(row)[:p.cols] }
func (p *plane) peaks(row int) []float32  { return p.peak[row*p.tiles:][:p.tiles] }
func (p *plane) levels(row int) []float32 { return p.level[row*p.tiles:][:p.tiles] }

// at returns a pixel's power, with the nearest row for one outside the image.
func (p *plane) at(row, col int) float32 {
	return p.power[min(max(row, 0), p.rows-1)*p.tiles*tileCols+wrap(col, p.cols)]
}

// The bits of a positive float32 rise with its value, and are a piecewise
// linear logarithm of it: that gives maxima without branches and logarithms
// for nothing.
const (
	mantissaBits = 23
	exponentBias = 127
	infinityBits = 0x7f800000
	// chordBias is the mean amount by which that logarithm falls short, in octaves.
	chordBias = 0.0573
)

// fillRow takes the power of a row of an image.
func (p *plane) fillRow(r int, pixels []complex64) {
	power := p.padded(r)
	polar.Power(power, pixels)
	for c := p.cols; c < len(power); c++ {
		power[c] = power[p.cols-1]
	}
	p.summariseRow(r)
}

func (p *plane) summariseRow(r int) {
	top := summarise(p.padded(r), p.peaks(r), p.levels(r))
	if top >= infinityBits { // a row with NaN or Inf says nothing
		clear(p.padded(r))
		top = summarise(p.padded(r), p.peaks(r), p.levels(r))
	}
	p.rowMax[r] = math.Float32frombits(top)
}

// alive reports whether the image has anything in it, if only noise.
func (p *plane) alive() bool { return slices.Max(p.rowMax) > 1e-20 }

// summarise fills each tile's peak and level, and returns the highest bits.
func summarise(power, peaks, levels []float32) (top uint32) {
	for t := range peaks {
		v := (*[tileCols]float32)(power[t*tileCols:])
		a, b, c, d := math.Float32bits(v[0]), math.Float32bits(v[1]), math.Float32bits(v[2]), math.Float32bits(v[3])
		e, f, g, h := math.Float32bits(v[4]), math.Float32bits(v[5]), math.Float32bits(v[6]), math.Float32bits(v[7])
		peak := max(a, b, c, d, e, f, g, h)
		sum := int64(a+b) + int64(c+d) + int64(e+f) + int64(g+h)
		peaks[t], levels[t] = math.Float32frombits(peak), float32(sum)/(tileCols<<mantissaBits)-(exponentBias-chordBias)
		top = max(top, peak)
	}
	return top
}

// isPeak reports whether a pixel tops its neighbours in range, and those within reach columns. Its row is not the first or last.
func (p *plane) isPeak(row, col, reach int) bool {
	inner, here, outer := p.row(row-1), p.row(row), p.row(row+1)
	left, right, v := wrap(col-1, p.cols), wrap(col+1, p.cols), math.Float32bits(here[col])
	bits := math.Float32bits
	// Of two equal pixels the later wins. One test of all eight spares the branches, which noise makes random.
	if max(bits(inner[left]), bits(inner[col]), bits(inner[right]), bits(here[left]),
		bits(here[right])+1, bits(outer[left])+1, bits(outer[col])+1, bits(outer[right])+1) > v {
		return false
	}
	for c := 2; c <= reach; c++ {
		if max(bits(here[wrap(col-c, p.cols)]), bits(here[wrap(col+c, p.cols)])+1) > v {
			return false
		}
	}
	return true
}

// summit returns the top of the peak at or next to a pixel: its place in pixels, and its power.
func (p *plane) summit(row, col int) (r, c float64, power float32) {
	around := p.cross(row, col)
	if best := slices.Max(around[:]); best > p.at(row, col) {
		step := [...][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}[slices.Index(around[:], best)]
		row, col = row+step[0], col+step[1]
		around = p.cross(row, col)
	}
	power = p.at(row, col)
	down, along := vertex(around[0], power, around[1])
	aside, across := vertex(around[2], power, around[3])
	return float64(row) + down, float64(col) + aside, power * along * across
}

// cross returns the power before and after a pixel in range, and then in bearing.
func (p *plane) cross(row, col int) [4]float32 {
	return [...]float32{p.at(row-1, col), p.at(row+1, col), p.at(row, col-1), p.at(row, col+1)}
}

// vertex fits a parabola to the amplitudes of a peak and its two neighbours,
// given as powers. It returns the top's offset in pixels and its power over the peak's.
func vertex(before, peak, after float32) (shift float64, gain float32) {
	if !(peak > 0) || max(before, after) > peak {
		return 0, 1
	}
	shift, top, _ := stats.Vertex(math.Sqrt(float64(before/peak)), 1, math.Sqrt(float64(after/peak)))
	return shift, float32(top * top)
}
