package weights

import (
	"math"
	"math/cmplx"
	"sort"

	"rosar/internal/sar/sensor"
)

// Set is a taper for each band of ranges on one rig. It is safe for concurrent
// use as long as nobody changes it.
type Set struct {
	Array   Array   `json:"array"`
	Request Request `json:"request"`
	// Bands are in order of range, each beginning where the one before ends.
	Bands []Band `json:"bands"`
}

// Array is the part of a rig that shapes a pattern, and the phase centres that
// the tapers are laid on.
type Array struct {
	Radius     float64 `json:"radius_m"`
	Wavenumber float64 `json:"wavenumber_rad_per_m"` // half-way through the chirp
	FlatBeam   float64 `json:"flat_beam_deg"`        // full width; 0 is the cosine
	Elements   int     `json:"elements"`             // phase centres in a turn

	// A rig fits if its arm and wavenumber are within these fractions of the above.
	RadiusTolerance     float64 `json:"radius_tolerance"`
	WavenumberTolerance float64 `json:"wavenumber_tolerance"`
}

// Request records what the designer was asked for.
type Request struct {
	Algorithm string  `json:"algorithm"`
	MainLobe  float64 `json:"main_lobe_deg"`
	Sidelobe  float64 `json:"sidelobe_db"`
	Gain      float64 `json:"gain"`
	Threshold float64 `json:"threshold"`
	Delta     float64 `json:"delta"`
	Sigma     float64 `json:"sigma_deg"`
	Grid      float64 `json:"grid_deg"`
	Rounds    int     `json:"rounds"`
	Penalty   float64 `json:"penalty"`
}

// FarLobes is where far sidelobes begin, in half widths of the main lobe.
const FarLobes = 10

// Band is one taper and what it was verified to do, at worst, from Near to Far.
type Band struct {
	Near float64 `json:"near_m"`
	Far  float64 `json:"far_m"`

	MainLobe float64 `json:"main_lobe_deg"` // half width; sidelobes lie beyond it
	Sidelobe float64 `json:"sidelobe_db"`   // highest, without array errors
	// FarSidelobe is the highest from FarLobes main lobes on, or 0 if the file does not say.
	FarSidelobe float64 `json:"far_sidelobe_db,omitempty"`
	WorstCase   float64 `json:"worst_case_db"` // highest, under any error of norm Delta
	Delta       float64 `json:"delta"`
	Gain        float64 `json:"gain"` // the paper's U′ for weights of norm 1

	// Relaxed says what the band gave up of the request. It is empty if nothing.
	Relaxed string `json:"relaxed,omitempty"`

	// The taper is symmetric: Re[i] + j·Im[i] belongs to the phase centres
	// Index[i] steps to either side of the pixel. Index rises.
	Index []int     `json:"index"`
	Re    []float64 `json:"re"`
	Im    []float64 `json:"im"`
}

// Count returns the number of phase centres that the band uses.
func (b *Band) Count() int {
	if len(b.Index) > 0 && b.Index[0] == 0 {
		return 2*len(b.Index) - 1
	}
	return 2 * len(b.Index)
}

// Middle returns the range half-way through the band in 1/range.
func (b *Band) Middle() float64 { return 2 / (1/b.Near + 1/b.Far) }

// ArrayOf describes rig with the given number of phase centres and no tolerance.
func ArrayOf(rig sensor.Rig, elements int) Array {
	return Array{
		Radius:     rig.Radius,
		Wavenumber: rig.Waveform.MidWavenumber(),
		FlatBeam:   math.Round(rig.Beam.FlatWidth*180/math.Pi*1e9) / 1e9,
		Elements:   elements,
	}
}

// Step returns the angle between phase centres, in radians.
func (a Array) Step() float64 { return 2 * math.Pi / float64(a.Elements) }

// Look is [sensor.Rig.Look] for this array.
func (a Array) Look(rangeM, offset float64) (distance, gain float64) {
	rig := sensor.Rig{Radius: a.Radius, Beam: sensor.Beam{FlatWidth: a.FlatBeam * math.Pi / 180}}
	return rig.Look(rangeM, offset)
}

// Visible returns the number of phase centres that see a pixel at one range.
func (a Array) Visible(rangeM float64) int {
	return max(0, 2*sort.Search(a.Elements/4+1, func(n int) bool {
		_, gain := a.Look(rangeM, float64(n)*a.Step())
		return gain == 0
	})-1)
}

// Level returns the peak of a unit point target, for each sample of a chirp,
// under any taper of a [Set]. It is back-projection's peak at a great distance.
func (a Array) Level() float64 {
	if a.FlatBeam > 0 {
		return float64(a.Elements) * a.FlatBeam / 360
	}
	return float64(a.Elements) / 4
}

// Elements returns the number of phase centres in a turn.
func (s *Set) Elements() int { return s.Array.Elements }

// Span returns the least and the greatest range that the set was designed for.
func (s *Set) Span() (near, far float64) { return s.Bands[0].Near, s.Bands[len(s.Bands)-1].Far }

// Band returns the band that holds a range, or else the closest one.
func (s *Set) Band(rangeM float64) *Band {
	return &s.Bands[sort.Search(len(s.Bands)-1, func(i int) bool { return rangeM <= s.Bands[i].Far })]
}

// Taper returns the weights that replace the beam's gain in the imaging sum at
// one range. Of its 2h+1 entries, entry i belongs to the phase centre i-h steps
// from the pixel. It is scaled so that a point target peaks at [Array.Level]
// with phase 0 at every range of the span. Inside the arm it is a single zero.
func (s *Set) Taper(rangeM float64) []complex128 {
	if !(rangeM > s.Array.Radius) {
		return []complex128{0}
	}
	b := s.Band(rangeM)
	rangeM = min(max(rangeM, b.Near), b.Far)

	h := b.Index[len(b.Index)-1]
	taper := make([]complex128, 2*h+1)
	for i, n := range b.Index {
		taper[h-n] = complex(b.Re[i], b.Im[i])
		taper[h+n] = taper[h-n]
	}
	var peak complex128
	for i, t := range taper {
		_, gain := s.Array.Look(rangeM, float64(i-h)*s.Array.Step())
		peak += t * complex(gain, 0)
	}
	if cmplx.Abs(peak) < minPeak {
		return []complex128{0}
	}
	for i := range taper {
		taper[i] *= complex(s.Array.Level(), 0) / peak
	}
	return taper
}

// minPeak is the response below which a taper counts as blind.
const minPeak = 1e-6
