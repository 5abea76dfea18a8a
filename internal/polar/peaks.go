package polar

import (
	"cmp"
	"math"
	"slices"
)

// Peak is a local maximum of an image's magnitude, located between the pixels.
type Peak struct {
	Range     float64 // metres
	Azimuth   float64 // radians, from 0 to 2π
	Amplitude float64
	LevelDB   float64 // relative to the strongest peak
	Row, Col  int     // the nearest pixel
}

// A maximum is a shoulder of a stronger peak if it lies within shoulderRows and
// shoulderCols of it and under the envelope of its sidelobes. On a grid that is
// oversampled twice, that covers five sidelobes in range and more in azimuth.
const (
	shoulderRows = 12
	shoulderCols = 24
	// mainLobe is the distance in pixels within which two maxima are one peak.
	mainLobe = 2.5
	// envelope over the distance in pixels bounds a sidelobe's relative
	// amplitude. An unwindowed chirp has 2/π; the rest allows for slight defocus.
	envelope = 1.5
)

// Peaks returns up to n peaks at minRange metres or more, strongest first.
// It leaves out the shoulders and near sidelobes of stronger peaks.
func Peaks(im *Image, n int, minRange float64) []Peak {
	if n <= 0 {
		return nil
	}
	candidates := maxima(im)
	slices.SortFunc(candidates, func(a, b Peak) int {
		return cmp.Or(cmp.Compare(b.Amplitude, a.Amplitude), cmp.Compare(a.Row, b.Row), cmp.Compare(a.Col, b.Col))
	})
	var peaks, tooNear []Peak
	for _, c := range candidates {
		hides := func(p Peak) bool { return im.isShoulder(c, p) }
		switch {
		case c.Range < minRange:
			if c.Range > minRange-shoulderRows*im.RangeStep {
				tooNear = append(tooNear, c)
			}
		case !slices.ContainsFunc(peaks, hides) && !slices.ContainsFunc(tooNear, hides):
			peaks = append(peaks, c)
		}
		if len(peaks) == n {
			break
		}
	}
	for i := range peaks {
		peaks[i].LevelDB = 20 * math.Log10(peaks[i].Amplitude/peaks[0].Amplitude)
	}
	return peaks
}

func (g Grid) isShoulder(weak, strong Peak) bool {
	rows := math.Abs(weak.Range-strong.Range) / g.RangeStep
	if rows > shoulderRows {
		return false
	}
	cols := math.Abs(math.Remainder(weak.Azimuth-strong.Azimuth, 2*math.Pi)) / g.AzimuthStep()
	pixels := math.Hypot(rows, cols)
	return cols <= shoulderCols && (pixels < mainLobe || weak.Amplitude*pixels < envelope*strong.Amplitude)
}

// maxima returns every pixel that none of its eight neighbours exceeds.
func maxima(im *Image) []Peak {
	// Each row of power has a wrapped column at either end. Rows outside the
	// image are black.
	var power [3][]float32
	for i := range power {
		power[i] = make([]float32, im.Cols+2)
	}
	var found []Peak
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
				down, rowGain := vertex(before[i], p, after[i])
				left, colGain := vertex(here[i-1], p, here[i+1])
				turns := (float64(i-1) + left) / float64(im.Cols)
				found = append(found, Peak{
					Range:     im.Range(row) + down*im.RangeStep,
					Azimuth:   2 * math.Pi * math.Mod(turns+1, 1),
					Amplitude: math.Sqrt(float64(p)) * rowGain * colGain,
					Row:       row, Col: i - 1,
				})
			}
		}
	}
	return found
}

// vertex fits a parabola to the amplitudes of three powers, of which the middle
// one is the largest. It returns the offset of the top in pixels, and its height
// over the middle amplitude. Beside a black pixel it stays put.
func vertex(before, middle, after float32) (offset, gain float64) {
	a, c := math.Sqrt(float64(before)/float64(middle)), math.Sqrt(float64(after)/float64(middle))
	bend := 2 - a - c
	if before == 0 || after == 0 || !(bend > 0) {
		return 0, 1
	}
	offset = (c - a) / (2 * bend)
	return offset, 1 + offset*(c-a)/4
}
