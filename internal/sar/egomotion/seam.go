package egomotion

import (
	"math"

	"rosar/internal/sar/backproject"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// seamChirps on each side average out speckle, and span about 5°.
	seamChirps = 12
	maxSeamGap = 4 * math.Pi / 180
	// The seam is held against this many places inside the turn. It is broken if
	// its mismatch is this many times their worst, and at least minMismatch.
	references, seamFactor, minMismatch = 8, 2.5, 0.01
)

// seam looks for motion within one turn. Its first and last chirps look the
// same way from the same place, if the rover stood still, so their range
// profiles should be as alike as neighbours' are anywhere else.
type seam struct {
	rig        sensor.Rig
	compressor *backproject.Compressor
	power      []float32
	sides      [2][]float64
}

func newSeam(rig sensor.Rig) *seam {
	c := backproject.NewCompressor(rig, imaging.Hann)
	return &seam{rig, c, make([]float32, c.Len()), [2][]float64{make([]float64, c.Len()), make([]float64, c.Len())}}
}

// broken reports whether the scene has shifted in range between the ends of a
// whole turn. That takes a few centimetres.
func (s *seam) broken(rot *sweep.Rotation) bool {
	n, gap := rot.Own(), 2*math.Pi-math.Abs(rot.Travel())
	if !rot.Whole || gap > maxSeamGap || n < 2*seamChirps*(references+1) {
		return false
	}
	ends := s.mismatch(rot, n-seamChirps, 0)
	skipped := max(int(gap/(2*math.Pi)*float64(n)), 0)
	for i := 1; i <= references && ends > minMismatch; i++ {
		at := i * n / (references + 1)
		if ends < seamFactor*s.mismatch(rot, at-seamChirps, at+skipped) {
			return false
		}
	}
	return ends > minMismatch
}

// mismatch compares the mean profiles of the chirps from two places on. It is
// the lesser of the shares of power gained and lost, since motion moves echoes,
// whereas the edge of a shadow or of the beam only adds or removes them.
func (s *seam) mismatch(rot *sweep.Rotation, a, b int) float64 {
	for side, first := range [2]int{a, b} {
		clear(s.sides[side])
		for row, end := first*s.rig.Receivers, (first+seamChirps)*s.rig.Receivers; row < end; row += seamChirps {
			s.compressor.Compress(&rot.Block, row, seamChirps)
			for i := range seamChirps {
				polar.Power(s.power, s.compressor.Profile(i))
				for bin, p := range s.power {
					s.sides[side][bin] += float64(p)
				}
			}
		}
	}
	var gained, lost, total float64
	for bin := int(nearest / s.compressor.Step()); bin < int(s.rig.Waveform.UsableRange()/s.compressor.Step()); bin++ {
		before, after := s.sides[0][bin], s.sides[1][bin]
		change := math.Sqrt(after) - math.Sqrt(before)
		gained, lost, total = gained+change*max(change, 0), lost+change*min(change, 0), total+before+after
	}
	return min(gained, lost) / max(total, 1)
}
