package occupancy

import "math"

const (
	// lookWidths is the length of an independent look, in half-power widths: the integral
	// of the speckle's correlation. A line is sampled stepLooks apart.
	lookWidths = 1.2
	stepLooks  = 2.0 / 3

	// A look of contrast z has the log-likelihood ratio z·s/(1+s) − ln(1+s), for a surface that
	// stands s times above its background. Lines are tested for the faintest that a metre of can show.
	faintSurface = 3
	// saturation is the contrast that the speckle of such a surface stays under, nine times in ten.
	saturation = 9
	// mostEvidence is that of a saturated look: 9·3/4 − ln 4.
	mostEvidence = 5.36
	// dip is the fall in evidence after which a look counts for no more than 1. A line that has
	// left its surface then gains little from crossing another.
	dip = 1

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

// quest says what a track looks for, and when it ends.
type quest struct {
	level    float32 // the power of the surface at 1 m, if that is known to be more than faint
	patience float32 // it ends at its best, once the evidence has fallen by so much
	length   float32 // or, with no patience, at this length
}

// tracker follows surfaces along lines, by Page's cumulative sum of log-likelihood ratios.
// That finds them several decibels below the threshold of a single pixel.
type tracker struct {
	background *cfar
	nearest    float32 // the range at which the blind zone ends
	depth      float32 // of a point, in metres
}

// follow goes along a line, forwards if side is 1 and backwards if it is -1.
func (k *tracker) follow(l line, side float32, q quest) end {
	c, v := k.background, k.background.view
	now, along := end{col: l.col}, l.along.times(side)
	best, dark := now, float32(0)
	for weight := float32(stepLooks / 2); q.patience > 0 || now.t <= q.length; weight = stepLooks {
		ray := v.ray(now.col)
		seen := l.at.plus(along.times(now.t)).minus(ray.origin)
		rangeM := ray.along.dot(seen)
		if !ray.known || rangeM <= max(ray.blind, k.nearest) || rangeM >= ray.reach {
			break
		}
		perMetre := 1 / (rangeM * v.step)
		now.col += round(ray.along.cross(seen) * perMetre)
		row, col := v.rowOf(rangeM), wrap(now.col, v.cols)
		i := c.index(row, col)
		// Under a ring a faint surface makes no difference either way.
		z, clarity := v.power[row*v.tiles*tileCols+col]*c.inverse[i], c.clutter[i]*c.inverse[i]
		evidence := weight * clarity * likelihood(z, q.level*c.inverse[i], rangeM)
		if evidence > weight && now.evidence < best.evidence-dip {
			evidence = weight
		}
		now.evidence += evidence
		if z > saturation {
			now.saturated += evidence
		}
		step := stepLooks * lookWidths / vector{ray.along.cross(along) * perMetre / ray.width, ray.along.dot(along) / k.depth}.length()
		dark += step * (1 + clarity) / 2
		if now.evidence > best.evidence || q.patience == 0 {
			best, dark = now, 0
		} else if now.evidence < best.evidence-q.patience || dark > narrowestDoor {
			break
		}
		now.t += step
	}
	best.t *= side
	return best
}

// likelihood returns the log-likelihood ratio of a look at some range, for a surface of a contrast at 1 m.
func likelihood(z, contrast, rangeM float32) float32 {
	if contrast <= faintSurface*cube(rangeM) {
		return lesser(z, saturation)*faintSurface/(1+faintSurface) - 2*math.Ln2
	}
	s := contrast / cube(rangeM)
	return min(z*s/(1+s)-float32(math.Log1p(float64(s))), mostEvidence)
}
