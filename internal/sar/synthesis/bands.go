package synthesis

import (
	"fmt"
	"math"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/weights"
)

// FarZone is the range, in arm lengths, from which a strict request must be met.
// It is 1 m on the paper's arm.
const FarZone = 1 / 0.145

// The tolerances that every band is designed to hold its sidelobe level over.
const (
	radiusTolerance     = 0.007 // 1 mm of the paper's arm
	wavenumberTolerance = 0.001
)

// edges are the bands' limits as arm length over range, from the arm outward.
// With the matched phase taken out, a pattern changes evenly in that ratio, and
// at much the same rate on every rig.
var edges = []float64{1 / weights.NearEdge, 0.84, 0.74, 0.6, 0.45, 0.33, 0.25, 0.19, 1 / FarZone, 0.116, 0.087, 0.058, 0.029}

// thinFrom is the edge outside which bands are narrow enough to be thinned.
const thinFrom = 0.25

// span is the ranges that one taper serves.
type span struct {
	near, far float64
	thin      bool // holes may be made in the aperture
	binding   bool // a strict request must be met
}

// Reach returns the greatest range that o designs.
func (o Options) Reach() float64 {
	switch {
	case o.Range > 0:
		return o.Range
	case o.MaxRange > 0:
		return o.MaxRange
	}
	return weights.Horizon
}

// spans cuts the ranges of a request into bands.
func (o Options) spans(rig sensor.Rig) ([]span, error) {
	reach := o.Reach()
	if nearest := weights.NearEdge * rig.Radius; reach <= nearest {
		return nil, fmt.Errorf("%g m is too close to the end of the %g m arm, which looks outward: ask for a range beyond %.4g m",
			reach, rig.Radius, nearest)
	}
	if o.Range > 0 {
		return []span{{near: reach, far: reach, thin: true, binding: true}}, nil
	}
	var spans []span
	for i, edge := range edges {
		s := span{near: rig.Radius / edge, far: reach, thin: edge <= thinFrom, binding: edge <= 1/FarZone}
		if i+1 < len(edges) {
			s.far = min(reach, rig.Radius/edges[i+1])
		}
		if s.near < reach {
			spans = append(spans, s)
		}
	}
	return spans, nil
}

// at returns the range that lies a fraction of the way from near to far, evenly in 1/range.
func (s span) at(fraction float64) float64 { return 1 / ((1-fraction)/s.near + fraction/s.far) }

func (s span) String() string {
	if s.near == s.far {
		return fmt.Sprintf("at %.4g m", s.near)
	}
	if s.far >= weights.Horizon {
		return fmt.Sprintf("from %.3g m outward", s.near)
	}
	return fmt.Sprintf("from %.3g to %.3g m", s.near, s.far)
}

// Elements returns the number of phase centres in a turn for rig: 5% over the
// 4·k·r at which even a full beam has no grating lobe, rounded up to a multiple
// of 50. The paper's rig gets the paper's 800.
func Elements(rig sensor.Rig) int {
	return 50 * int(math.Ceil(1.05*4*rig.Waveform.MidWavenumber()*rig.Radius/50))
}

// Tone returns a waveform that stands for any whose mid-chirp frequency is hz,
// which is all of a waveform that a design depends on.
func Tone(hz float64) sensor.Waveform {
	w := sensor.Waveform{Slope: 1e9, SampleRate: 1e9, Samples: 9}
	w.StartFrequency = hz - w.Slope*4/w.SampleRate
	return w
}

// Array returns the array on which o is designed for a valid rig.
func (o Options) Array(rig sensor.Rig) (weights.Array, error) {
	a := weights.ArrayOf(rig, Elements(rig))
	if a.Elements > weights.MaxElements {
		return a, fmt.Errorf("%v needs %d phase centres, and the designer takes at most %d; image with fft-bpa",
			a, a.Elements, weights.MaxElements)
	}
	if _, gain := a.Look(2*a.Radius, 0); gain == 0 || a.FlatBeam == 0 && rig.Beam.FlatWidth > 0 {
		return a, fmt.Errorf("a beam of %g° sees nothing; give its full width in degrees", rig.Beam.FlatWidth*180/math.Pi)
	}
	if o.Range == 0 && o.GridDeg == 0 {
		a.RadiusTolerance, a.WavenumberTolerance = radiusTolerance, wavenumberTolerance
	}
	return a, nil
}
