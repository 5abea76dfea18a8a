package paper

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
	"rosar/internal/tool/chart"
)

// beamformer is a taper on an array whose phase centres stand a little off
// their places, for a pixel at the paper's target.
type beamformer struct {
	array   weights.Array
	weights []complex128 // the taper with its matched phase
	angles  []float64    // where the phase centres really are
}

// newBeamformer draws the errors of the paper's eq. 37. Its draws depend only on
// a phase centre's index, so that every taper meets the same ones.
func newBeamformer(a weights.Array, taper []complex128, sigmaDeg float64) beamformer {
	b := beamformer{array: a}
	for i, t := range taper {
		if n := i - len(taper)/2; t != 0 {
			angle := float64(n) * a.Step()
			distance, _ := a.Look(targetRange, angle)
			draw := rand.New(rand.NewPCG(1, uint64(n+a.Elements))).NormFloat64()
			b.weights = append(b.weights, t*cmplx.Rect(1, -2*a.Wavenumber*distance))
			b.angles = append(b.angles, angle+draw*sigmaDeg*math.Pi/180)
		}
	}
	return b
}

// response returns the paper's F for a point at a bearing from the pixel.
func (b beamformer) response(bearingDeg float64) complex128 {
	var sum complex128
	for i, w := range b.weights {
		distance, gain := b.array.Look(targetRange, b.angles[i]-bearingDeg*math.Pi/180)
		sum += w * cmplx.Rect(gain, 2*b.array.Wavenumber*distance)
	}
	return sum
}

// sectorDeg returns the paper's φ_v, the half width of the sector that sees the target.
func (b beamformer) sectorDeg() float64 { return math.Acos(b.array.Radius/targetRange) * 180 / math.Pi }

// pisr returns the peak over the sum of the sidelobes on the paper's grid, both
// raised to a power. The paper defines it with 2.
func (b beamformer) pisr(power float64) float64 {
	sum := 0.0
	for bearing := 1.0; bearing <= b.sectorDeg(); bearing += paperGrid {
		sum += math.Pow(cmplx.Abs(b.response(bearing)), power) + math.Pow(cmplx.Abs(b.response(-bearing)), power)
	}
	return math.Pow(cmplx.Abs(b.response(0)), power) / sum
}

// curve samples the pattern out to ±halfWidthDeg.
func (b beamformer) curve(name string, halfWidthDeg float64) chart.Series {
	const samples = 600
	s, peak := chart.Series{Name: name}, b.response(0)
	for i := -samples; i <= samples; i++ {
		bearing := halfWidthDeg * float64(i) / samples
		s.Add(bearing, chart.DB(b.response(bearing)/peak))
	}
	return s
}

// patterns gives the paper's figure of array patterns and its table of PISR.
func (r *run) patterns(p *plan) error {
	taperOf := func(d *design) []complex128 {
		return (&weights.Set{Array: r.array, Bands: []weights.Band{*d.band}}).Taper(targetRange)
	}
	bpa := make([]complex128, r.array.Visible(targetRange))
	for i := range bpa {
		_, gain := r.array.Look(targetRange, float64(i-len(bpa)/2)*r.array.Step())
		bpa[i] = complex(gain, 0)
	}
	cases := []struct {
		name, published string
		taper           []complex128
	}{
		{"Non-robust, 0.5° grid", "0.1308, 0.1303", taperOf(p.reweighted[0])},
		{"Robust, 0.5° grid", "0.1256, 0.1253", taperOf(p.reweighted[1])},
		{"Robust, 0.01° grid", "", taperOf(p.dense[1])},
		{"BPA", "none, 0.2339", bpa},
	}
	small := r.sigmaFor(paperDelta)

	r.table(fmt.Sprintf("PISR: without errors, with Δ = %g, and with σ = %g°", paperDelta, paperSigma),
		"Weights", "Paper", "As defined, of powers", "Of amplitudes")
	for _, c := range cases {
		var cells [2]string
		for i, power := range []float64{2, 1} {
			of := func(sigmaDeg float64) float64 { return newBeamformer(r.array, c.taper, sigmaDeg).pisr(power) }
			cells[i] = fmt.Sprintf("%#.4g, %#.4g, %#.4g", of(0), of(small), of(paperSigma))
		}
		r.row("%s | %s | %s | %s", c.name, c.published, cells[0], cells[1])
	}

	var panels []chart.Panel
	reference, level := newBeamformer(r.array, bpa, small), synthesis.PaperOptions().SidelobeDB
	for _, width := range []float64{reference.sectorDeg(), 10} {
		for _, c := range cases[:3] {
			panels = append(panels, chart.Patterns(c.name, width, level,
				newBeamformer(r.array, c.taper, paperSigma).curve("σ = 0.086°", width),
				newBeamformer(r.array, c.taper, small).curve("Δ = 0.035", width),
				reference.curve("BPA, Δ = 0.035", width)))
		}
	}
	return r.figure("patterns.png", 3, panels...)
}
