// Package weightstest recomputes the pattern of sparse weights from the rig's
// geometry. It shares no code with the designer, and assumes no symmetry.
package weightstest

import (
	"math"
	"math/cmplx"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/weights"
)

// Pattern is what a taper does to a unit point at its range, for weights of norm 1.
type Pattern struct {
	Peak     float64 // at the pixel
	MainLobe float64 // the highest response within the main lobe
	Sidelobe float64 // the highest response outside it, all the way round
}

// SidelobeDB returns the highest sidelobe under the worst error of norm delta.
func (p Pattern) SidelobeDB(delta float64) float64 {
	return 20 * math.Log10((p.Sidelobe+delta)/(p.Peak-delta))
}

// Measure samples, at least every 0.01°, the pattern of the taper that s gives
// for a range, as it is on rig.
func Measure(s *weights.Set, rig sensor.Rig, rangeM, mainLobeDeg float64) Pattern {
	return MeasureUnder(s, rig, 1, rangeM, mainLobeDeg)
}

// MeasureUnder is [Measure] with the beam's gain raised to a power.
func MeasureUnder(s *weights.Set, rig sensor.Rig, beamPower, rangeM, mainLobeDeg float64) Pattern {
	perElement := (36000 + s.Elements() - 1) / s.Elements()
	turn := perElement * s.Elements()
	// echo[i], twice round, is what a phase centre hears of a point i steps from it.
	echo := make([]complex128, turn, 2*turn)
	for i := range echo {
		if distance, gain := rig.Look(rangeM, 2*math.Pi*float64(i)/float64(turn)); gain > 0 {
			echo[i] = cmplx.Rect(math.Pow(gain, beamPower), 2*rig.Waveform.MidWavenumber()*distance)
		}
	}
	echo = append(echo, echo...)

	taper, response, energy := s.Taper(rangeM), make([]complex128, turn), 0.0
	for i, t := range taper {
		if t == 0 {
			continue
		}
		energy += real(t * cmplx.Conj(t))
		heard := echo[(turn-(i-len(taper)/2)*perElement)%turn:][:turn]
		weight := t * cmplx.Rect(1, -cmplx.Phase(heard[0]))
		for bearing, e := range heard {
			response[bearing] += weight * e
		}
	}
	var inside, outside float64
	for bearing, f := range response {
		power := (real(f)*real(f) + imag(f)*imag(f)) / energy
		if 360*float64(min(bearing, turn-bearing))/float64(turn) < mainLobeDeg-1e-9 {
			inside = max(inside, power)
		} else {
			outside = max(outside, power)
		}
	}
	return Pattern{cmplx.Abs(response[0]) / math.Sqrt(energy), math.Sqrt(inside), math.Sqrt(outside)}
}
