package chart

import (
	"fmt"
	"math"
	"math/cmplx"

	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
)

// studyRange is where a set is shown, in arm lengths: 2 m on the paper's rig.
const studyRange = 2 / 0.145

// Summary returns the pattern and the weights of a set at one range and, if it
// has more than one band, its sparsity, gain and sidelobes against range.
func Summary(s *weights.Set) []Panel {
	near, far := s.Span()
	rangeM := min(max(studyRange*s.Array.Radius, near), far)
	b := s.Band(rangeM)

	pattern, step := synthesis.Pattern(s.Array, b, rangeM)
	curve := Series{}
	for i := 1 - len(pattern); i < len(pattern); i++ {
		curve.Add(float64(i)*step, DB(pattern[max(i, -i)]/pattern[0]))
	}
	at := fmt.Sprintf(" at %.3g m", rangeM)
	whole := Patterns("Pattern"+at, 180, s.Request.Sidelobe, curve)
	whole.Y.Min = min(whole.Y.Min, b.FarSidelobe-27)
	panels := []Panel{
		whole,
		Patterns("Main lobe"+at, min(180, 6*b.MainLobe), s.Request.Sidelobe, curve),
		Weights("Weights"+at, s.Array, b, rangeM),
	}
	if len(s.Bands) > 1 {
		panels = append(panels, againstRange(s)...)
	}
	return panels
}

// DB returns the level of an amplitude ratio, but no less than -200 dB.
func DB(ratio complex128) float64 {
	if size := cmplx.Abs(ratio); size > 1e-10 {
		return 20 * math.Log10(size)
	}
	return -200
}

// Patterns returns a panel of levels against bearing, within ±halfWidthDeg, with
// the requested sidelobe level.
func Patterns(title string, halfWidthDeg, sidelobeDB float64, curves ...Series) Panel {
	limit := Series{Style: Limit}
	limit.Add(-halfWidthDeg, sidelobeDB)
	limit.Add(halfWidthDeg, sidelobeDB)
	return Panel{
		Title:  title,
		X:      Axis{Label: "bearing from the pixel (°)", Min: -halfWidthDeg, Max: halfWidthDeg},
		Y:      Axis{Label: "level (dB)", Min: sidelobeDB - 27, Max: 0},
		Series: append(curves[:len(curves):len(curves)], limit),
	}
}

// Weights returns a panel of the size of a band's weights.
func Weights(title string, a weights.Array, b *weights.Band, rangeM float64) Panel {
	stems := Series{Style: Stems}
	for i, n := range b.Index {
		size := math.Hypot(b.Re[i], b.Im[i])
		stems.Add(float64(-n), size)
		stems.Add(float64(n), size)
	}
	visible := a.Visible(rangeM)
	return Panel{
		Title:  fmt.Sprintf("%s: %d of %d", title, b.Count(), visible),
		X:      Axis{Label: "phase centre", Min: -float64(visible) / 2, Max: float64(visible) / 2},
		Y:      Axis{Label: "|w|"},
		Series: []Series{stems},
	}
}

func againstRange(s *weights.Set) []Panel {
	used, visible := Series{Name: "used"}, Series{Name: "in view"}
	gain, floor := Series{Name: "U′"}, Series{Name: "asked", Style: Limit}
	worst, nominal, limit := Series{Name: "worst case"}, Series{Name: "without errors"}, Series{Style: Limit}
	var most, best float64
	for i := range s.Bands {
		b := &s.Bands[i]
		// The last band of a complete set has no end worth drawing.
		for _, rangeM := range []float64{b.Near, min(b.Far, 3*b.Near)} {
			used.Add(rangeM, float64(b.Count()))
			visible.Add(rangeM, float64(s.Array.Visible(rangeM)))
			gain.Add(rangeM, b.Gain)
			floor.Add(rangeM, s.Request.Gain)
			worst.Add(rangeM, b.WorstCase)
			nominal.Add(rangeM, b.Sidelobe)
			limit.Add(rangeM, s.Request.Sidelobe)
			most, best = max(most, float64(s.Array.Visible(rangeM))), max(best, b.Gain, s.Request.Gain)
		}
	}
	x := Axis{Label: "range (m)", Log: true}
	levels := Axis{Label: "level (dB)", Min: s.Request.Sidelobe - 5, Max: s.Request.Sidelobe + 3}
	for _, b := range s.Bands {
		levels.Max = max(levels.Max, b.WorstCase+3)
	}
	return []Panel{
		{Title: "Sparsity", X: x, Y: Axis{Label: "phase centres", Max: 1.3 * most}, Series: []Series{used, visible}},
		{Title: "Gain over noise", X: x, Y: Axis{Label: "U′ at norm 1", Max: 1.3 * best}, Series: []Series{gain, floor}},
		{Title: "Highest sidelobe", X: x, Y: levels, Series: []Series{worst, nominal, limit}},
	}
}
