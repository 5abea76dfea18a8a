package occupancy

import "math"

const (
	// streakCoherence is the mean coherence of a line's peaks above which it is a streak. Speckle has 0.5 to 0.6.
	streakCoherence = 0.68
	// mostWeight is the contrast, 17 dB, above which speckle and not noise limits how well a peak places its surface.
	mostWeight = 50
)

// support sums up the peaks on a line.
type support struct {
	peaks       int
	sharp       int // of those: the ones that are neither smeared nor sidelobes
	judged      int // those whose coherence is summed
	coherence   float32
	saturated   int     // of the sharp ones
	moving      int     // where a mover's echoes lie
	first, last float32 // along the line
	levels      float32 // the sum of the logarithms of their power at 1 m

	// The weighted moments of their offsets from the line's place.
	weight     float32
	sum        vector
	xx, xy, yy float32
}

func (s *support) add(p *peak, offset vector, along float32) {
	s.peaks++
	s.first, s.last = min(s.first, along), max(s.last, along)
	s.levels += float32(math.Log(float64(p.level())))
	if !p.flash && p.coherence > 0 {
		s.judged++
		s.coherence += p.coherence
	}
	if p.moving {
		s.moving++
	}
	// Noise moves a peak by its own share of the amplitude.
	weight := min(p.contrast, mostWeight)
	switch {
	case p.verdict == Sidelobe, p.verdict == Ghost:
		weight = seedContrast
	case p.verdict == Smeared:
	case p.contrast > saturation:
		s.sharp, s.saturated = s.sharp+1, s.saturated+1
	default:
		s.sharp++
	}
	s.weight += weight
	s.sum = s.sum.plus(offset.times(weight))
	s.xx += weight * offset.x * offset.x
	s.xy += weight * offset.x * offset.y
	s.yy += weight * offset.y * offset.y
}

// speckled reports whether the peaks are those of a rough surface. Any two lie on a line, and a streak has no sharp ones.
func (s *support) speckled() bool { return s.peaks > 2 && s.sharp > 1 && !s.smooth() }

// smooth reports whether they are rather those of a streak that noise has broken up.
func (s *support) smooth() bool { return s.coherence > streakCoherence*float32(s.judged) }

// level returns the geometric mean of the peaks' power at 1 m.
func (s *support) level() float32 { return float32(math.Exp(float64(s.levels) / float64(s.peaks))) }

// fit returns the offset and the direction of the total least-squares line.
func (s *support) fit() (centre, along vector) {
	centre = s.sum.times(1 / s.weight)
	xx, xy, yy := s.xx-s.sum.x*centre.x, s.xy-s.sum.x*centre.y, s.yy-s.sum.y*centre.y
	return centre, direction(math.Atan2(float64(2*xy), float64(xx-yy)) / 2)
}
