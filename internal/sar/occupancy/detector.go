package occupancy

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"rosar/internal/sar/polar"
)

const (
	// usualPeaks is more than a cluttered room has, so that lists seldom grow.
	usualPeaks = 8192
	// The rows are searched, and the peaks described, in so many tasks.
	searches = 16
	// seedContrast is the least power, over its background, of a peak that is listed. A
	// surface at the limit of detection has one every few looks.
	seedContrast = 4
	// smearCoherence is the correlation from beam to beam above which a peak is out of focus. A
	// point has 0.5, and the speckle of a surface exceeds it one time in twenty.
	smearCoherence = 0.8
	// flashContrast is the least by which a wall's flash exceeds its background: 25 dB.
	flashContrast = 316
	// postContrast is more than a chair's or a table's leg has: 45 dB.
	postContrast = 31600
)

// peak is a candidate return.
type peak struct {
	row, col    int   // in the view
	imaged      pixel // in the image
	left, right int   // the columns to either side that have half its amplitude
	place       vector
	rangeM      float32 // along its ray
	power       float32
	contrast    float32 // power over the background's
	coherence   float32 // from beam to beam; 0 for a sidelobe or a ghost
	verdict     Verdict
	flash       bool  // it is as strong and as wide as the mirror image in a flat face
	moving      bool  // it lies where a mover's echoes do
	detour      bool  // it lies where a post's echo by way of a surface does
	notable     bool  // noise alone does not explain it
	foreign     bool  // another turn's ray imaged it, and reports it too
	surface     int32 // the one that it lies on, or -1
}

// detector lists the peaks of a view, and judges each on its own.
type detector struct {
	view      *view
	cfar      *cfar
	sidelobes *sidelobes
	threshold []float32 // for each row: the contrast that noise exceeds at the false-alarm rate
	blind     float32   // metres from the axis
	footprint footprint
	hull      float32 // the footprint's radius
	multipath float32 // Options.MultipathBelow as a ratio

	peaks   []peak  // in order of column
	starts  []int32 // for each column and one more: the first peak in or after it
	trusted float32 // the power above which a return is not taken for multipath
	echoes  []zone
	found   [searches][]pixel

	searchRows, describePeaks func(worker, task int) // bound once, because binding allocates
}

type pixel struct{ row, col int32 }

func newDetector(v *view, r response, opts Options) *detector {
	f := footprint(slices.Clone(opts.Footprint))
	d := &detector{
		view: v, cfar: newCFAR(v, r), sidelobes: newSidelobes(v, r, opts), threshold: thresholds(v.grid, r, opts),
		blind: float32(v.rig.Radius + opts.BlindZone), footprint: f, hull: float32(f.radius()), multipath: ratio(-opts.MultipathBelow),
		peaks: make([]peak, 0, usualPeaks), starts: make([]int32, v.maxCols()+2),
	}
	for task := range d.found {
		d.found[task] = make([]pixel, 0, usualPeaks/4)
	}
	d.searchRows, d.describePeaks = d.search, d.describe
	return d
}

// survivors is the share of noise's peaks above the threshold that become returns. Some top out between pixels,
// and the CFAR takes the greatest of several estimates. TestFalseAlarmRate measures it.
const survivors = 0.55

// thresholds solves for T that noise has (2T−1)·exp(−T) peaks above T times its mean in each
// 2π/(rowBand·colBand) pixels: the Euler characteristic of a χ² field (Worsley, 1994).
func thresholds(grid polar.Grid, r response, opts Options) (levels []float32) {
	for row := range grid.Rows {
		pixels := opts.Resolution * opts.Resolution / (max(grid.Range(row), opts.Resolution) * grid.AzimuthStep() * grid.RangeStep)
		peaks := survivors * pixels * r.rowBand * r.colBand / (2 * math.Pi)
		level := float64(seedContrast)
		for range 4 {
			level = max(seedContrast, math.Log(peaks*(2*level-1)/opts.FalseAlarmRate))
		}
		levels = append(levels, float32(level))
	}
	return levels
}

func (d *detector) find(echoes []Region) {
	d.echoes = d.echoes[:0]
	for _, region := range echoes {
		d.echoes = append(d.echoes, region.zone(0))
	}
	d.cfar.estimate()
	d.sidelobes.collect(d.cfar)
	d.trusted = d.multipath * d.cfar.strongest
	d.view.pool.Each(searches, d.searchRows)

	// A counting sort by column.
	starts := d.starts[:d.view.cols+2]
	clear(starts)
	for _, found := range &d.found {
		for _, at := range found {
			starts[at.col+2]++
		}
	}
	for col := 2; col < len(starts); col++ {
		starts[col] += starts[col-1]
	}
	total := int(starts[len(starts)-1])
	d.peaks = slices.Grow(d.peaks[:0], total)[:total]
	for _, found := range &d.found {
		for _, at := range found {
			d.peaks[starts[at.col+1]] = peak{row: int(at.row), col: int(at.col), surface: -1}
			starts[at.col+1]++
		}
	}
	d.view.pool.Each(searches, d.describePeaks)
}

// search finds the peaks that are seeds, or that stand out from the noise, in a share of the rows.
func (d *detector) search(_, task int) {
	v, c, found := d.view, d.cfar, d.found[task][:0]
	// The first and last rows cannot be told from the slope of something outside.
	for row := max(task*v.rows/searches, 1); row < min((task+1)*v.rows/searches, v.rows-1); row++ {
		power, highest, rangeM := v.padded(row), v.peaks(row), v.rangeOf(row)
		for s := range c.sectors {
			i := row*c.sectors + s
			least := lesser(seedContrast*c.total[i], d.threshold[row]*c.clutter[i])
			first := s * sectorTiles
			for tiles := above(highest[first:min(first+sectorTiles, v.tiles)], least); tiles != 0; tiles &= tiles - 1 {
				start := (first + bits.TrailingZeros32(tiles)) * tileCols
				for cols := above(power[start:start+tileCols], least); cols != 0; cols &= cols - 1 {
					col := start + bits.TrailingZeros32(cols)
					if col < v.cols && v.isPeak(row, col, int(v.rays[col].width/2+1)) && rangeM < v.rays[col].reach {
						found = append(found, pixel{int32(row), int32(col)})
					}
				}
			}
		}
	}
	d.found[task] = found
}

// above returns a bit for each power that exceeds the least. It has no branches, which noise would make random.
func above(powers []float32, least float32) (mask uint32) {
	for i, power := range powers {
		mask |= (math.Float32bits(least) - math.Float32bits(power)) >> 31 << (i & 31)
	}
	return mask
}

// describe fills in a share of the peaks.
func (d *detector) describe(_, task int) {
	for i := task * len(d.peaks) / searches; i < (task+1)*len(d.peaks)/searches; i++ {
		d.describePeak(&d.peaks[i])
	}
}

func (d *detector) describePeak(p *peak) {
	v, row, col := d.view, p.row, p.col
	ray := &v.rays[col]
	p.contrast = d.cfar.contrast(row, col)
	p.place, p.power, p.imaged = v.locate(row, col)
	p.rangeM, p.foreign = max(ray.along.dot(p.place.minus(ray.origin)), float32(v.grid.RangeStep)), !v.owns(col, p.place)
	p.notable = v.at(row, col) > d.threshold[row]*d.cfar.noise[row]*ray.noise
	p.moving = slices.ContainsFunc(d.echoes, func(z zone) bool { return z.contains(p.place) })
	p.verdict = d.judge(p)
}

// judge returns a peak's verdict before surfaces are looked for.
func (d *detector) judge(p *peak) Verdict {
	v := d.view
	ray := &v.rays[p.col]
	switch {
	case !ray.known:
		return Unseen
	case d.onRover(p):
		return Rover
	case p.contrast <= seedContrast:
		return Clutter
	}
	p.left, p.right = d.extent(p.row, p.col, -1), d.extent(p.row, p.col, 1)
	p.flash = d.isFlash(p)
	// The background adds to a sidelobe's amplitude, but a sidelobe below it is no explanation.
	share := sqrt(2 / p.contrast)
	share = max(1-share, share)
	own := v.at(p.row, p.col) * share * share
	switch {
	case d.sidelobes.explain(p.row, p.col, own):
		return Sidelobe
	case d.sidelobes.ghost(p.row, p.col, own):
		return Ghost
	}
	p.coherence = v.coherence(p)
	switch {
	case p.power < d.trusted && !p.flash && p.coherence > smearCoherence:
		return Smeared
	case p.contrast <= d.threshold[p.row]:
		return Clutter
	case p.rangeM < d.blind:
		return TooClose
	}
	return Strong
}

// isFlash reports whether a peak is as strong and as wide as a flash. Of the strongest peaks, those
// that are too wide count too, and so do those brighter than a post where a driving beam is too coarse to tell.
func (d *detector) isFlash(p *peak) bool {
	extent, width := float32(p.left+p.right), d.view.rays[p.col].width
	contrast := p.power / d.cfar.clutter[d.cfar.index(p.row, p.col)]
	switch {
	case contrast <= flashContrast:
		return false
	case p.power >= d.trusted:
		return extent >= 2*width || d.view.sight != nil && d.flashCols(p) < 3*width && contrast > postContrast
	}
	return extent >= 2*width && extent <= 3*width+d.flashCols(p)
}

// flashCols returns the width of a flash. Its point on the wall follows the antenna, for about an arm's length.
func (d *detector) flashCols(p *peak) float32 {
	return float32(d.view.rig.Radius) / (p.rangeM * d.view.step)
}

// extent returns for how many columns to one side a peak keeps half its amplitude.
func (d *detector) extent(row, col, side int) (cols int) {
	v := d.view
	half := v.at(row, col) / 4
	for cols < v.cols/4 && v.at(row, col+side*(cols+1)) > half {
		cols++
	}
	return cols
}

// onRover reports whether a peak is the rover's own. While it drives its parts keep
// their range but not their bearing.
func (d *detector) onRover(p *peak) bool {
	if d.view.sight != nil && p.rangeM <= d.view.rays[p.col].blind {
		return true
	}
	return p.place.length() <= d.hull && d.footprint.contains(float64(p.place.x), float64(p.place.y))
}

// within yields the peaks of a run of columns, which may cross the view's ends.
func (d *detector) within(first, more int) iter.Seq[*peak] {
	return func(yield func(*peak) bool) {
		cols := d.view.cols
		from := wrap(first, cols)
		to := from + min(more+1, cols)
		for _, run := range [...][2]int{{from, min(to, cols)}, {0, max(to-cols, 0)}} {
			for i := d.starts[run[0]]; i < d.starts[run[1]]; i++ {
				if !yield(&d.peaks[i]) {
					return
				}
			}
		}
	}
}

// sharp reports whether a peak may be speckle of a surface.
func (p *peak) sharp() bool { return p.contrast > seedContrast && p.verdict <= Clutter }

// lit reports whether it may lie on a surface that others show to be there.
func (p *peak) lit() bool { return p.contrast > seedContrast && p.verdict <= Ghost }

// level returns its power as that of a surface at 1 m.
func (p *peak) level() float32 { return p.power * cube(p.rangeM) }

// intensity returns a peak's level in dB, raised by its range to a power.
func (p *peak) intensity(exponent float64) float32 {
	return float32(10*math.Log10(float64(p.power)) + 10*exponent*math.Log10(float64(p.rangeM)))
}
