package imaging

import (
	"math"

	"rosar/internal/dsp/nufft"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// edgeBeta is the product of a rounded edge's half-width and its bandwidth.
const edgeBeta = 6.5

// flatBeam splits a flat beam in two. Its hard edges have harmonics that fall
// only as 1/ν, so it would take some six thousand to come within -40 dB. The
// convolver gets the beam with its edges rounded, and an [edger] adds what the
// rounding took away, which for each chirp is a few pixels of each row.
type flatBeam struct {
	rig   sensor.Rig
	grid  polar.Grid
	band  int
	edges []edge    // by row
	step  []float64 // the rounded step, at even intervals from -1 to 1
}

// edge is where the beam ends, and how far the rounding extends to either side.
type edge struct{ angle, halfWidth float64 }

func newFlatBeam(rig sensor.Rig, grid polar.Grid) *flatBeam {
	// The band is as wide as is cheap, since that keeps the rounding short.
	band := min(int(beamBand(rig)+0.6*echoBand(rig)), grid.Cols/2/vec.Lanes*vec.Lanes-1)
	b := &flatBeam{rig: rig, grid: grid, band: band, step: roundedStep()}
	for row := range grid.Rows {
		rangeM := grid.Range(row)
		angle := horizon(rig.Beam, rig.Radius, rangeM)
		// The rounding may use the harmonics that the echo's own phase leaves free.
		distance, _ := rig.Look(rangeM, angle)
		used := echoBand(rig) * rangeM * math.Sin(angle) / distance
		b.edges = append(b.edges, edge{angle, edgeBeta / (float64(band) - used)})
	}
	return b
}

// roundedStep returns the running integral of a Kaiser window.
func roundedStep() []float64 {
	const intervals = 256
	step := make([]float64, intervals+1)
	for i := range intervals {
		x := (float64(i)+0.5)*2/intervals - 1
		step[i+1] = step[i] + nufft.Bessel(edgeBeta*math.Sqrt(1-x*x))
	}
	for i := range step {
		step[i] /= step[intervals]
	}
	return step
}

// rounded returns the gain of one rounded edge, inside radians within the beam.
func (b *flatBeam) rounded(e edge, inside float64) float64 {
	x := max(-1, min(1, inside/e.halfWidth))
	whole, frac := math.Modf((x + 1) / 2 * float64(len(b.step)-1))
	i := int(whole)
	return b.step[i] + frac*(b.step[min(i+1, len(b.step)-1)]-b.step[i])
}

// missing returns what the rounding takes from the gain of a hard edge.
func (b *flatBeam) missing(e edge, inside float64) float64 {
	if inside > 0 {
		return 1 - b.rounded(e, inside)
	}
	return -b.rounded(e, inside)
}

// aperture returns the beam with rounded edges.
func (b *flatBeam) aperture() aperture {
	step := b.grid.AzimuthStep()
	return aperture{
		elements: b.grid.Cols, band: b.band, symmetric: true,
		row: func(dst []element, row int) []element {
			e := b.edges[row]
			half := int((e.angle + e.halfWidth) / step)
			for i := -half; i <= half; i++ {
				offset := float64(i) * step
				gain := b.rounded(e, e.angle-offset) + b.rounded(e, e.angle+offset) - 1
				dst = append(dst, element{i, complex(gain*step/beamGain(b.rig), 0)})
			}
			return dst
		},
	}
}
