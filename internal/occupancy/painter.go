package occupancy

import (
	"image"
	"math"

	"rosar/internal/sensor"
)

const (
	// whiteAboveMedian is how many dB above the median point the picture
	// saturates, so that one corner reflector does not black out the walls.
	whiteAboveMedian = 10
	// shadeBits is how many bits of a power choose its shade: 16 steps an octave.
	shadeBits = 12
	dBPerBits = 3.010299956639812 / (1 << mantissaBits)
)

// patch is the run of polar pixels, in two rows, that a picture's pixel covers.
type patch struct {
	pixel      int32
	from       int32 // in plane.power
	cols, rows int16
	gain       int32 // range compensation, to be added to a power's bits
}

// painter draws the picture. Each of its pixels shows the strongest polar pixel
// in it, so that a narrow beam cannot fall between two.
type painter struct {
	plane   *plane
	span    float64
	patches []patch
	levels  []int32
	picture *image.Gray
}

func newPainter(p *plane, half float64, rig sensor.Rig, opts Options) *painter {
	size := opts.PictureSize
	pa := &painter{plane: p, span: opts.PictureSpan, picture: image.NewGray(image.Rect(0, 0, size, size))}
	side := 2 * half / float64(size)
	for i := range size * size {
		x, y := (float64(i%size)+0.5)*side-half, half-(float64(i/size)+0.5)*side
		r := math.Sqrt(x*x + y*y)
		if r < max(rig.Radius+opts.BlindZone, p.RangeStart) || r > lastRange(p.Grid) {
			continue
		}
		row, rows := run((r-p.RangeStart)/p.RangeStep, side/p.RangeStep, p.Rows)
		bearing := math.Mod(math.Atan2(y, x)/p.AzimuthStep()+float64(p.Cols), float64(p.Cols))
		col, cols := run(bearing, side/r/p.AzimuthStep(), p.Cols)
		pa.patches = append(pa.patches, patch{
			pixel: int32(i), from: int32(row*p.tiles*tileCols + col), cols: int16(cols), rows: int16(rows),
			gain: int32(10 * opts.RangeExponent * math.Log10(r) / dBPerBits),
		})
	}
	pa.levels = make([]int32, len(pa.patches))
	return pa
}

// run returns the pixels, of n, that make up a width about a centre: at least one.
func run(centre, width float64, n int) (first, count int) {
	first = min(max(int(math.Round(centre-max(width-1, 0)/2)), 0), n-1)
	last := min(max(int(math.Round(centre+max(width-1, 0)/2)), first), n-1)
	return first, min(last-first+1, math.MaxInt16)
}

// paint takes the points, strongest first, to set the exposure.
func (pa *painter) paint(points []Point) {
	power, stride := pa.plane.power, pa.plane.tiles*tileCols
	brightest := int32(math.MinInt32)
	for i, p := range pa.patches {
		var peak uint32
		for row := range int(p.rows) {
			for _, v := range power[int(p.from)+row*stride:][:p.cols] {
				peak = max(peak, math.Float32bits(v))
			}
		}
		level := int32(peak>>1) + p.gain>>1
		pa.levels[i], brightest = level, max(brightest, level)
	}
	// Levels are halved to stay within an int32.
	const dBPerLevel = 2 * dBPerBits
	white := max(float64(brightest), 400/dBPerLevel/4) // an empty image stays black
	if len(points) > 0 {
		typical := float64(points[len(points)/2].Intensity)
		white = min(white, (typical+whiteAboveMedian)/dBPerLevel+exponentBias<<(mantissaBits-1))
	}
	black, slope := int64(white-pa.span/dBPerLevel), int64(255/pa.span*dBPerLevel*(1<<32))
	for i, level := range pa.levels {
		pa.picture.Pix[pa.patches[i].pixel] = uint8(min(max(((int64(level)-black)*slope+1<<31)>>32, 0), 255))
	}
}
