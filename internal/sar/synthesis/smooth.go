package synthesis

import (
	"context"
	"errors"
	"math"

	"rosar/internal/sar/synthesis/socp"
	"rosar/internal/sar/weights"
)

// The falling mask. A wall's flash stands 30 to 50 dB above the rest of the wall,
// so its ring must lie some 20 dB lower still. A hole in the aperture makes a
// floor of about -40 dB, so the mask allows none.
const (
	falloffDB = 30 // for each tenfold angle from the main lobe's edge
	depthDB   = 36 // how far the mask falls in all
)

// beamPowers are the beams that hold the mask, as powers of the cosine. The
// IWR6843ISK's is cos^2.3, by TI's chamber plots.
var beamPowers = []float64{1, 1.75, 2.5}

// smoothTerms is the number of cosines that make up a smooth taper. They shape
// as many sidelobes, and the rest fall by 40 dB a decade unaided.
const smoothTerms = 12

// keptEnergy is the least share of the narrowest beam's energy that an aperture
// spans. Cutting its ends then costs under half a decibel.
const keptEnergy = 0.92

// falloff returns the mask by bearing, relative to its level at the main lobe's
// edge. Its last entry holds from there on.
func falloff(edge int) []float64 {
	mask := make([]float64, int(float64(edge)*math.Pow(10, 1.0*depthDB/falloffDB))+1)
	for bearing := range mask {
		mask[bearing] = math.Pow(float64(edge)/float64(max(bearing, edge)), falloffDB/20.0)
	}
	return mask
}

// smoothScenarios samples a band under every beam. A smooth taper's pattern
// changes so slowly that the ends suffice, and those of the rigs that only just
// fit are the worse. No antenna ends where a flat beam does, so such an array
// holds the level under its own beam and the mask under the others.
func smoothScenarios(a weights.Array, s span) []scenario {
	all := []scenario{{view: newView(a, s.at(0.5)), thinning: true, falling: a.FlatBeam == 0}}
	for i := range smoothSamples {
		// Near the arm the bands are wide, and a flat beam's pattern is jagged.
		if !s.thin || a.FlatBeam > 0 {
			all = append(all, scenario{view: newView(a, s.at(float64(i)/(smoothSamples-1))), falling: a.FlatBeam == 0})
		}
	}
	a.FlatBeam = 0
	for i, rangeM := range []float64{s.near, s.far} {
		off, sign := a, float64(2*i-1)
		off.Radius *= 1 - sign*a.RadiusTolerance
		off.Wavenumber *= 1 - sign*a.WavenumberTolerance
		for _, v := range []*view{newView(a, rangeM), newView(off, rangeM)} {
			all = append(all, scenario{view: v, falling: true}, scenario{view: v.narrowed(beamPowers[len(beamPowers)-1]), falling: true})
		}
	}
	return all
}

// cosines returns the terms of a smooth taper on the indices 0 to n-1, in the
// solver's form. They are orthonormal, and vanish at index n.
func cosines(n int) [][]float64 {
	terms := make([][]float64, min(smoothTerms, n))
	for j := range terms {
		for index := range n {
			terms[j] = append(terms[j], math.Sqrt(copies(index)/float64(n))*math.Cos((float64(j)+0.5)*math.Pi*float64(index)/float64(n)))
		}
	}
	return terms
}

// project turns a function of a taper's unknowns into one of its terms' amplitudes.
func project(f socp.Affine, terms [][]float64) socp.Affine {
	onto := socp.Affine{Coef: make([]float64, 2*len(terms))}
	for j, term := range terms {
		for i, v := range term {
			onto.Coef[2*j] += v * f.Coef[2*i]
			onto.Coef[2*j+1] += v * f.Coef[2*i+1]
		}
	}
	return onto
}

// expand returns the taper's unknowns for the terms' amplitudes x.
func expand(x []float64, terms [][]float64) []float64 {
	unknowns := make([]float64, 2*len(terms[0]))
	for j, term := range terms {
		for i, v := range term {
			unknowns[2*i] += v * x[2*j]
			unknowns[2*i+1] += v * x[2*j+1]
		}
	}
	return unknowns
}

// shortestSmooth lengthens an aperture by steps until a smooth taper on it meets the goal.
func (b *band) shortestSmooth(ctx context.Context, s solid) (solid, error) {
	narrow := b.nearest.narrowed(beamPowers[len(beamPowers)-1])
	enough := math.Sqrt(keptEnergy) * narrow.gainOn(b.upTo(maxAperture))
	for narrow.gainOn(s.aperture) < enough {
		s.aperture = b.upTo(len(s.aperture))
	}
	for {
		var err error
		s.taper, err = s.smooth(ctx, s.aperture)
		longer := b.upTo(int(widening * float64(len(s.aperture))))
		if !errors.Is(err, errOutOfReach) || len(longer) == len(s.aperture) {
			return s, err
		}
		s.aperture = longer
	}
}

// smooth returns the smooth taper of greatest gain on an aperture without holes.
func (c convex) smooth(ctx context.Context, aperture []int) (taper, error) {
	c.terms = cosines(len(aperture))
	for range maxSettlingRounds {
		t, holds, err := c.round(ctx, aperture, nil, settling)
		if err != nil || holds {
			return t, err
		}
	}
	return taper{}, errOutOfReach
}
