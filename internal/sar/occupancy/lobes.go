package occupancy

import (
	"cmp"
	"math"
	"slices"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/sensor"
)

const (
	sourcesPerTile   = 8 // in one column of tiles
	sourcesPerSector = 6 // of those, how many are held against the whole image
	// maskingLimit is the most that a source masks: a neighbour within 6 dB of it is
	// part of the same return, or another one.
	maskingLimit = 0.25
)

// source is a return whose sidelobes may pass for others.
type source struct {
	row, col          int
	power             float32
	inverse           float32 // the arm's length over the range, in columns
	skirt, far, holes float32 // as in response, for this source's aperture
}

// lobes bounds the sidelobes of the strongest returns.
type lobes struct {
	plane    *plane
	coverage *coverage
	response
	margin  float32
	most    []float32 // for each distance in rows: the highest share of a source that level returns
	inverse []float32 // for each row, as in source

	near   [][]source // for each column of tiles
	strong []source   // strongest first
	pool   []source
}

func newLobes(p *plane, c *coverage, rig sensor.Rig, made imaging.Options, opts Options) *lobes {
	l := &lobes{
		plane: p, coverage: c, response: newResponse(rig, p.Grid, made),
		margin: ratio(opts.SidelobeMargin), near: make([][]source, p.tiles),
	}
	widest := l.bow[len(l.bow)-1].outward
	for r := range p.Rows {
		l.most = append(l.most, min(maskingLimit, l.margin*slices.Max(l.along[max(0, r-widest):r+1])))
		l.inverse = append(l.inverse, float32(rig.Radius/max(p.Range(r), rig.Radius)/p.AzimuthStep()))
	}
	for t := range l.near {
		l.near[t] = make([]source, 0, 4*sourcesPerTile)
	}
	return l
}

// collect finds the sources of an image.
func (l *lobes) collect(f *cfar) {
	p := l.plane
	for t := range l.near {
		l.near[t] = l.near[t][:0]
	}
	for r := range p.Rows {
		// A ring that the CFAR takes for noise still has sidelobes.
		lowest, ring := f.lowest(r), p.rowMax[r] == f.strongest
		inner, outer := p.peaks(max(r-1, 0)), p.peaks(min(r+1, p.Rows-1))
		for t, v := range p.peaks(r) {
			if ring && v > 0 || v > lowest && v >= inner[t] && v >= outer[t] && v > f.threshold(r, t) {
				l.near[t] = append(l.near[t], l.source(r, t))
			}
		}
	}
	l.strong, l.pool = l.strong[:0], l.pool[:0]
	for t := range l.near {
		l.near[t] = l.thin(l.near[t], sourcesPerTile)
		l.pool = append(l.pool, l.near[t]...)
		if t == p.tiles-1 || f.sectorOf[t+1] != f.sectorOf[t] {
			l.strong, l.pool = append(l.strong, l.thin(l.pool, sourcesPerSector)...), l.pool[:0]
		}
	}
	slices.SortFunc(l.strong, func(a, b source) int { return cmp.Compare(b.power, a.power) })
}

func (l *lobes) source(row, tile int) source {
	s := source{row: row, col: l.plane.brightest(row, tile), power: l.plane.peaks(row)[tile], inverse: l.inverse[row]}
	// A shorter aperture widens the skirt, and each gap adds the image of the missing chirps.
	c := l.coverage
	shrink := 1 / max(c.share[tile], leastShare)
	s.skirt, s.far = l.skirt*shrink, l.far[row]*shrink
	s.holes = holeGain * float32(math.Sqrt(float64(c.holes[tile]))) * shrink
	if c.sparse {
		s.far = max(s.far, ratio(ghostDB/2))
	}
	return s
}

// thin keeps the strongest n sources that are not sidelobes of each other.
func (l *lobes) thin(all []source, n int) []source {
	kept := 0
	for ; kept < min(n, len(all)); kept++ {
		for i := kept + 1; i < len(all); i++ {
			if all[i].power > all[kept].power {
				all[i], all[kept] = all[kept], all[i]
			}
		}
		best, rest := &all[kept], all[:kept+1]
		for _, s := range all[kept+1:] {
			if s.power > l.level(best, s.row, s.col) {
				rest = append(rest, s)
			}
		}
		all = rest
	}
	return all[:kept]
}

// level returns the most power that a source's sidelobes put on a pixel.
func (l *lobes) level(s *source, row, col int) float32 {
	cols := abs(col - s.col)
	cols = min(cols, l.plane.Cols-cols)
	bow := l.bow[cols]
	rows := max(0, row-s.row-bow.outward, s.row-row-bow.inward)
	apart := float32(cols)
	if rows >= l.mainLobe {
		// A range sidelobe is out of focus, and may be that of any pixel in the tile.
		blur := s.inverse - l.inverse[row]
		apart -= tileCols + max(blur, -blur)
	}
	across := float32(1)
	if apart > 0 {
		inverse := 1 / apart
		across = min(1, max(s.skirt*inverse, s.far)+s.holes*min(1, l.fade*inverse))
	}
	if cols > l.rear && !l.coverage.sparse {
		across *= rearLevel
	}
	return s.power * min(maskingLimit, l.margin*l.along[rows]*across*across)
}

// explain reports whether a pixel's power may be a sidelobe.
func (l *lobes) explain(row, col int, power float32) bool {
	for i := range l.strong {
		s := &l.strong[i]
		if s.power*maskingLimit < power {
			break
		}
		if s.power*l.most[abs(row-s.row)] >= power && l.level(s, row, col) >= power {
			return true
		}
	}
	tile, reach := col/tileCols, 2+int(l.inverse[row])/(2*tileCols)
	for t := tile - reach; t <= tile+reach; t++ {
		sources := l.near[wrap(t, len(l.near))]
		for i := range sources {
			if s := &sources[i]; s.power*l.most[abs(row-s.row)] >= power && l.level(s, row, col) >= power {
				return true
			}
		}
	}
	return false
}

func abs(i int) int { return max(i, -i) }
