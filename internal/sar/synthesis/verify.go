package synthesis

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/weights"
)

// bandSamples is the number of ranges at which a band is verified, ends included.
const bandSamples = 17

// limitDB bounds the levels that are reported, so that a file can hold them.
const limitDB = 300

func amplitude(dB float64) float64 { return math.Pow(10, dB/20) }

func decibels(ratio float64) float64 { return min(max(20*math.Log10(ratio), -limitDB), limitDB) }

// Verdict is what a taper does at one range.
type Verdict struct {
	SidelobeDB  float64 // highest, without array errors
	WorstCaseDB float64 // highest, under the worst errors (the paper's section III-A)
	Gain        float64 // U′: the main lobe at norm 1, less the errors
}

// Verify measures band b at one range on the dense grid, all the way round,
// against the main lobe and the errors that b records.
func Verify(a weights.Array, b *weights.Band, rangeM float64) Verdict {
	return newView(a, rangeM).verify(taperOf(b), b.MainLobe, b.Delta)
}

// Pattern returns the array pattern of band b at one range, for weights of norm
// 1, at bearings stepDeg apart from 0. It is even, and zero beyond its end.
func Pattern(a weights.Array, b *weights.Band, rangeM float64) (pattern []complex128, stepDeg float64) {
	v := newView(a, rangeM)
	return v.pattern(nil, taperOf(b)), v.step
}

func (v *view) verify(t taper, mainLobeDeg, delta float64) Verdict {
	pattern := v.pattern(nil, t)
	highest := 0.0
	for _, f := range pattern[min(v.bearing(mainLobeDeg), len(pattern)):] {
		highest = max(highest, stats.Power(f))
	}
	peak, side := cmplx.Abs(pattern[0])/t.norm(), math.Sqrt(highest)/t.norm()
	verdict := Verdict{SidelobeDB: limitDB, WorstCaseDB: limitDB, Gain: max(0, peak-delta)}
	if peak > 0 {
		verdict.SidelobeDB = decibels(side / peak)
	}
	if verdict.Gain > 0 {
		verdict.WorstCaseDB = decibels((side + delta) / verdict.Gain)
	}
	return verdict
}

// record verifies b across its ranges, and writes the worst results into it,
// rounded against b.
func record(a weights.Array, b *weights.Band) {
	s := span{near: b.Near, far: b.Far}
	worst := Verify(a, b, s.near)
	for i := 1; i < bandSamples && s.far > s.near; i++ {
		v := Verify(a, b, s.at(float64(i)/(bandSamples-1)))
		worst = Verdict{max(worst.SidelobeDB, v.SidelobeDB), max(worst.WorstCaseDB, v.WorstCaseDB), min(worst.Gain, v.Gain)}
	}
	b.Sidelobe = math.Ceil(worst.SidelobeDB*100) / 100
	b.WorstCase = math.Ceil(worst.WorstCaseDB*100) / 100
	b.Gain = math.Floor(worst.Gain*1000) / 1000
}
