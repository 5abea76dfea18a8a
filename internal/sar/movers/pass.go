package movers

import (
	"math"
	"math/cmplx"
	"slices"

	"rosar/internal/dsp/stats"
)

const (
	// bodyReach is how far a walker's echoes lie from their middle: half a stride, in metres.
	bodyReach = 0.5
	// bodyScatter is their deviation in metres, which averaging does not remove from the middle.
	bodyScatter = 0.08
	// beamSpan is the angle that the arm turns while it sees one thing, in radians.
	beamSpan = 2.1
	// A pass needs this many echoes with evidence, over this many radians of the arm. False ones come singly.
	minEchoes, minSpan = 5, 0.3
	// gaitSigma, in m/s, is how much the mean Doppler of a body differs from its speed, with the phase of its step.
	gaitSigma = 0.07
	// overlap is how many echoes share one error: looks overlap, and the same limbs shine in several.
	overlap = 3
	// sineLag, in metres, is how far a body seems to follow the arm for each radian that it turns. Its parts above and below the
	// plane make the array read too small an angle.
	sineLag = 0.06
	// maxSpeed, in m/s, is a jog.
	maxSpeed = 2.5
	// maxSlip is the share of the arm's rate of turn that a body's bearing may seem to have.
	maxSlip = 0.03
	// fullWeight is the SNR above which an echo's place is limited by the body's size, not by noise.
	fullWeight = 300
)

// line is a weighted least-squares fit of a value against time.
type line struct{ n, w, t, v, tt, tv, vv float64 }

func (l *line) add(t, v, w float64) {
	*l = line{l.n + 1, l.w + w, l.t + w*t, l.v + w*v, l.tt + w*t*t, l.tv + w*t*v, l.vv + w*v*v}
}

// slope returns the rate of change, and its variance.
func (l *line) slope() (rate, variance float64) {
	tt, tv, vv := l.tt-l.t*l.t/l.w+1e-12, l.tv-l.t*l.v/l.w, l.vv-l.v*l.v/l.w
	scatter := max((vv-tv*tv/tt)/l.w, bodyScatter*bodyScatter)
	return tv / tt, overlap * scatter / tt
}

// pass is one sweep of the beam over one body.
type pass struct {
	time            float64
	from, ray       complex128
	distance        float64
	near, far       float64 // of its echoes from the antenna
	doppler, wrap   float64 // of its middle, as for a sighting
	dopplerVariance float64
	drift           float64 // m/s of its motion across that is only apparent
	along, across   line    // where its echoes were, against the ray
	power           float64 // mean SNR, times the fourth power of distance
	moving          int     // echoes that prove a speed of its own
	right, left     float64 // the bearings, in radians from ray, between which an image shows its echoes
	steady          bool    // it stayed in place while the beam went by
}

func (p *pass) place() complex128 { return p.from + scaled(p.distance, p.ray) }

// proves reports whether a steady pass alone shows that something moves.
func (p *pass) proves() bool {
	const nearlyAll = 0.85 // a blend of things that stand has a few stray Dopplers
	return p.along.w >= minEchoes && float64(p.moving) >= nearlyAll*p.along.n
}

// suggests reports whether a steady pass may be of someone who crosses, and has Doppler in the limbs alone.
func (p *pass) suggests() bool { return p.moving >= 2*minEchoes }

func (s *sighting) weight() float64 { return s.snr / (s.snr + fullWeight) }

// together reports whether two sightings can be of one body in one pass.
func (f *Finder) together(s *sighting, time float64, place complex128, distance float64) bool {
	if math.Abs(s.time-time) > f.dwell/2 {
		return false
	}
	if !f.bearings {
		return math.Abs(s.distance-distance) < bodyReach
	}
	return stats.Power(s.place()-place) < bodyReach*bodyReach
}

// group sets f.passes, strongest first.
func (f *Finder) group() {
	f.passes, f.open = f.passes[:0], f.open[:0]
	for i := range f.sightings {
		if s := &f.sightings[i]; s.evidence != standing {
			f.open = append(f.open, s)
		}
	}
	for len(f.passes) < maxTracks {
		seed := f.densest()
		if seed == nil {
			return
		}
		if p, ok := f.gather(seed); ok {
			f.passes = append(f.passes, p)
		}
		seed.taken = true
		f.open = slices.DeleteFunc(f.open, func(s *sighting) bool { return s.taken })
	}
}

// densest returns the sighting with the most evidence around it, or nil if none has enough.
func (f *Finder) densest() (best *sighting) {
	const mostSeeds = 64 // a body has many echoes, so a sample finds it
	var most float64
	for i := 0; i < len(f.open); i += 1 + len(f.open)/mostSeeds {
		seed, weight, count := f.open[i], 0.0, 0
		place := seed.place()
		for _, s := range f.open {
			if f.together(s, seed.time, place, seed.distance) {
				weight, count = weight+s.weight(), count+1
			}
		}
		if count >= minEchoes && weight > most {
			best, most = seed, weight
		}
	}
	return best
}

// gather makes a pass of the sightings about a seed, by mean shift, and takes them.
func (f *Finder) gather(seed *sighting) (p pass, ok bool) {
	time, place, distance := seed.time, seed.place(), seed.distance
	for range 3 {
		f.members = f.members[:0]
		var total, times, distances float64
		var places, froms, forwards complex128
		for _, s := range f.open {
			if w := s.weight(); f.together(s, time, place, distance) {
				f.members = append(f.members, s)
				total, times, distances = total+w, times+w*s.time, distances+w*s.distance
				places, froms, forwards = places+scaled(w, s.place()), froms+scaled(w, s.from), forwards+scaled(w, s.forward)
			}
		}
		if len(f.members) == 0 {
			return p, false
		}
		time, place, distance, p.from = times/total, scaled(1/total, places), distances/total, scaled(1/total, froms)
		if !f.bearings {
			place = p.from + cmplx.Rect(distance, cmplx.Phase(forwards)) // the middle of the beam's envelope
		}
	}
	p.time, p.wrap, p.distance, p.drift = time, seed.wrap, cmplx.Abs(place-p.from), sineLag*f.spin
	p.ray = scaled(1/p.distance, place-p.from)
	span := f.measure(&p)
	// The receiver's products of strong echoes have a Doppler of their own too, but their bearings turn with the arm.
	rate, variance := p.across.slope()
	p.steady = math.Abs(rate-p.drift)+math.Sqrt(variance) < maxSpeed+maxSlip*math.Abs(f.spin)*p.distance
	// Its outstretched limbs are no second body.
	for _, s := range f.open {
		s.taken = f.together(s, time, place, distance) ||
			f.bearings && math.Abs(s.time-time) < f.dwell && cmplx.Abs(s.place()-place) < 1.4*bodyReach
	}
	return p, len(f.members) >= minEchoes && span >= minSpan/beamSpan*f.dwell
}

// measure fills in what a pass's members show, and returns the seconds that they span.
func (f *Finder) measure(p *pass) (span float64) {
	first, last := math.Inf(1), math.Inf(-1)
	var circle complex128
	p.near, p.far = math.Inf(1), 0
	for _, s := range f.members {
		off := (s.place() - p.place()) * cmplx.Conj(p.ray)
		p.along.add(s.time-p.time, real(off), s.weight())
		p.across.add(s.time-p.time, imag(off), s.weight())
		first, last = min(first, s.time), max(last, s.time)
		reach := s.distance + dot(s.from-p.from, p.ray)
		p.near, p.far = min(p.near, reach), max(p.far, reach)
		p.power += s.snr * math.Pow(s.distance, 4) / float64(len(f.members))
		if s.evidence == moving {
			p.moving++
		}
		if bearing, shown := s.displaced(); shown {
			angle := cmplx.Phase(bearing * cmplx.Conj(p.ray))
			p.right, p.left = min(p.right, angle), max(p.left, angle)
		}
		circle += cmplx.Rect(s.weight(), 2*math.Pi*s.speed/p.wrap)
	}
	// Limbs spread evenly about the body's speed, often by more than the wrap. A circular mean allows for that.
	perRadian, concentration := p.wrap/(2*math.Pi), stats.Power(circle)/(p.along.w*p.along.w)
	p.doppler = cmplx.Phase(circle) * perRadian
	p.dopplerVariance = gaitSigma*gaitSigma + perRadian*perRadian*(1-concentration)/(concentration+1e-9)*overlap/p.along.n
	return last - first
}
