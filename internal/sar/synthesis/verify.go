package synthesis

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/weights"
)

// The number of ranges at which a band is verified, ends included.
const (
	bandSamples   = 17
	smoothSamples = 5
)

// limitDB bounds the levels that are reported, so that a file can hold them.
const limitDB = 300

func amplitude(dB float64) float64 { return math.Pow(10, dB/20) }

func decibels(ratio float64) float64 { return min(max(20*math.Log10(ratio), -limitDB), limitDB) }

// findings are what a taper does at one range.
type findings struct {
	SidelobeDB  float64 // highest, without array errors
	WorstCaseDB float64 // highest, under the worst errors (the paper's section III-A)
	FarDB       float64 // highest from [weights.FarLobes] main lobes on, without array errors
	Gain        float64 // U′: the main lobe at norm 1, less the errors
}

// Pattern returns the array pattern of band b at one range, for weights of norm
// 1, at bearings stepDeg apart from 0. It is even, and zero beyond its end.
func Pattern(a weights.Array, b *weights.Band, rangeM float64) (pattern []complex128, stepDeg float64) {
	v := newView(a, rangeM)
	return v.pattern(nil, taperOf(b)), v.step
}

func (v *view) verify(t taper, mainLobeDeg, delta float64) findings {
	pattern := v.pattern(nil, t)
	highestFrom := func(degrees float64) float64 {
		highest := 0.0
		for _, f := range pattern[min(v.bearing(degrees), len(pattern)):] {
			highest = max(highest, stats.Power(f))
		}
		return math.Sqrt(highest) / t.norm()
	}
	peak, side := cmplx.Abs(pattern[0])/t.norm(), highestFrom(mainLobeDeg)
	found := findings{SidelobeDB: limitDB, FarDB: limitDB, WorstCaseDB: limitDB, Gain: max(0, peak-delta)}
	if peak > 0 {
		found.SidelobeDB = decibels(side / peak)
		found.FarDB = decibels(highestFrom(weights.FarLobes*mainLobeDeg) / peak)
	}
	if found.Gain > 0 {
		found.WorstCaseDB = decibels((side + delta) / found.Gain)
	}
	return found
}

// record verifies b across its ranges, and writes the worst results into it,
// rounded against b. A smooth taper's sidelobes are the worst under any of the
// beams; its gain and errors are those of the array's own.
func record(a weights.Array, b *weights.Band, smooth bool) {
	s, t, samples := span{near: b.Near, far: b.Far}, taperOf(b), bandSamples
	if smooth {
		samples = smoothSamples
	}
	if s.far == s.near {
		samples = 1
	}
	worst := findings{SidelobeDB: -limitDB, WorstCaseDB: -limitDB, FarDB: -limitDB, Gain: math.Inf(1)}
	for i := range samples {
		own := newView(a, s.at(float64(i)/float64(max(samples-1, 1))))
		v := own.verify(t, b.MainLobe, b.Delta)
		worst.WorstCaseDB, worst.Gain = max(worst.WorstCaseDB, v.WorstCaseDB), min(worst.Gain, v.Gain)
		worst.SidelobeDB, worst.FarDB = max(worst.SidelobeDB, v.SidelobeDB), max(worst.FarDB, v.FarDB)
		if !smooth || a.FlatBeam > 0 {
			continue
		}
		for _, exponent := range beamPowers[1:] {
			v = own.narrowed(exponent).verify(t, b.MainLobe, b.Delta)
			worst.SidelobeDB, worst.FarDB = max(worst.SidelobeDB, v.SidelobeDB), max(worst.FarDB, v.FarDB)
		}
	}
	b.Sidelobe = math.Ceil(worst.SidelobeDB*100) / 100
	b.FarSidelobe = math.Ceil(worst.FarDB*100) / 100
	b.WorstCase = math.Ceil(worst.WorstCaseDB*100) / 100
	b.Gain = math.Floor(worst.Gain*1000) / 1000
}
