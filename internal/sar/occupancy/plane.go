package occupancy

import (
	"math"
	"slices"

	"rosar/internal/sar/polar"
)

// tileCols is the width of a tile: a run of pixels in one row, a few beams wide.
const tileCols = 8

// plane is the power of an image, with a summary of each tile so that later
// steps can pass over most pixels.
type plane struct {
	polar.Grid
	tiles  int       // in a row; the last may be narrower
	power  []float32 // rows of tiles·tileCols; the padding repeats the last column
	peak   []float32 // of each tile
	level  []float32 // of each tile: the mean of its pixels' octaves
	rowMax []float32
}

func newPlane(g polar.Grid) *plane {
	tiles := (g.Cols + tileCols - 1) / tileCols
	return &plane{
		Grid: g, tiles: tiles, power: make([]float32, g.Rows*tiles*tileCols),
		peak: make([]float32, g.Rows*tiles), level: make([]float32, g.Rows*tiles), rowMax: make([]float32, g.Rows),
	}
}

func (p *plane) padded(row int) []float32 { return p.power[row*p.tiles*tileCols:][:p.tiles*tileCols] }
func (p *plane) row(row int) []float32    { return p.padded(row)[:p.Cols] }
func (p *plane) peaks(row int) []float32  { return p.peak[row*p.tiles:][:p.tiles] }
func (p *plane) levels(row int) []float32 { return p.level[row*p.tiles:][:p.tiles] }

// at returns a pixel's power, with the nearest row for one outside the image.
func (p *plane) at(row, col int) float32 {
	return p.power[min(max(row, 0), p.Rows-1)*p.tiles*tileCols+wrap(col, p.Cols)]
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

func (p *plane) fill(img *polar.Image) {
	for r := range p.Rows {
		power := p.padded(r)
		polar.Power(power, img.Row(r))
		for c := p.Cols; c < len(power); c++ {
			power[c] = power[p.Cols-1]
		}
		top := summarise(power, p.peaks(r), p.levels(r))
		if top >= infinityBits { // a row with NaN or Inf says nothing
			clear(power)
			top = summarise(power, p.peaks(r), p.levels(r))
		}
		p.rowMax[r] = math.Float32frombits(top)
	}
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

// brightest returns the column of a tile's peak.
func (p *plane) brightest(row, tile int) int {
	power, col := p.padded(row), tile*tileCols
	for peak := p.peaks(row)[tile]; power[col] != peak; {
		col++
	}
	return col
}
