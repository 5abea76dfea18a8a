package polar

import (
	"cmp"
	"math"
	"slices"

	"rosar/internal/dsp/stats"
)

// Peak is a local maximum of an image's magnitude, located between the pixels.
type Peak struct {
	Range     float64 // metres
	Azimuth   float64 // radians, from 0 to 2π
	Amplitude float64
	LevelDB   float64 // relative to the strongest peak
	Row, Col  int     // the nearest pixel
}

// A maximum is part of a stronger one if it lies under the envelope of its
// near sidelobes. Distances are counted in half-widths of the stronger one's
// main lobe.
const (
	flankReach = 5
	// envelope over the distance bounds a sidelobe's relative amplitude. A
	// uniform aperture has 1/π; the rest allows for slight defocus.
	envelope = 0.5
	// widestLobe bounds the half-width, in pixels, that a flat top is given.
	widestLobe = 8
)

// maximum is a candidate for a peak.
type maximum struct {
	Peak
	rangeLobe, azimuthLobe float64 // half-widths, in metres and radians
}

// Peaks returns up to n peaks at minRange metres or more, strongest first.
// It leaves out the flanks and near sidelobes of stronger peaks.
func Peaks(im *Image, n int, minRange float64) []Peak {
	return PeaksWhere(im, n, func(p Peak) bool { return p.Range >= minRange })
}

// PeaksWhere is like Peaks, but lists only those that keep accepts, such as the
// bearings of a partial sweep. keep sees them before their level is known.
func PeaksWhere(im *Image, n int, keep func(Peak) bool) []Peak {
	if n <= 0 {
		return nil
	}
	candidates := maxima(im)
	slices.SortFunc(candidates, func(a, b maximum) int { return cmp.Compare(b.Amplitude, a.Amplitude) })
	var peaks []Peak
	for i, c := range candidates {
		if !keep(c.Peak) || slices.ContainsFunc(candidates[:i], c.isFlankOf) {
			continue
		}
		peaks = append(peaks, c.Peak)
		if len(peaks) == n {
			break
		}
	}
	for i := range peaks {
		peaks[i].LevelDB = 20 * math.Log10(peaks[i].Amplitude/peaks[0].Amplitude)
	}
	return peaks
}

func (m maximum) isFlankOf(strong maximum) bool {
	along := math.Abs(m.Range-strong.Range) / strong.rangeLobe
	if along > flankReach {
		return false
	}
	turn := math.Abs(m.Azimuth - strong.Azimuth)
	across := min(turn, 2*math.Pi-turn) / strong.azimuthLobe
	return across <= flankReach && m.Amplitude*max(1, along/envelope)*max(1, across/envelope) <= strong.Amplitude
}

// maxima returns every pixel that none of its eight neighbours exceeds.
func maxima(im *Image) []maximum {
	// Each row of power has a wrapped column at either end. Rows outside the
	// image are black.
	var power [3][]float32
	for i := range power {
		power[i] = make([]float32, im.Cols+2)
	}
	var found []maximum
	for row := -1; row < im.Rows && im.Cols > 0; row++ {
		power[0], power[1], power[2] = power[1], power[2], power[0]
		before, here, after := power[0], power[1], power[2]
		clear(after)
		if row+1 < im.Rows {
			Power(after[1:], im.Row(row+1))
			after[0], after[im.Cols+1] = after[im.Cols], after[1]
		}
		for i := 1; i <= im.Cols; i++ {
			p := here[i]
			if p > here[i-1] && p >= here[i+1] && p > before[i] && p >= after[i] &&
				p > before[i-1] && p > before[i+1] && p >= after[i-1] && p >= after[i+1] && p <= math.MaxFloat32 {
				found = append(found, im.locate(row, i-1, p, fit(before[i], p, after[i]), fit(here[i-1], p, here[i+1])))
			}
		}
	}
	return found
}

func (g Grid) locate(row, col int, power float32, along, across parabola) maximum {
	return maximum{
		Peak: Peak{
			Range:     g.Range(row) + along.offset*g.RangeStep,
			Azimuth:   math.Mod(float64(col+g.Cols)+across.offset, float64(g.Cols)) * g.AzimuthStep(),
			Amplitude: math.Sqrt(float64(power)) * along.gain * across.gain,
			Row:       row, Col: col,
		},
		rangeLobe: along.lobe * g.RangeStep, azimuthLobe: across.lobe * g.AzimuthStep(),
	}
}

// parabola describes the top of a lobe, seen from its highest pixel.
type parabola struct {
	offset float64 // pixels
	gain   float64 // the top's amplitude over the pixel's
	lobe   float64 // pixels to the first null of a sinc with this curvature
}

// fit takes three powers, of which the middle one is the largest. Beside a black
// pixel, as at the image's edge, it puts the top on the middle one.
func fit(before, middle, after float32) parabola {
	if before == 0 || after == 0 {
		before, after = before+after, before+after
	}
	offset, top, bend := stats.Vertex(math.Sqrt(float64(before)/float64(middle)), 1, math.Sqrt(float64(after)/float64(middle)))
	return parabola{offset, top, min(widestLobe, math.Pi/math.Sqrt(3*bend))}
}
