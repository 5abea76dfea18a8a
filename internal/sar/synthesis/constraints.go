package synthesis

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/synthesis/socp"
	"rosar/internal/sar/weights"
)

// A pattern has some 13,000 bearings at each of a band's ranges, and only a few
// hundred of them bind. So a problem holds a working set: after each solution
// the peaks that stand too high join it, and bearings that lie low may leave.
// These fractions are of the level that was asked for.
const (
	aim    = 0.985 // the solver holds the working set to this
	accept = 0.993 // a peak above this joins; the rest covers the gaps between samples
	retain = 0.9   // a bearing below this may leave
)

// scenario is one situation in which a taper must hold its sidelobes.
type scenario struct {
	*view
	// misfit marks a rig that is not quite the array's. It must hold the level,
	// but not against further errors.
	misfit bool
	// thinning marks the few scenarios that are watched while holes are made.
	thinning bool
	// falling marks a scenario that must hold the falling mask.
	falling bool
}

// scenariosOf samples a band: its middle first, then its other ranges, then its
// ends on the rigs that only just fit.
func scenariosOf(a weights.Array, s span, gridDeg float64) []scenario {
	all := []scenario{{view: newView(a, s.at(0.5)), thinning: true}}
	if s.near == s.far || gridDeg > 0 {
		return all
	}
	for i := range bandSamples {
		if 2*i != bandSamples-1 {
			all = append(all, scenario{view: newView(a, s.at(float64(i)/(bandSamples-1))), thinning: i%4 == 0})
		}
	}
	for _, sign := range []float64{-1, 1} {
		off := a
		off.Radius *= 1 + sign*a.RadiusTolerance
		off.Wavenumber *= 1 + sign*a.WavenumberTolerance
		for i := range 5 {
			all = append(all, scenario{view: newView(off, s.at(float64(i)/4)), misfit: true, thinning: i%4 == 0})
		}
	}
	return all
}

// openBeam returns, for an array with a flat beam, a band as the cosine beam sees
// it. No antenna ends where a flat beam does, and thinning would otherwise put
// grating lobes just outside it.
func openBeam(a weights.Array, s span) []scenario {
	if a.FlatBeam == 0 {
		return nil
	}
	a.FlatBeam = 0
	var all []scenario
	for i := range 3 {
		all = append(all, scenario{view: newView(a, s.at(float64(i)/2)), misfit: true, thinning: true})
	}
	return all
}

// point is one bearing, in grid steps, of one scenario.
type point struct{ scenario, bearing int }

// constraints is the working set of one band.
type constraints struct {
	scenarios []scenario
	edge      int       // first bearing outside the main lobe
	falloff   []float64 // the falling mask by bearing, as far as it falls
	points    []point
	fixed     bool           // the points are the paper's grid, and never change
	patterns  [][]complex128 // of the last exchange, by scenario

	// For a smooth taper, the unknowns are the amplitudes of terms, and peaks has
	// each scenario's main lobe over the first's, as of the last exchange.
	terms [][]float64
	peaks []float64
}

func newConstraints(scenarios []scenario, g goal) *constraints {
	middle := scenarios[0]
	c := &constraints{scenarios: scenarios, edge: middle.bearing(g.mainLobeDeg), peaks: slices.Repeat([]float64{1}, len(scenarios))}
	c.falloff = falloff(c.edge)
	if g.gridDeg > 0 {
		c.addGrid(g.gridDeg, middle.visible()*middle.oversample)
		c.fixed = true
	} else {
		c.addGrid(g.mainLobeDeg/4, 5*c.edge)
	}
	return c
}

// addGrid adds evenly spaced bearings of the band's middle, from the edge to last.
func (c *constraints) addGrid(stepDeg float64, last int) {
	steps := max(1, stepDeg/c.scenarios[0].step)
	for i := 0.0; !c.fixed && c.edge+int(math.Round(i*steps)) <= last; i++ {
		c.points = append(c.points, point{0, c.edge + int(math.Round(i*steps))})
	}
}

// margin returns the fraction of the requested level that the solver aims at.
func (c *constraints) margin() float64 {
	if c.fixed {
		return 1
	}
	return aim
}

// response returns the real and imaginary parts of the pattern at p, as
// functions of the unknowns of a taper on support.
func (c *constraints) response(support []int, p point) (re, im socp.Affine) {
	re.Coef, im.Coef = make([]float64, 2*len(support)), make([]float64, 2*len(support))
	for i, index := range support {
		s := c.scenarios[p.scenario].steering(index, p.bearing) * complex(1/math.Sqrt(copies(index)), 0)
		re.Coef[2*i], re.Coef[2*i+1] = real(s), -imag(s)
		im.Coef[2*i], im.Coef[2*i+1] = imag(s), real(s)
	}
	if c.terms != nil {
		return project(re, c.terms), project(im, c.terms)
	}
	return re, im
}

// unknowns returns how many of a problem's unknowns make the taper.
func (c *constraints) unknowns(support []int) int {
	if c.terms != nil {
		return 2 * len(c.terms)
	}
	return 2 * len(support)
}

// taper returns the taper that a problem's solution stands for.
func (c *constraints) taper(support []int, x []float64) taper {
	if c.terms != nil {
		x = expand(x, c.terms)
	}
	return taperFrom(support, x)
}

// mask returns the share of its scenario's bound that the pattern may reach at p.
func (c *constraints) mask(p point) float64 {
	if c.scenarios[p.scenario].falling {
		return c.peaks[p.scenario] * c.falloff[min(p.bearing, len(c.falloff)-1)]
	}
	return c.peaks[p.scenario]
}

// sidelobes returns a cone for each point, which keeps it below its scenario's bound.
func (c *constraints) sidelobes(support []int, bound func(scenario) socp.Affine) []socp.Cone {
	var cones []socp.Cone
	for _, p := range c.points {
		re, im := c.response(support, p)
		floats.Scale(1/c.mask(p), re.Coef)
		floats.Scale(1/c.mask(p), im.Coef)
		cones = append(cones, socp.Cone{bound(c.scenarios[p.scenario]), re, im})
	}
	return cones
}

// ball returns the cone that keeps the norm of the first n unknowns within bound.
func ball(n int, bound socp.Affine) socp.Cone {
	cone := socp.Cone{bound}
	for i := range n {
		cone = append(cone, socp.Term(1, i, 0))
	}
	return cone
}

// stage says how thoroughly [constraints.exchange] works.
type stage int

const (
	gathering stage = iota // watch the thinning scenarios, and keep every point
	thinning               // watch those, and let points leave
	settling               // watch all, and keep every point, so that the exchange ends
)

// exchange updates the working set for taper t, which was solved to the given
// bounds, and reports whether t holds everywhere that was watched.
func (c *constraints) exchange(t taper, bound func(scenario) float64, now stage) (holds bool) {
	if c.fixed {
		return true
	}
	c.patterns = append(c.patterns, make([][]complex128, len(c.scenarios)-len(c.patterns))...)
	limits := make([]float64, len(c.scenarios))
	var envelope []float64 // the highest power at each bearing, relative to its limit
	var highest []int      // the scenario that has it
	for i, s := range c.scenarios {
		c.patterns[i] = c.patterns[i][:0]
		if now != settling && !s.thinning {
			continue
		}
		limits[i] = bound(s) / aim
		c.patterns[i] = s.pattern(c.patterns[i], t)
		for len(envelope) <= len(c.patterns[i]) {
			envelope, highest = append(envelope, 0), append(highest, 0)
		}
		if c.terms != nil {
			c.peaks[i] = cmplx.Abs(c.patterns[i][0] / c.patterns[0][0])
		}
		for b := c.edge; b < len(c.patterns[i]); b++ {
			limit := limits[i] * c.mask(point{i, b})
			if p := stats.Power(c.patterns[i][b]) / (limit * limit); p > envelope[b] {
				envelope[b], highest[b] = p, i
			}
		}
	}
	if now == thinning {
		c.points = slices.DeleteFunc(c.points, func(p point) bool {
			pattern := c.patterns[p.scenario]
			return p.bearing >= len(pattern) || cmplx.Abs(pattern[p.bearing]) < retain*limits[p.scenario]
		})
	}
	holds = true
	// A flat beam makes a pattern jagged, so a peak must top a whole neighbourhood.
	reach := max(1, c.edge/8)
	for b := c.edge; b < len(envelope); b++ {
		if envelope[b] > accept*accept && envelope[b] >= slices.Max(envelope[max(0, b-reach):min(len(envelope), b+reach+1)]) {
			c.points, holds = append(c.points, point{highest[b], b}), false
			b += reach
		}
	}
	return holds
}
