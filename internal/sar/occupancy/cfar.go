package occupancy

import (
	"cmp"
	"math"
	"slices"

	"rosar/internal/dsp/stats"
)

const (
	// A sector is the run of a row whose level is measured as one: about a dozen beams.
	sectorTiles = 4
	sectorCols  = sectorTiles * tileCols
	// ringSectors is how many sectors each way make the level of a ring: 25° on the
	// default rig. A straight wall stays in one row for less than half of that.
	ringSectors = 3
	// noiseRows is how many rows each way make a row's noise. A wall fills under half of them.
	noiseRows = 10
	// spikiness is added to the floor's echo, as a share of it. A few strong scatterers
	// give it a longer tail than noise has: it exceeds 7 times its mean several times as often.
	spikiness = 0.25
	// significance is by how many deviations a local level must exceed the row's to replace it.
	significance = 3

	// The logarithm of exponentially distributed power lies logGap octaves below that
	// of its mean (Euler's constant over ln 2), and deviates by logSpread (π/√6 over ln 2).
	logGap    = 0.8327
	logSpread = 1.85
	// medianSpread is the deviation of a median over that of a mean: √(π/2).
	medianSpread = 1.253
)

var (
	// ringCap keeps a ring's level below the strongest pixel at about its range. A ring is
	// made of sidelobes, so a wall that follows a row for a long way does not mask itself.
	ringCap = ratio(-15)
	// spurCap is how far above the noise a whole row may lie with no such source. The
	// spurs of a real IWR6843 are 12 and 18 dB over it, in each receiver.
	spurCap = ratio(22)
	// dynamicRange is the lowest background relative to the strongest pixel, with and without
	// the fall of a wall's power with range. Below it lie the errors of quantisation and of
	// single precision, and the remains of leakage at the ends of a partial sweep.
	dynamicRange = ratio(-85)
)

// cfar measures the background of a view: the mean power that each pixel would
// have without a return in it. Levels are mean logarithms and medians of those,
// as in log and order-statistic CFAR, so that returns hardly raise them.
type cfar struct {
	view    *view
	sectors int
	band    int // rows each way over which a return's azimuth sidelobes spread
	guard   int // rows between a pixel and the reference cells before it

	strongest float32   // the power of a pixel
	receiver  float32   // the receiver's own noise, on a ray whose noise is 1
	noise     []float32 // for each row, on a ray whose noise is 1
	ring      []float32 // for each row: its own median, on such a ray
	clutter   []float32 // for each row and sector: the noise, or the echo of the floor
	total     []float32 // the same, or the ring that lies there
	inverse   []float32 // 1 over that

	sector   []sector
	typical  sector
	noiseLog []float32   // for each row: noise, in octaves
	rowLog   []float32   // for each row: the median level, in octaves
	levelLog []float32   // for each row and sector
	ringLog  []float32   // for each row and sector: the median along the row
	scratch  [][]float32 // for each worker
	ranked   [][]int32

	compensated   float32               // the power of the pixel that is strongest for its range, as a wall's at 1 m
	measure, fill func(worker, row int) // bound once, because binding allocates
}

// sector is what the rays of one have in common.
type sector struct {
	known         bool
	width         float32 // of a point, in columns
	noise, offset float32 // relative power, and the same in octaves
	spread        float32 // the deviation of its level, in octaves
}

func newCFAR(v *view, r response) *cfar {
	most := v.maxCols()/sectorCols + 1
	rows := func(each int) []float32 { return make([]float32, v.grid.Rows*each) }
	c := &cfar{
		view: v, band: int(v.rig.Radius/v.grid.RangeStep) + 2, guard: round(lookWidths*r.depth()) + 1,
		noise: rows(1), ring: rows(1), rowLog: rows(1), noiseLog: rows(1),
		clutter: rows(most), total: rows(most), inverse: rows(most),
		ringLog: rows(most), levelLog: rows(most),
		sector: make([]sector, most),
	}
	for range v.pool.Size() {
		c.scratch = append(c.scratch, make([]float32, most+2*ringSectors+v.grid.Rows))
		c.ranked = append(c.ranked, make([]int32, most+2*noiseRows+1))
	}
	c.measure, c.fill = c.measureRow, c.fillRow
	return c
}

// index returns the place of a pixel in the tables by row and sector.
func (c *cfar) index(row, col int) int { return row*c.sectors + col/sectorCols }

// contrast returns a pixel's power over its background.
func (c *cfar) contrast(row, col int) float32 {
	return c.view.at(row, col) * c.inverse[c.index(row, col)]
}

func (c *cfar) estimate() {
	v := c.view
	c.describeSectors()
	v.pool.Each(v.rows, c.measure)
	c.compensated = 0
	for r, power := range v.rowMax {
		// The window stays centred, since noise falls with the IF filter's edge.
		reach := max(min(noiseRows, r, v.rows-1-r), 2)
		near := c.ranked[0][:0]
		for _, level := range c.rowLog[max(r-reach, 0):min(r+reach+1, v.rows)] {
			near = append(near, whole(level))
		}
		c.noiseLog[r] = median(near)
		c.noise[r], c.ring[r] = meanPower(c.noiseLog[r]), meanPower(c.rowLog[r])
		c.compensated = max(c.compensated, power*cube(v.rangeOf(r)))
	}
	// Most rows hold no floor, which the beam leaves behind within a few metres.
	c.receiver = stats.Median(append(c.scratch[0][:0], c.noise...))
	c.strongest = slices.Max(v.rowMax)
	v.pool.Each(v.rows, c.fill)
}

// fillRow sets a row's backgrounds.
func (c *cfar) fillRow(_, r int) {
	v := c.view
	least := max(dynamicRange*max(c.strongest, c.compensated/cube(max(v.rangeOf(r), float32(v.rig.Radius)))), 1e-30)
	ceiling := ringCap * slices.Max(v.rowMax[max(r-c.band, 0):min(r+c.band+1, v.rows)])
	// A whole row that is too bright for a spur or for sidelobes is a round wall about the axis.
	roundWall := c.ring[r] > spurCap*float32(v.rig.Receivers)*c.noise[r] && c.ring[r]*c.typical.noise > ceiling
	// What lies before a first return is open floor, which what lies behind is not.
	var wide, narrow [5][]float32
	for i := range wide {
		before := max(r-(i+1)*c.guard, 0) * c.sectors
		wide[i], narrow[i] = c.ringLog[before:][:c.sectors], c.levelLog[before:][:c.sectors]
	}
	// Noise falls at the IF filter's far edge. Near the rover a low row has only been gated.
	receiver := c.receiver
	if 2*r > v.rows {
		receiver = min(receiver, c.noise[r])
	}
	floor := max(c.noise[r]-receiver, 0) * c.typical.noise / c.typical.width
	perRow := 1 / sqrt(float32(c.sectors))
	for s, sector := range c.sector[:c.sectors] {
		i := r*c.sectors + s
		// The floor's echo grows with the patch that a beam covers. Where it fills less than half
		// the row, as through a doorway, the rows before show it. Each is taken less its own error.
		spread := medianSpread * sector.spread
		local := max(
			medianOfFive(&wide, s)-medianSpread*spread/sqrt(float32(len(wide)*2*ringSectors)),
			medianOfFive(&narrow, s)-2*spread/sqrt(float32(len(narrow))))
		clutter := greater(receiver*sector.noise+floor*sector.width, meanPower(local)*sector.noise)
		clutter = greater(clutter+spikiness*max(clutter-2*receiver*sector.noise, 0), least)
		total := clutter
		if !roundWall && c.rowLog[r] > c.noiseLog[r]+significance*spread*perRow {
			total = greater(total, c.ring[r]*sector.noise)
		}
		if !roundWall && c.ringLog[i] > c.noiseLog[r]+significance*spread/sqrt(2*ringSectors) {
			total = greater(total, lesser(meanPower(c.ringLog[i])*sector.noise, ceiling))
		}
		c.clutter[i], c.total[i], c.inverse[i] = clutter, total, 1/total
	}
}

func (c *cfar) describeSectors() {
	v := c.view
	c.sectors = (v.cols + sectorCols - 1) / sectorCols
	for s := range c.sectors {
		rays := v.rays[s*sectorCols : min((s+1)*sectorCols, v.cols)]
		known, noise, width := true, float32(0), float32(0)
		for i := range rays {
			known = known && rays[i].known
			noise, width = max(noise, rays[i].noise), max(width, rays[i].width)
		}
		looks := max(float32(len(rays))/width, 1)
		c.sector[s] = sector{known, width, noise, float32(math.Log2(float64(noise))), logSpread / sqrt(looks)}
	}
	c.typical.noise = c.typicalOf(func(s sector) float32 { return s.noise })
	c.typical.width = c.typicalOf(func(s sector) float32 { return s.width })
}

// typicalOf returns the median of some value over the known sectors, or 1 if there are none.
func (c *cfar) typicalOf(of func(sector) float32) float32 {
	values := c.scratch[0][:0]
	for _, s := range c.sector[:c.sectors] {
		if s.known {
			values = append(values, of(s))
		}
	}
	return cmp.Or(stats.Median(values), 1)
}

// measureRow fills a row's median level, and its running median.
func (c *cfar) measureRow(worker, r int) {
	tiles := c.view.levels(r)
	around, known := c.scratch[worker][:c.sectors+2*ringSectors], c.ranked[worker][:0]
	levels := around[ringSectors:][:c.sectors]
	for s, sector := range c.sector[:c.sectors] {
		var sum float32
		run := tiles[s*sectorTiles : min((s+1)*sectorTiles, len(tiles))]
		for _, level := range run {
			sum += level
		}
		levels[s] = sum/float32(len(run)) - sector.offset
		if sector.known {
			known = append(known, whole(levels[s]))
		}
	}
	c.rowLog[r] = median(known)
	for s, sector := range c.sector[:c.sectors] {
		if !sector.known {
			levels[s] = c.rowLog[r]
		}
	}
	copy(c.levelLog[r*c.sectors:], levels)
	for i := range ringSectors {
		around[i], around[ringSectors+c.sectors+i] = levels[wrap(i-ringSectors, c.sectors)], levels[wrap(i, c.sectors)]
	}
	// A ring lies to both sides of a pixel, and a wall's upper part only to one.
	for s := range len(around) - ringSectors + 1 {
		around[s] = medianOfThree((*[ringSectors]float32)(around[s:]))
	}
	for s := range c.sectors {
		c.ringLog[r*c.sectors+s] = (around[s] + around[s+ringSectors+1]) / 2
	}
}

// meanPower returns the mean of exponentially distributed power, given its mean
// logarithm. The cubic is within 0.02% of 2^x from 0 to 1.
func meanPower(octaves float32) float32 {
	biased := min(max(octaves+(logGap+exponentBias), 1), 2*exponentBias)
	whole := uint32(biased)
	x := biased - float32(whole)
	return math.Float32frombits(whole<<mantissaBits) * (1 + x*(0.6951+x*(0.2276+x*0.0773)))
}
