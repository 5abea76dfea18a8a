package occupancy

import "math"

const (
	// lookWidths is the length of an independent look, in half-power widths: the integral
	// of the speckle's correlation. A line is sampled stepLooks apart.
	lookWidths = 1.2
	stepLooks  = 2.0 / 3

	// A look of contrast z has the log-likelihood ratio gain·z − loss, for a surface that
	// stands s = 3 times above its background: gain is s/(1+s), and loss is ln(1+s).
	gain, loss = 0.75, 1.386
	// saturation is the contrast above which a look is no longer speckle of such a surface, nine times in ten.
	saturation = 9

	// memory is the share of a look in the running level of a surface.
	memory = 0.25
	// brightLog is the logarithm of the contrast, 4·(1+s), from which that level counts.
	brightLog = 2
	// dip is the fall in evidence after which a look counts for no more than 1. A line that has
	// left its surface then gains little from crossing another.
	dip = 2
	// narrowestDoor is the longest dark stretch, in metres, that a surface is followed across.
	narrowestDoor = 0.6
)

// line is a straight line through the image. Places along it are in metres from at.
type line struct {
	at, along vector
	col       int // of at
}

func (l line) point(t float32) vector { return l.at.plus(l.along.times(t)) }

// end is where a track ends, and the evidence on the way there.
type end struct {
	t         float32
	col       int     // counted on from the line's, without wrapping
	evidence  float32 // the log-likelihood ratio
	saturated float32 // the part of it that is from saturated looks
}

// tracker follows surfaces along lines, by Page's cumulative sum of log-likelihood ratios.
// That finds them several decibels below the threshold of a single pixel.
type tracker struct {
	background *cfar
	taken      []bool  // for each tile: a surface that was found accounts for it
	depth      float32 // of a point, in metres
}

// take notes that a surface accounts for what lies on it and just behind.
func (k *tracker) take(f *surface) {
	v := k.background.view
	perRow := float32(1 / v.grid.RangeStep)
	for c := f.first; c <= f.first+f.more; c += tileCols / 4 {
		col := wrap(c, v.cols)
		face := f.meet(v.rays[col].origin, v.rays[col].along) - v.rangeOf(0)
		for row := max(round((face-2*k.depth)*perRow), 0); row <= min(round((face+wallDepth)*perRow), v.rows-1); row++ {
			k.taken[row*v.tiles+col/tileCols] = true
		}
	}
}

// follow goes one way along a line, until the evidence has fallen by patience from its
// best or the line is limit long. It returns the place of that best, or with a limit the last.
func (k *tracker) follow(l line, side, patience, limit float32) end {
	adapt, recent := patience > firstPatience, float32(0)
	c, v := k.background, k.background.view
	now, along := end{col: l.col}, l.along.times(side)
	best, dark := now, float32(0)
	start, perRow := float32(v.grid.RangeStart), float32(1/v.grid.RangeStep)
	for weight := float32(stepLooks / 2); now.t <= limit; weight = stepLooks {
		ray := v.ray(now.col)
		seen := l.at.plus(along.times(now.t)).minus(ray.origin)
		rangeM := ray.along.dot(seen)
		row := int((rangeM-start)*perRow + 0.5)
		if !ray.known || row < 1 || rangeM <= ray.blind || rangeM >= ray.reach {
			break
		}
		perMetre := 1 / (rangeM * v.step)
		now.col += round(ray.along.cross(seen) * perMetre)
		col := wrap(now.col, v.cols)
		i := c.index(row, col)
		// Under a ring a faint surface makes no difference either way.
		z, clarity := v.power[row*v.tiles*tileCols+col]*c.inverse[i], c.clutter[i]*c.inverse[i]
		if k.taken[row*v.tiles+col/tileCols] {
			clarity = 0
		}
		evidence := weight * clarity * (gain*lesser(z, saturation) - loss)
		if adapt {
			// After bright looks a dark one says more: the loss is ln(1+s) for a surface a quarter as bright.
			evidence -= weight * clarity * max(recent-brightLog, 0) * max(1-z/seedContrast, 0)
			recent += memory * weight * (logOf(lesser(z, flashContrast)+1) - recent)
		}
		if now.evidence < best.evidence-dip {
			evidence = min(evidence, weight)
		}
		now.evidence += evidence
		if z > saturation {
			now.saturated += evidence
		}
		step := stepLooks * lookWidths / vector{ray.along.cross(along) * perMetre / ray.width, ray.along.dot(along) / k.depth}.length()
		dark += step * (1 + clarity) / 2
		if now.evidence > best.evidence || limit != nothing {
			best, dark = now, 0
		} else if now.evidence < best.evidence-patience || dark > narrowestDoor {
			break
		}
		now.t += step
	}
	best.t *= side
	return best
}

// logOf returns the natural logarithm to within 0.06, from the bits of a float.
func logOf(v float32) float32 {
	return (float32(math.Float32bits(v))/(1<<mantissaBits) - exponentBias) * math.Ln2
}

// moments accumulates weighted places, for a total least-squares line.
type moments struct {
	n, moving, sharp, smeared int
	weight                    float32
	sum                       vector
	xx, xy, yy                float32
	first, last               float32 // along the line that they were gathered on
	saturated, levels         float32 // how many peaks are saturated; the sum of all their logarithms at 1 m
}

func (m *moments) add(offset vector, weight float32) {
	m.n++
	m.weight += weight
	m.sum = m.sum.plus(offset.times(weight))
	m.xx += weight * offset.x * offset.x
	m.xy += weight * offset.x * offset.y
	m.yy += weight * offset.y * offset.y
}

// fit returns the best line's centre and direction.
func (m *moments) fit() (centre, along vector) {
	centre = m.sum.times(1 / m.weight)
	xx, xy, yy := m.xx-m.sum.x*centre.x, m.xy-m.sum.x*centre.y, m.yy-m.sum.y*centre.y
	return centre, direction(math.Atan2(float64(2*xy), float64(xx-yy)) / 2)
}
