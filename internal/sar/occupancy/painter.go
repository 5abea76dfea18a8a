package occupancy

import (
	"image"
	"math"

	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

const (
	// whiteAboveMedian is how many dB above the median point the picture
	// saturates, so that one corner reflector does not black out the walls.
	whiteAboveMedian = 8
	// maxOverexposure limits by how many dB that lowers the white: as much as a flash exceeds its wall.
	maxOverexposure = 50
	// noiseBlack is the power, over the noise's, that is black at most. Noise exceeds it in one pixel of 400.
	noiseBlack = 6
	// A return lights the tiles within this many rows and columns of it.
	litRows, litCols = 4, tileCols

	dBPerBit = 10 * math.Ln2 / math.Ln10 / (1 << mantissaBits)
)

// stroke says that some columns of a tile fall in a pixel of the picture.
type stroke struct {
	x, y     uint16
	from, to uint8
}

// painter draws the picture. Each of its pixels shows the strongest polar pixel
// in it, so that a narrow beam cannot fall between two. It goes by tiles, since
// most of them are black.
type painter struct {
	plane     *plane
	grid      polar.Grid
	span, cut float64   // dB
	gain      []float32 // for each row: range compensation; 0 in the blind zone
	lit       []bool    // for each tile: it is near a return
	strokes   []stroke
	starts    []int32 // tile i has strokes[starts[i]:starts[i+1]]
	picture   *image.Gray
}

// newPainter takes half the picture's side, in metres.
func newPainter(p *plane, grid polar.Grid, half float64, rig sensor.Rig, opts Options) *painter {
	size := opts.PictureSize
	pa := &painter{
		plane: p, grid: grid, span: opts.PictureSpan, cut: opts.PictureCut, gain: make([]float32, p.rows),
		lit: make([]bool, len(p.peak)), starts: make([]int32, len(p.peak)+1), picture: image.NewGray(image.Rect(0, 0, size, size)),
	}
	for row := range pa.gain {
		if r := grid.Range(row); r >= rig.Radius+opts.BlindZone {
			pa.gain[row] = float32(math.Pow(r, opts.RangeExponent))
		}
	}
	patches := pa.patches(half)
	eachStroke(p, patches, size, func(tile int, _ stroke) { pa.starts[tile]++ })
	for i := 1; i < len(pa.starts); i++ {
		pa.starts[i] += pa.starts[i-1]
	}
	pa.strokes = make([]stroke, pa.starts[len(p.peak)])
	eachStroke(p, patches, size, func(tile int, s stroke) {
		pa.starts[tile]--
		pa.strokes[pa.starts[tile]] = s
	})
	return pa
}

// patch is the block of polar pixels in one pixel of the picture, ends excluded.
type patch struct{ row, endRow, col, endCol int32 }

func (pa *painter) patches(half float64) []patch {
	p, size := pa.grid, pa.picture.Stride
	patches, side := make([]patch, size*size), 2*half/float64(size)
	for i := range patches {
		x, y := (float64(i%size)+0.5)*side-half, half-(float64(i/size)+0.5)*side
		if r := math.Sqrt(x*x + y*y); r >= p.RangeStart && r <= lastRange(p) && r > 0 {
			to := &patches[i]
			to.row, to.endRow = run((r-p.RangeStart)/p.RangeStep, side/p.RangeStep, p.Rows)
			to.col, to.endCol = run((math.Pi-math.Atan2(y, -x))/p.AzimuthStep(), side/r/p.AzimuthStep(), p.Cols)
		}
	}
	return patches
}

// run returns the pixels, of n, that make up a width about a centre: at least one.
func run(centre, width float64, n int) (first, end int32) {
	reach := max(width-1, 0) / 2
	pixel := func(x float64) int32 { return int32(min(max(x+0.5, 0), float64(n-1))) }
	return pixel(centre - reach), pixel(centre+reach) + 1
}

func eachStroke(p *plane, patches []patch, size int, visit func(tile int, s stroke)) {
	for i, patch := range patches {
		for row := patch.row; row < patch.endRow; row++ {
			for col := patch.col; col < patch.endCol; col += tileCols - col%tileCols {
				from := col % tileCols
				to := min(tileCols, from+patch.endCol-col)
				visit(int(row)*p.tiles+int(col)/tileCols, stroke{uint16(i % size), uint16(i / size), uint8(from), uint8(to)})
			}
		}
	}
}

// white returns the compensated power that saturates the picture. The points
// are in order, strongest first.
func (pa *painter) white(points []Point) float32 {
	var brightest float32
	for row, peak := range pa.plane.rowMax {
		brightest = max(brightest, peak*pa.gain[row])
	}
	if len(points) == 0 {
		return brightest
	}
	typical := ratio(float64(points[(len(points)-1)/2].Intensity) + whiteAboveMedian)
	return max(min(brightest, typical), brightest*ratio(-maxOverexposure))
}

// light marks the tiles near the returns.
func (pa *painter) light(v *view, points []Point) {
	p := pa.plane
	clear(pa.lit)
	for _, point := range points {
		at := v.pixel(vector{point.X, point.Y})
		row, col := round(at.y), round(at.x)
		for r := max(row-litRows, 0); r <= min(row+litRows, p.rows-1); r++ {
			for _, c := range [...]int{col - litCols, col, col + litCols} {
				pa.lit[r*p.tiles+wrap(c, p.cols)/tileCols] = true
			}
		}
	}
}

// paint draws the image. Range compensation stops where it would lift the receiver's noise out of the black.
func (pa *painter) paint(v *view, points []Point, noise float32) {
	p := pa.plane
	if pa.cut > 0 {
		pa.light(v, points)
	}
	clear(pa.picture.Pix)
	if !p.alive() {
		return
	}
	black, cut := pa.white(points)*ratio(-pa.span), ratio(pa.cut)
	for row, gain := range pa.gain {
		if gain == 0 {
			continue
		}
		dark := max(black/gain, noiseBlack*noise)
		// Where the noise has raised the black, white stays, down to half the span.
		span := max(pa.span-10*math.Log10(float64(dark*gain/black)), pa.span/2)
		for t, peak := range p.peaks(row) {
			switch {
			case peak <= dark:
			case pa.lit[row*p.tiles+t]:
				pa.paintTile(row, t, dark, span)
			case peak > dark*cut:
				pa.paintTile(row, t, dark*cut, span)
			}
		}
	}
}

// paintTile draws a tile on a scale of span dB, whose black is the power dark.
func (pa *painter) paintTile(row, tile int, dark float32, span float64) {
	var greys [tileCols]uint32
	greysPerBit := int64(255 * dBPerBit * (1 << 32) / span) // in fixed point, whose limits need no branches
	for i, v := range pa.plane.padded(row)[tile*tileCols:][:tileCols] {
		greys[i] = uint32(min(max((int64(math.Float32bits(v))-int64(math.Float32bits(dark)))*greysPerBit+1<<31, 0)>>32, 255))
	}
	tile += row * pa.plane.tiles
	for _, s := range pa.strokes[pa.starts[tile]:pa.starts[tile+1]] {
		pixel := &pa.picture.Pix[int(s.y)*pa.picture.Stride+int(s.x)]
		// A loop over the stroke would end at a random time, which costs more than taking some columns twice.
		at := func(n uint8) uint32 { return greys[min(uint32(s.from+n), uint32(s.to-1))%tileCols] }
		*pixel = uint8(max(uint32(*pixel), at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)))
	}
}
