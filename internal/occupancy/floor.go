package occupancy

import (
	"math"
	"slices"

	"rosar/internal/sensor"
)

const (
	maxSectors = 16
	// noiseRows is how many rows each way the noise estimate takes in. A round
	// wall about the axis fills fewer than half of them.
	noiseRows = 10
	// clutterSectors is how many sectors each way the clutter estimate takes in.
	clutterSectors = 2
	// quietSpread is how many octaves above a row's median sector one may lie and
	// still count as noise: three standard deviations.
	quietSpread = 1
	// logGap is how many octaves the mean logarithm of exponentially distributed
	// power lies below the logarithm of its mean: Euler's constant over ln 2.
	logGap = 0.8327
	// clumping is the number of false cells for each pixel above the threshold.
	// Neighbours are correlated at twofold oversampling, so it is less than 1.
	clumping = 0.65
)

var (
	// clutterCap keeps the clutter threshold below the strongest return at about
	// the same range. Only something much stronger can make clutter, so a wall
	// that follows a row for a long way does not mask itself.
	clutterCap = ratio(-12)
	// dynamicRange is the weakest return relative to the strongest pixel. Below
	// it lie the errors of quantisation and of single-precision imaging.
	dynamicRange = ratio(-70)
)

// floor is the CFAR stage. It measures two backgrounds by their mean
// logarithm, which returns hardly move: the noise of each row, and the clutter
// that the sidelobes of many scatterers leave in each sector of a row.
type floor struct {
	plane    *plane
	coverage *coverage
	sectors  int
	band     int       // rows each way over which a return's sidelobes spread
	factor   []float32 // for each row: threshold over mean background

	noise     []float32 // for each row: mean power, with a whole aperture
	clutter   []float32 // for each row and sector: mean power
	ceiling   []float32 // for each row: the highest clutter threshold
	strongest float32   // pixel of the image
	least     float32   // the lowest threshold anywhere

	sectorOf  []int     // for each tile
	shortfall []float32 // for each tile: octaves of noise that missing chirps take away
	rowLevel  []float32
}

func newFloor(p *plane, c *coverage, rig sensor.Rig, opts Options) *floor {
	f := &floor{plane: p, coverage: c, sectors: min(max(p.tiles/8, 1), maxSectors), band: int(rig.Radius/p.RangeStep) + 2}
	f.noise, f.ceiling, f.rowLevel = make([]float32, p.Rows), make([]float32, p.Rows), make([]float32, p.Rows)
	f.clutter, f.shortfall = make([]float32, p.Rows*f.sectors), make([]float32, p.tiles)
	for t := range p.tiles {
		f.sectorOf = append(f.sectorOf, t*f.sectors/p.tiles)
	}
	for r := range p.Rows {
		// A pixel of noise exceeds T times its mean with probability exp(-T).
		pixelArea := max(p.Range(r), opts.Resolution) * p.AzimuthStep() * p.RangeStep
		chances := clumping * opts.Resolution * opts.Resolution / pixelArea
		f.factor = append(f.factor, float32(max(2, math.Log(chances/opts.FalseAlarmRate))))
	}
	return f
}

func (f *floor) estimate() {
	p := f.plane
	for t, share := range f.coverage.share {
		f.shortfall[t] = float32(math.Log2(float64(max(share, leastShare))))
	}
	for r := range p.Rows {
		f.measureRow(r)
	}
	var scratch [2*noiseRows + 1]float32
	for r := range p.Rows {
		// The window stays centred, since noise falls with the IF filter's edge.
		reach := max(min(noiseRows, r, p.Rows-1-r), 2)
		f.noise[r] = meanPower(median(append(scratch[:0], f.rowLevel[max(r-reach, 0):min(r+reach+1, p.Rows)]...)))
		f.ceiling[r] = clutterCap * slices.Max(p.rowMax[max(r-f.band, 0):min(r+f.band+1, p.Rows)])
	}
	f.strongest = slices.Max(p.rowMax)
	f.least = max(dynamicRange*f.strongest, 1e-30)
}

// measureRow fills a row's level and its clutter.
func (f *floor) measureRow(r int) {
	var sum, count, scratch [maxSectors]float32
	for t, level := range f.plane.levels(r) {
		if f.coverage.share[t] >= leastShare {
			sum[f.sectorOf[t]] += level - f.shortfall[t]
			count[f.sectorOf[t]]++
		}
	}
	levels := func(from, to int) []float32 {
		picked := scratch[:0]
		for s := from; s <= to; s++ {
			if i := wrap(s, f.sectors); count[i] > 0 {
				picked = append(picked, sum[i]/count[i])
			}
		}
		return picked
	}
	for s := range f.sectors {
		f.clutter[r*f.sectors+s] = meanPower(median(levels(s-clutterSectors, s+clutterSectors)))
	}
	middle := median(levels(0, f.sectors-1))
	var quiet, tiles float32
	for s := range f.sectors {
		if sum[s] <= (middle+quietSpread)*count[s] {
			quiet, tiles = quiet+sum[s], tiles+count[s]
		}
	}
	f.rowLevel[r] = quiet / max(tiles, 1)
}

// threshold returns the power that a return in a tile must exceed.
func (f *floor) threshold(row, tile int) float32 {
	scale := f.factor[row] * f.coverage.share[tile]
	return max(scale*f.noise[row], min(scale*f.clutter[row*f.sectors+f.sectorOf[tile]], f.ceiling[row]), f.least)
}

// lowest returns a bound below the thresholds of a row's known tiles.
func (f *floor) lowest(row int) float32 { return max(f.factor[row]*leastShare*f.noise[row], f.least) }

func meanPower(octaves float32) float32 { return float32(math.Exp2(float64(octaves + logGap))) }

// median reorders a few values and returns the middle one, or 0 of none.
func median(values []float32) float32 {
	if len(values) == 0 {
		return 0
	}
	for i := 1; i < len(values); i++ {
		for j := i; j > 0 && values[j] < values[j-1]; j-- {
			values[j], values[j-1] = values[j-1], values[j]
		}
	}
	return values[len(values)/2]
}
