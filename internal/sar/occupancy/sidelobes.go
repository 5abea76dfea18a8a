package occupancy

import "slices"

const (
	// mostMasked is the most that a return masks: a neighbour within 6 dB of it is
	// part of the same return, or another one.
	mostMasked = 0.25
	// A uniform aperture's first sidelobe is firstLobe of the peak's power (-13.3 dB),
	// firstLobeWidths away. Tapered ones are far lower by design, but not with real
	// echoes, which ripple: the public arm captures have -12 to -20 dB there.
	firstLobe, firstLobeWidths = 0.047, 1.6
	// The image of the chirps missing in a gap fades beyond holeAngle radians.
	holeAngle = 0.4
)

// sidelobes bounds what stronger returns may put on a pixel, as a product of a
// range response and an azimuth response. The CFAR measures rings, but cannot
// follow the steep skirts close to a return.
type sidelobes struct {
	view   *view
	along  []float32
	margin float32

	// For each tile: the most power that the returns at its bearing put there, and the most that they mask.
	spread, masked  []float32
	highest, energy []float32 // the greatest and the sum of spread, in each row
}

func newSidelobes(v *view, r response, opts Options) *sidelobes {
	tiles := v.grid.Rows * v.maxCols() / tileCols
	return &sidelobes{
		view: v, along: r.along, margin: ratio(opts.SidelobeMargin),
		spread: make([]float32, tiles), masked: make([]float32, tiles),
		energy: make([]float32, v.grid.Rows), highest: make([]float32, v.grid.Rows),
	}
}

// collect spreads each tile that is a peak in range, if its sidelobes could pass for returns.
func (s *sidelobes) collect(c *cfar) {
	v := s.view
	clear(s.spread[:v.rows*v.tiles])
	clear(s.masked[:v.rows*v.tiles])
	clear(s.highest)
	clear(s.energy)
	for r := range v.rows {
		inner, outer := v.peaks(max(r-1, 0)), v.peaks(min(r+1, v.rows-1))
		for t, power := range v.peaks(r) {
			least := c.clutter[c.index(r, t*tileCols)] / s.margin
			if power*firstLobe <= least || power < inner[t] || power < outer[t] {
				continue
			}
			for n := 0; n < v.rows; n++ {
				before, after := c.index(max(r-n, 0), t*tileCols), c.index(min(r+n, v.rows-1), t*tileCols)
				if power*s.along[n]*s.margin <= lesser(c.clutter[before], c.clutter[after]) {
					break
				}
				s.add(r, r-n, t, power)
				s.add(r, r+n, t, power)
			}
		}
	}
}

// add notes the range sidelobe that a tile's return puts on another row. It is
// out of focus there, and so covers more bearings.
func (s *sidelobes) add(from, row, tile int, power float32) {
	v := s.view
	if row < 0 || row >= v.rows {
		return
	}
	lobe := power * s.along[abs(row-from)]
	masked := lesser(lobe*s.margin, power*mostMasked)
	arm := float32(v.rig.Radius)
	blur := min(int(abs(arm/max(v.rangeOf(from), arm)-arm/max(v.rangeOf(row), arm))/(tileCols*v.step)+0.5), v.tiles/2)
	for t := tile - blur; t <= tile+blur; t++ {
		i := row*v.tiles + wrap(t, v.tiles)
		s.energy[row] += greater(s.spread[i], lobe) - s.spread[i]
		s.spread[i], s.masked[i] = greater(s.spread[i], lobe), greater(s.masked[i], masked)
	}
	s.highest[row] = greater(s.highest[row], lobe)
}

// explain reports whether a peak may be a sidelobe.
func (s *sidelobes) explain(row, col int, power float32) bool {
	v := s.view
	own, arm := col/tileCols, float32(v.rig.Radius/v.grid.RangeStep)
	for _, c := range [...]int{col - tileCols/2, col, col + tileCols/2} {
		if s.masked[row*v.tiles+wrap(c, v.cols)/tileCols] >= power {
			return true
		}
	}
	highest := slices.Max(s.highest[max(row-int(arm)-1, 0):min(row+int(arm*holeAngle)+1, v.rows)])
	ray := &v.rays[col]
	for n := 1; n <= v.tiles/2; n++ {
		// Each chirp paints an echo on a circle about its own antenna. Those circles cross at
		// the source, fan out from there like a bow tie, and then drift outward by an arm's length.
		angle := float32(n*tileCols) * v.step
		fan, drift := int(arm*min(angle, holeAngle)/2+0.5), int(arm*min(angle/2, 1)+0.5)
		var bound float32
		for _, t := range [...]int{own - n, own + n} {
			apart := float32(abs(t*tileCols+tileCols/2-col) - tileCols/4)
			level := lesser(s.margin*across(ray, apart, v.step), mostMasked)
			bound = greater(bound, level)
			for r := max(row-drift, 0); r <= min(row+fan, v.rows-1) && highest*level >= power; r++ {
				if s.spread[r*v.tiles+wrap(t, v.tiles)]*level >= power {
					return true
				}
			}
		}
		if highest*bound < power {
			break
		}
	}
	return false
}

// ghost reports whether a peak may be the alias of what lies at its range, on any bearing.
// The ghosts of a whole surface pile up.
func (s *sidelobes) ghost(row, col int, power float32) bool {
	v := s.view
	if v.rays[col].pedestal == 0 {
		return false
	}
	arm := int(v.rig.Radius/v.grid.RangeStep) + 1
	from, to := max(row-arm, 0), min(row+arm+1, v.rows)
	return lesser(s.margin*v.rays[col].pedestal*slices.Max(s.energy[from:to]), mostMasked*slices.Max(s.highest[from:to])) >= power
}

// across bounds the azimuth response on a ray, some columns from the source. It falls by
// 30 dB a decade as the default weights do, or by 20 where the aperture has an edge.
func across(r *ray, cols, step float32) float32 {
	x := firstLobeWidths * r.width / cols
	skirt := firstLobe * x * x
	if !r.hard {
		skirt *= x
	}
	fade := lesser(1, holeAngle/(cols*step))
	return skirt + r.holes*fade*fade
}
