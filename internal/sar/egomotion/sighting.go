package egomotion

import "math"

const (
	// sineFloor is how far clutter moves the bearing of a strong echo.
	sineFloor = 0.002
	// rippleFloor is how far the antenna's own pattern moves its Doppler, as a share
	// of the antenna's speed.
	rippleFloor = 0.002
	// lookAlike is how many echoes of a pass share one draw of those errors.
	lookAlike = 2.0
	// kindSigma is how far a reflector may be from its kind, where 1 is the other kind.
	kindSigma = 0.04
)

// A reflector is a point, or the flash of a flat surface, which keeps its
// bearing and slides along as the antenna moves.
const (
	pointLike = iota
	mirrorLike
	kinds
)

// A sighting's unknowns are its bearing, its distance, and how much more like a
// point it is than its kind says.
const perSighting = 3

// shape is a reflector of one kind, as seen from a sighting's own place.
type shape struct {
	bearing  complex128
	distance float64
	cost     float64    // the sum of its squared residuals, in variances
	variance [2]float64 // of the bearing and of the distance, given the path
}

// sighting is one pass of the beam over one reflector.
type sighting struct {
	first, echoes int
	time          float64
	from          complex128 // a place that the antenna passed
	wander        float64    // how many times too small the variances of its ranges are
	diffuse       float64    // as for a point
	sharpness     float64
	shapes        [kinds]shape
	kind          int
	misfit        float64 // how many times its variances are too small
}

// sight is a reflector as seen from somewhere. Each slope is by the shape's
// bearing and by its distance.
type sight struct {
	bearing                     complex128
	distance, curvature         float64
	bearingSlope, distanceSlope [2]float64
}

func (s *sighting) see(kind int, from complex128) sight {
	shape, moved := &s.shapes[kind], against(from-s.from, s.shapes[kind].bearing)
	if kind == mirrorLike {
		return sight{shape.bearing, shape.distance - real(moved), 0, [2]float64{1, 0}, [2]float64{-imag(moved), 1}}
	}
	line := complex(shape.distance, 0) - moved
	distance := length(line)
	near := 1 / distance
	cos, sin := real(line)*near, imag(line)*near
	return sight{
		shape.bearing * complex(cos, sin), distance, near,
		[2]float64{shape.distance * cos * near, -sin * near}, [2]float64{shape.distance * sin, cos},
	}
}

// observation holds the two residuals of one echo of a sighting: that of its
// range, and that of its bearing by the array or else by Doppler.
type observation struct {
	sight
	own                    complex128 // the bearing in the arm's axes
	rangeMiss, rangeWeight float64
	miss, weight           float64
	lever                  float64 // the change of what miss is of, by the bearing
}

func (f *fit) observe(s *sighting, kind int, p *point, slack float64) observation {
	v := &f.views[p.view]
	o := observation{sight: s.see(kind, v.antenna+scaled(p.Delay, v.own*v.forward))}
	o.own = against(o.bearing, v.forwardAt(p.Delay))
	o.rangeMiss, o.rangeWeight = p.Range-o.distance, 1/(s.wander*f.rangeVarianceOf(p)+square(slack*f.period/8))
	if f.matcher.HasArray() {
		o.miss, o.lever = p.sine-imag(o.own), real(o.own)
		o.weight = 1 / (p.sineVariance + square(sineFloor) + square(0.4*slack/f.tip))
		return o
	}
	velocity := against(v.velocityAt(p.Delay), o.own)
	o.miss, o.lever = wrapped(p.Closing-real(velocity), v.Wrap), imag(velocity)
	o.weight = 1 / (p.closingVariance + square(rippleFloor*f.tip) + slack*slack)
	return o
}

// trust returns the share of its weights that an observation keeps.
func (o *observation) trust(misfit float64) float64 {
	return heavyTailed((square(o.rangeMiss)*o.rangeWeight+square(o.miss)*o.weight)/2, misfit)
}

// settle moves a shape to where it best explains its echoes on the present path.
func (f *fit) settle(s *sighting, kind int, slack float64) {
	var aa, ab, bb, a, b, cost, total float64
	for p := range f.members(s) {
		o := f.observe(s, kind, p, slack)
		trust := o.trust(4*s.misfit) * 4 * s.misfit
		add := func(byBearing, byDistance, miss, weight float64) {
			aa, ab, bb = aa+weight*byBearing*byBearing, ab+weight*byBearing*byDistance, bb+weight*byDistance*byDistance
			a, b, cost = a+weight*byBearing*miss, b+weight*byDistance*miss, cost+weight*miss*miss
		}
		add(o.distanceSlope[0], o.distanceSlope[1], o.rangeMiss, trust*o.rangeWeight)
		add(o.lever*o.bearingSlope[0], o.lever*o.bearingSlope[1], o.miss, trust*o.weight)
		total += trust
	}
	aa++ // so that there is an answer
	shape, det := &s.shapes[kind], aa*bb-ab*ab
	turn, further := (bb*a-ab*b)/det, (aa*b-ab*a)/det
	shape.bearing *= heading(turn)
	shape.distance += further
	full := float64(s.echoes) / total
	shape.cost = (cost - turn*a - further*b) * full
	shape.variance = [2]float64{lookAlike * bb / det / full, lookAlike * aa / det / full}
}

// deviance returns minus twice the log-likelihood that a sighting is of a kind,
// when the size of its errors is not known.
func (s *sighting) deviance(kind int) float64 {
	freedom := float64(2*s.echoes - 2)
	return freedom / lookAlike * math.Log(s.shapes[kind].cost/freedom+0.3)
}

// judge settles a sighting as either kind, and chooses the likelier.
func (f *fit) judge(s *sighting, slack float64) {
	f.settle(s, pointLike, slack)
	f.settle(s, mirrorLike, slack)
	s.kind = pointLike
	if s.deviance(mirrorLike) < s.deviance(pointLike) {
		s.kind = mirrorLike
	}
	s.misfit = max(1, s.shapes[s.kind].cost/float64(2*s.echoes-2))
}

// addSighted asks that a reflector stay where it is during a pass.
func (f *fit) addSighted(eq *equations, index int, slack float64) {
	for p := range f.members(&f.sightings[index]) {
		f.addEcho(eq, index, p, slack)
	}
	if len(f.patches) > 0 {
		f.addCentre(eq, index)
	}
	f.addShapePrior(eq, index)
}

// takeSurges gives each view of one receiver the surge of its surest sighting.
func (f *fit) takeSurges() {
	for i := range f.views {
		f.views[i].surge = belief{0, math.Inf(1)}
	}
	for i := range f.sightings {
		for p := range f.members(&f.sightings[i]) {
			if v := &f.views[p.view]; p.surge.sigma < v.surge.sigma {
				v.surge = p.surge
			}
		}
	}
}

// addShapePrior says how sure a sighting's kind is. A point's parallax looks like
// a change in the rate of turn, so at first it is taken to lie between the two.
func (f *fit) addShapePrior(eq *equations, index int) {
	s := &f.sightings[index]
	likeness := belief{0, kindSigma}
	if f.untied.sigma == 0 && !f.held {
		likeness = belief{float64(s.kind) - 0.5, 0.5}
	}
	// The other two only keep a reflector whose echoes have no weight in place.
	for k, prior := range [perSighting]belief{{0, 1}, {0, 1}, likeness} {
		eq.row.Reset()
		eq.row.Add(f.firstSighting+perSighting*index+k, 1)
		eq.add(prior.mean, 1/square(prior.sigma))
	}
}

func (f *fit) addEcho(eq *equations, index int, p *point, slack float64) {
	s, v, unknown := &f.sightings[index], &f.views[p.view], f.firstSighting+perSighting*index
	o := f.observe(s, s.kind, p, slack)
	trust, swing := o.trust(s.misfit)/lookAlike, left(f.lever)*v.forward

	eq.row.Reset()
	f.addDrive(&eq.row, &v.drive, &gradient{place: -o.bearing, yaw: -dot(o.bearing, swing)})
	eq.row.Add(unknown, o.distanceSlope[0])
	eq.row.Add(unknown+1, o.distanceSlope[1])
	eq.add(o.rangeMiss, trust*o.rangeWeight)

	parallax := scaled(-o.lever*o.curvature, left(o.bearing))
	g := gradient{place: parallax, yaw: dot(parallax, swing) - o.lever}
	eq.row.Reset()
	if f.matcher.HasArray() {
		eq.row.Add(f.firstBias+squint, -1)
		eq.row.Add(f.firstBias+arrayScale, -imag(o.own))
	} else {
		g.velocity, g.yawRate = o.bearing, dot(o.bearing, swing)
		g.yaw -= dot(o.bearing, left(v.velocity))
		f.addShake(&eq.row, &v.shake, o.bearing)
		eq.row.Add(f.firstBias+armScale, v.spin*g.yawRate)
		p.surge = belief{o.miss, 1 / math.Sqrt(o.weight)}
	}
	f.addDrive(&eq.row, &v.drive, &g)
	eq.row.Add(unknown, o.lever*o.bearingSlope[0])
	eq.row.Add(unknown+1, o.lever*o.bearingSlope[1])
	eq.row.Add(unknown+2, o.lever*dot(left(o.bearing), s.from-v.antenna)/o.distance)
	eq.add(o.miss, trust*o.weight)
}
