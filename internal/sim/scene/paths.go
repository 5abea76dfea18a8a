package scene

import (
	"math"
	"math/rand/v2"
)

const (
	scattererSpacing = 0.01 // metres; the beam is about that wide at 1 m
	patchScatterers  = 4    // neighbours that are lit or shadowed together
	viewStep         = 0.02 // metres that the antenna moves before paths are traced again
)

// scatterer is a point with the square root of its cross-section, and a phase.
type scatterer struct {
	at       Point
	strength complex128
}

// patch is a run of scatterers on one side, or a lone reflector.
type patch struct {
	centre     Point
	side       *side // nil for a reflector
	scatterers []scatterer
}

// detour is a path that goes out and comes back along different lines. Each
// end is where the scatterer appears from the antenna.
type detour struct {
	out, back Point
	strength  complex128
}

// leg is one way from the antenna to a patch.
type leg struct {
	mirror *side   // nil for the direct way
	gain   float64 // the mirror's loss and the patch's Lambert factor
	left   bool    // the face of the patch's side that it reaches
}

// tracer finds the paths between the antenna and the world.
type tracer struct {
	sides   sides
	mirrors []*side
	patches []patch
	reach   float64 // metres beyond which nothing is heard

	view    Point       // where the lists below hold
	echoes  []scatterer // out and back along one line, at their apparent places
	detours []detour
	flashes []*side // mirrors in which the antenna may see itself
	legs    []leg
}

func newTracer(s *Scene, reach float64, rng *rand.Rand) *tracer {
	t := &tracer{sides: s.sides(), reach: reach, view: Point{X: math.NaN()}}
	for _, r := range s.Reflectors {
		t.patches = append(t.patches, patch{centre: r.At, scatterers: []scatterer{{r.At, complex(amplitude(r.RCS), 0)}}})
	}
	for i := range t.sides {
		side := &t.sides[i]
		if side.Reflection > 0 {
			t.mirrors = append(t.mirrors, side)
		}
		n := math.Ceil(side.length / (scattererSpacing * patchScatterers))
		spacing := side.length / (n * patchScatterers)
		sigma := amplitude(side.Backscatter) * math.Sqrt(spacing/2)
		for j := 0.0; j < n; j++ {
			p := patch{centre: side.at((j + 0.5) / n * side.length), side: side}
			for k := range patchScatterers {
				at := side.at((j*patchScatterers + float64(k) + rng.Float64()) * spacing)
				p.scatterers = append(p.scatterers, scatterer{at, complex(sigma*rng.NormFloat64(), sigma*rng.NormFloat64())})
			}
			t.patches = append(t.patches, p)
		}
	}
	return t
}

// look brings the lists up to date for an antenna at p. Viewpoints lie on a
// lattice, so that the result does not depend on earlier calls.
func (t *tracer) look(p Point) {
	view := Point{math.Round(p.X/viewStep) * viewStep, math.Round(p.Y/viewStep) * viewStep}
	if view == t.view {
		return
	}
	t.view, t.echoes, t.detours, t.flashes = view, t.echoes[:0], t.detours[:0], t.flashes[:0]
	for i := range t.patches {
		if p := &t.patches[i]; p.centre.minus(view).norm() < t.reach {
			t.findLegs(p)
			t.joinLegs(p)
		}
	}
	for _, m := range t.mirrors {
		if t.sides.open(view, m.at(min(max(m.foot(view), 0), m.length))) {
			t.flashes = append(t.flashes, m)
		}
	}
}

// findLegs lists the ways to a patch, the direct one first.
func (t *tracer) findLegs(p *patch) {
	t.legs = t.legs[:0]
	if t.sides.open(t.view, p.centre) {
		t.legs = append(t.legs, p.arrival(t.view, nil, 1))
	}
	for _, m := range t.mirrors {
		source := m.image(t.view)
		bounce, ok := m.crossing(source, p.centre)
		if ok && t.sides.open(t.view, bounce) && t.sides.open(bounce, p.centre) {
			cos := math.Abs(m.height(t.view)) / bounce.minus(t.view).norm()
			t.legs = append(t.legs, p.arrival(source, m, -m.reflection(cos)))
		}
	}
}

func (p *patch) arrival(source Point, mirror *side, gain float64) leg {
	if p.side == nil {
		return leg{mirror: mirror, gain: gain}
	}
	height := p.side.height(source)
	cos := math.Abs(height) / max(source.minus(p.centre).norm(), nearest)
	return leg{mirror: mirror, gain: gain * math.Sqrt(cos), left: height > 0}
}

// joinLegs makes paths of the legs: each there and back, and each bounce with
// the direct way, which counts twice because it is travelled in both senses.
func (t *tracer) joinLegs(p *patch) {
	for _, l := range t.legs {
		direct := t.legs[0]
		for _, s := range p.scatterers {
			apparent := s.at
			if l.mirror != nil {
				apparent = l.mirror.image(s.at)
				if direct.mirror == nil && direct.left == l.left {
					t.detours = append(t.detours, detour{s.at, apparent, scale(s.strength, 2*direct.gain*l.gain)})
				}
			}
			t.echoes = append(t.echoes, scatterer{apparent, scale(s.strength, l.gain*l.gain)})
		}
	}
}

// flash returns the antenna's own image in a mirror, as the scatterer at the
// foot of the perpendicular that gives the same echo. A plane at distance d has
// the cross-section π·d²; it fades over a Fresnel zone at each end of the side.
func (s *side) flash(antenna Point, wavelength float64) scatterer {
	d, foot := max(math.Abs(s.height(antenna)), nearest), s.foot(antenna)
	zone := math.Sqrt(wavelength * d / 2)
	share := (math.Erf(foot/zone) + math.Erf((s.length-foot)/zone)) / 2
	return scatterer{s.at(foot), complex(-s.Reflection*share*math.SqrtPi*d, 0)}
}

func scale(z complex128, x float64) complex128 { return complex(real(z)*x, imag(z)*x) }
