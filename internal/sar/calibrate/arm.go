package calibrate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rosar/internal/sar/autofocus"
)

const (
	minCoherence = 0.9
	// A reflector's blemish is the error of arm length that would misfit as much
	// as it does at its best. Below clean it is taken for a point. In metres.
	fair, clean, flawless = 0.35e-3, 0.25e-3, 0.03e-3
	// dissent is how far from the median a clean reflector loses half its say.
	dissent = 0.5e-3
)

// verdict is what the reflectors together say of the change in arm length.
type verdict struct {
	change, sigma float64
	reflectors    int
	brightest     autofocus.Target // of them
	caveat        string
}

// arm decides the arm length, with the encoder's errors as fitted.
//
// Reflectors disagree by millimetres, because a flat surface, a bounce off a
// wall and a point above the plane each mimic a shorter arm. Clean points settle
// the matter where there are any, and points that agree otherwise. Failing both, the answer
// is the compromise that focuses the bright echoes, in the middle of the beam.
func (s *search) arm() verdict {
	all := s.opinions(fineFit)
	agreed := s.consensus(all, false)
	if len(agreed) > 0 {
		all = agreed
	}
	pure := slices.DeleteFunc(slices.Clone(all), func(o autofocus.Opinion) bool { return !(blemish(o) < clean) })
	if len(pure) > 0 {
		for i, o := range pure {
			// Clutter that is as smooth as an error of the arm leaves no misfit.
			pure[i].Sigma = max(o.Sigma, blemish(o))
		}
		return average(pure, byCleanness(pure))
	}
	if len(agreed) > 0 {
		v := average(agreed, byCleanness(agreed))
		// They share the antenna's ripple, and the error that goes with it.
		v.sigma = math.Hypot(v.sigma, blemish(agreed[0])/2)
		return v
	}
	points := s.opinions(roughFit)
	if len(points) == 0 {
		return verdict{}
	}
	// Those errors fade with range, so a far echo counts for more.
	weights := make([]float64, len(points))
	for i, o := range points {
		weights[i] = square(o.Amplitude*rangeOf(o.Target)) * o.Leverage
	}
	v := average(points, weights)
	for i, o := range points {
		weights[i] = 1 / (o.Sigma * o.Sigma)
	}
	v.caveat = "no reflector is a clean point that stands still, so this is the length that focuses the brightest echoes"
	if typical := weightedMedian(points, weights); math.Abs(typical-v.change) > 1e-3 {
		v.caveat += fmt.Sprintf(", while the typical one says %.1f mm", 1e3*(s.rig.Radius+typical))
	}
	v.caveat += "; flat surfaces mimic a shorter arm, and a metal post in the open would settle it"
	return v
}

// opinions drops the targets that are mirrors, and returns what the coherent
// ones say, each at whatever arm length suits it. Hearing only those that agree
// with the fit would make it look more certain than it is.
func (s *search) opinions(halfWidth float64) (points []autofocus.Opinion) {
	s.fitter.Gather(s.problem, s.values, s.targets, halfWidth)
	s.targets = s.targets[:0]
	for _, o := range s.fitter.Opinions(radius, s.scanStep(), scanSteps) {
		known := slices.ContainsFunc(points, func(p autofocus.Opinion) bool { return math.Hypot(p.X-o.X, p.Y-o.Y) < s.rig.Waveform.Resolution() })
		if o.Mirror || known || !(o.Leverage > 0) {
			continue
		}
		s.targets = append(s.targets, o.Target)
		if o.Coherence >= minCoherence {
			points = append(points, o)
		}
	}
	return points
}

func blemish(o autofocus.Opinion) float64 { return math.Sqrt(o.Misfit / o.Leverage) }

// byCleanness returns weights that favour the cleanest, unless they are outvoted.
func byCleanness(opinions []autofocus.Opinion) []float64 {
	weights := make([]float64, len(opinions))
	for i, o := range opinions {
		weights[i] = 1 / square(math.Hypot(blemish(o), flawless))
	}
	middle := weightedMedian(opinions, weights)
	for i, o := range opinions {
		weights[i] /= 1 + square((o.Value-middle)/dissent)
	}
	return weights
}

func weightedMedian(opinions []autofocus.Opinion, weights []float64) float64 {
	cost := func(candidate autofocus.Opinion) (sum float64) {
		for i, o := range opinions {
			sum += weights[i] * math.Abs(o.Value-candidate.Value)
		}
		return sum
	}
	return slices.MinFunc(opinions, func(a, b autofocus.Opinion) int { return cmp.Compare(cost(a), cost(b)) }).Value
}

// average returns the weighted mean. Its standard deviation is the larger of
// what the opinions' noise and their scatter imply.
func average(opinions []autofocus.Opinion, weights []float64) verdict {
	v := verdict{reflectors: len(opinions)}
	var total, noise, scatter float64
	for i, o := range opinions {
		total, v.change = total+weights[i], v.change+weights[i]*o.Value
		if o.Amplitude > v.brightest.Amplitude {
			v.brightest = o.Target
		}
	}
	v.change /= total
	for i, o := range opinions {
		share := weights[i] / total
		noise += square(share * o.Sigma)
		// A heavy opinion draws the mean to itself, and so hides its own error.
		scatter += square(share*(o.Value-v.change)) / max(1-share, 1e-9)
	}
	v.sigma = math.Sqrt(max(noise, scatter))
	return v
}

func square(x float64) float64 { return x * x }
