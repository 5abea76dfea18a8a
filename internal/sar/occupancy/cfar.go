package occupancy

import (
	"math"
	"slices"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/sensor"
)

const (
	maxSectors = 16
	// noiseRows is how many rows each way the noise estimate takes in. A round
	// wall about the axis fills fewer than half of them.
	noiseRows = 10
	// quietSpread is how many octaves above a row's median sector one may lie and
	// still count as noise: three standard deviations.
	quietSpread = 1
	// The background in range is taken from guardRows to streakRows away, on
	// both sides. Few pixels go into it, so it counts half: then it does not
	// disturb the false-alarm rate.
	guardRows, streakRows = 3, 12
	streakWeight          = 0.5
	// A row whose clutter is ringLevel times the noise holds a ring. A return in
	// it is spared the clutter threshold only if it stands out in range by
	// ringContrast more. A round wall does; the broad echo of the floor does not.
	ringLevel, ringContrast = 1.5, 8

	// logGap is how many octaves the mean logarithm of exponentially distributed
	// power lies below the logarithm of its mean: Euler's constant over ln 2.
	logGap = 0.8327
)

var (
	// clutterCap keeps the clutter threshold below the strongest return at about
	// the same range. Only something much stronger can make clutter, so a wall
	// that follows a row for a long way does not mask itself.
	clutterCap = ratio(-12)
	// dynamicRange is the weakest return relative to the strongest, with and
	// without range compensation. Below it lie the errors of quantisation and of
	// single precision, and the faint echoes of the ground about the rover.
	dynamicRange = ratio(-70)
)

// cfar is the constant-false-alarm-rate stage. It measures three backgrounds by their mean
// logarithm, which returns hardly move: the noise of each row, the clutter that
// the azimuth sidelobes of many scatterers leave in each sector of a row, and
// the streaks that their range sidelobes leave before and behind a tile.
type cfar struct {
	plane     *plane
	coverage  *coverage
	sectors   int
	sectorOf  []int     // for each tile
	band      int       // rows each way over which a return's sidelobes spread
	factor    []float32 // for each row: threshold over mean background
	spreading []float32 // for each row: the cube of the range, by which a wall's power falls

	strongest float32   // pixel of the image
	noise     []float32 // for each row: mean power, with a whole aperture
	clutter   []float32 // for each row and sector: the same
	ceiling   []float32 // for each row: the highest clutter threshold
	least     []float32 // for each row: the end of the dynamic range

	// A row's level in a sector is (the sum of its tiles' levels)·weight - shortfall.
	runs              [maxSectors]struct{ from, to int } // tiles
	known             []float32                          // for each tile: 1 if it has enough chirps, or 0
	weight, shortfall [maxSectors]float32
	rowLevel          []float32
}

func newCFAR(p *plane, c *coverage, rig sensor.Rig, window imaging.Window, opts Options) *cfar {
	rows := func() []float32 { return make([]float32, p.Rows) }
	f := &cfar{
		plane: p, coverage: c, sectors: min(max(p.tiles/8, 1), maxSectors), band: int(rig.Radius/p.RangeStep) + 2,
		noise: rows(), ceiling: rows(), least: rows(), rowLevel: rows(), known: make([]float32, p.tiles),
	}
	f.clutter = make([]float32, p.Rows*f.sectors)
	for t := range p.tiles {
		sector := t * f.sectors / p.tiles
		if t > 0 && sector != f.sectorOf[t-1] {
			f.runs[sector].from = t
		}
		f.sectorOf, f.runs[sector].to = append(f.sectorOf, sector), t+1
	}
	// A wide main lobe lifts several rows at once, and they make one false cell.
	clumping := min(1, 1.3/window.Effective(rig.Waveform).FirstNull())
	for r := range p.Rows {
		// A pixel of noise exceeds T times its mean with probability exp(-T).
		rangeM := max(p.Range(r), opts.Resolution)
		chances := clumping * opts.Resolution * opts.Resolution / (rangeM * p.AzimuthStep() * p.RangeStep)
		f.factor = append(f.factor, float32(max(2, math.Log(chances/opts.FalseAlarmRate))))
		f.spreading = append(f.spreading, float32(rangeM*rangeM*rangeM))
	}
	return f
}

func (f *cfar) estimate() {
	p := f.plane
	f.weighSectors()
	var compensated float32
	for r, peak := range p.rowMax {
		f.measureRow(r)
		compensated = max(compensated, peak*f.spreading[r])
	}
	f.strongest = slices.Max(p.rowMax)
	var scratch [2*noiseRows + 1]float32
	for r := range p.Rows {
		// The window stays centred, since noise falls with the IF filter's edge.
		reach := max(min(noiseRows, r, p.Rows-1-r), 2)
		f.noise[r] = meanPower(stats.Median(append(scratch[:0], f.rowLevel[max(r-reach, 0):min(r+reach+1, p.Rows)]...)))
		f.ceiling[r] = clutterCap * slices.Max(p.rowMax[max(r-f.band, 0):min(r+f.band+1, p.Rows)])
		f.least[r] = dynamicRange * max(f.strongest, compensated/f.spreading[r])
	}
}

// weighSectors leaves out the tiles without chirps, and allows for the lower
// noise of those with fewer.
func (f *cfar) weighSectors() {
	for s, run := range f.runs[:f.sectors] {
		var count, octaves float32
		for t := run.from; t < run.to; t++ {
			f.known[t] = 0
			if share := f.coverage.share[t]; share >= leastShare {
				f.known[t], count, octaves = 1, count+1, octaves+float32(math.Log2(float64(share)))
			}
		}
		f.weight[s], f.shortfall[s] = 0, 0
		if 2*int(count) >= run.to-run.from {
			f.weight[s], f.shortfall[s] = 1/count, octaves/count
		}
	}
}

// measureRow fills a row's level and its clutter.
func (f *cfar) measureRow(r int) {
	var level, known [maxSectors]float32
	tiles, n := f.plane.levels(r), 0
	for s, run := range f.runs[:f.sectors] {
		if f.weight[s] > 0 {
			var sum float32
			for t := run.from; t < run.to; t++ {
				sum += tiles[t] * f.known[t]
			}
			level[s] = sum*f.weight[s] - f.shortfall[s]
			known[n], n = level[s], n+1
		}
	}
	middle := stats.Median(known[:n])
	var sum, count float32
	for _, v := range known[:n] {
		if v <= middle+quietSpread {
			sum, count = sum+v, count+1
		}
	}
	f.rowLevel[r] = sum / max(count, 1)

	var around [maxSectors + 4]float32
	for i := range f.sectors + 4 {
		around[i] = middle
		if s := wrap(i-2, f.sectors); f.weight[s] > 0 {
			around[i] = level[s]
		}
	}
	for s := range f.sectors {
		f.clutter[r*f.sectors+s] = meanPower(stats.Median(append(known[:0], around[s:s+5]...)))
	}
}

// lowest returns a bound below the thresholds of a row's known tiles.
func (f *cfar) lowest(row int) float32 {
	return max(f.factor[row]*f.coverage.leastKnown*f.noise[row], f.least[row])
}

// threshold returns the power that noise and clutter set for a tile.
func (f *cfar) threshold(row, tile int) float32 {
	scale := f.factor[row] * f.coverage.share[tile]
	return max(scale*f.noise[row], min(scale*f.clutter[row*f.sectors+f.sectorOf[tile]], f.ceiling[row]), f.least[row])
}

// fullThreshold returns the power that a return in a tile must exceed. It is at
// least threshold, and costs much more.
func (f *cfar) fullThreshold(row, tile int) float32 {
	p := f.plane
	var sum float32
	for n := guardRows; n <= streakRows; n++ {
		sum += p.level[max(row-n, 0)*p.tiles+tile] + p.level[min(row+n, p.Rows-1)*p.tiles+tile]
	}
	streak := streakWeight * f.factor[row] * meanPower(sum/(2*(streakRows-guardRows+1)))
	threshold := max(f.threshold(row, tile), streak)
	if clutter := f.clutter[row*f.sectors+f.sectorOf[tile]]; clutter > ringLevel*f.noise[row] {
		return max(threshold, min(f.factor[row]*f.coverage.share[tile]*clutter, ringContrast*streak))
	}
	return threshold
}

// meanPower returns the mean of exponentially distributed power, given its mean
// logarithm. The cubic is within 0.02% of 2^x from 0 to 1.
func meanPower(octaves float32) float32 {
	biased := min(max(octaves+(logGap+exponentBias), 1), 2*exponentBias)
	whole := uint32(biased)
	x := biased - float32(whole)
	return math.Float32frombits(whole<<mantissaBits) * (1 + x*(0.6951+x*(0.2276+x*0.0773)))
}
