package movers

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"sort"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/egomotion"
)

const (
	// minSNR leaves out echoes whose bearing is worse than about 4°.
	minSNR = 16
	// minCoherence leaves out blends of two bearings.
	minCoherence = 0.85
	// maxSine is 60°, beyond which the beam is 14 dB down and bearings begin to wrap.
	maxSine = 0.87
	// sidelobe is the level of a Hann window's highest. Angle jitter spreads about as much over Doppler.
	sidelobe = 1e-3
	// rangeLobe is the half-width of an echo, in metres.
	rangeLobe = 0.15
	// significance is how many standard deviations of speed make an echo a moving one.
	significance = 4
	// speedFloor, in m/s, is the least scatter allowed for: what reflectors out of the plane give.
	speedFloor = 0.015
	// An echo is new if it is this strong, and the turn before had none within samePlace metres of even sameLevel its power.
	newSNR, samePlace, sameLevel = 100, 0.25, 0.1
	// sameRange, in metres, is about one range bin.
	sameRange = 0.05
	// steepest is the share of its speed by which a rover closes more slowly on what is 20° out of the plane, at the beam's edge.
	// Beyond a metre, a room's floor and walls lie ever nearer to the plane.
	steepest = 0.06
	// velocityChirps on each side of an echo give the antenna's velocity.
	velocityChirps = 8
)

// evidence is what an echo says of the thing that it came from.
type evidence uint8

const (
	standing evidence = iota
	appeared          // it closes as if it stood still, but was not there a turn ago
	moving
)

// sighting is one echo, placed.
type sighting struct {
	time          float64 // seconds, before the stamp and so negative
	from, forward complex128
	velocity      complex128 // the antenna's
	ray           complex128 // unit vector from the antenna
	distance      float64
	speed, wrap   float64 // m/s away from the antenna, over the ground, modulo wrap
	variance      float64 // of speed, from noise and elevation
	snr           float64
	evidence      evidence
	taken         bool // by a pass
}

func (s *sighting) place() complex128 { return s.from + scaled(s.distance, s.ray) }

// landmark is an echo that a rotation leaves for the next to compare with.
type landmark struct {
	place complex128
	snr   float64
}

// sight places the echoes that are strong and clean enough to judge.
func (f *Finder) sight(m *egomotion.Motion) {
	f.sightings = f.sightings[:0]
	for i, e := range m.Echoes {
		if e.SNR < minSNR || e.Range < f.clearance || isSidelobe(m.Echoes, i) {
			continue
		}
		s := sighting{time: float64(e.Time-f.stamp) / 1e9, distance: e.Range, wrap: e.Wrap, snr: e.SNR}
		s.from, s.forward, s.velocity = f.antenna(m, e.Time)
		own := s.velocity * cmplx.Conj(s.forward)
		sine := e.Sine
		switch {
		case !m.HasBearings:
			// Only an echo that is faster than the antenna cannot stand still.
			sine = min(max(e.Closing/imag(own), -1), 1)
		case e.Coherence < minCoherence || math.Abs(sine) > maxSine:
			continue
		}
		cosine := math.Sqrt(1 - sine*sine)
		across := imag(own) - real(own)*sine/max(cosine, 0.1)
		s.ray = s.forward * complex(cosine, sine)
		s.speed = math.Remainder(dot(s.velocity, s.ray)-e.Closing, e.Wrap)
		s.variance = e.ClosingVariance + across*across*e.SineVariance + square(real(own)*min(steepest, steepest/(e.Range*e.Range)))
		if !math.IsNaN(s.speed) {
			f.sightings = append(f.sightings, s)
		}
	}
}

// isSidelobe reports whether a far stronger echo has the same range at about the same time.
func isSidelobe(echoes []egomotion.Echo, i int) bool {
	const neighbours = 8 // a look's echoes are in order of range
	e := &echoes[i]
	return slices.ContainsFunc(echoes[max(i-neighbours, 0):min(i+neighbours+1, len(echoes))], func(other egomotion.Echo) bool {
		return e.SNR < sidelobe*other.SNR && math.Abs(other.Range-e.Range) < rangeLobe
	})
}

// antenna returns where the antenna was at a time, which way it faced, and its velocity.
func (f *Finder) antenna(m *egomotion.Motion, when int64) (place, forward, velocity complex128) {
	chirps := m.Chirps.Chirps
	at := func(i int) complex128 { return complex(m.Arms[i].X, m.Arms[i].Y) + cmplx.Rect(f.radius, m.Arms[i].Yaw) }
	i := min(sort.Search(len(chirps), func(i int) bool { return chirps[i].Time >= when }), len(chirps)-1)
	first, last := max(i-velocityChirps, 0), min(i+velocityChirps, len(chirps)-1)
	span := float64(chirps[last].Time-chirps[first].Time) / 1e9
	spin := (m.Arms[last].Yaw - m.Arms[first].Yaw) / span
	forward = cmplx.Rect(1, m.Arms[i].Yaw+spin*float64(when-chirps[i].Time)/1e9)
	drive := scaled(1/span, complex(m.Arms[last].X-m.Arms[first].X, m.Arms[last].Y-m.Arms[first].Y))
	return at(i), forward, drive + complex(0, spin*f.radius)*forward
}

// judge sets each sighting's evidence. Most echoes stand still, so their scatter shows how well the path is known.
func (f *Finder) judge(compare bool) {
	f.scratch = f.scratch[:0]
	for i := range f.sightings {
		if s := &f.sightings[i]; s.snr > newSNR && math.Abs(s.speed) < 8*speedFloor {
			f.scratch = append(f.scratch, math.Abs(s.speed))
		}
	}
	const sigmasPerMedian = 1.48 // of a Gaussian's absolute value
	floor := max(speedFloor, sigmasPerMedian*stats.Median(f.scratch))
	for i := range f.sightings {
		s := &f.sightings[i]
		switch {
		case s.speed*s.speed > significance*significance*(s.variance+floor*floor):
			s.evidence = moving
		case compare && s.snr > newSNR && !f.wasThere(s):
			s.evidence = appeared
		}
	}
	f.dropSpurs()
	f.landmarks = f.landmarks[:0]
	for i := range f.sightings {
		if s := &f.sightings[i]; s.evidence != moving {
			f.landmarks = append(f.landmarks, landmark{s.place(), s.snr})
		}
	}
}

func (f *Finder) wasThere(s *sighting) bool {
	place := s.place()
	return slices.ContainsFunc(f.landmarks, func(l landmark) bool {
		off := l.place - place
		return l.snr > sameLevel*s.snr && math.Abs(dot(off, s.ray)) < sameRange && stats.Power(off) < samePlace*samePlace
	})
}

// dropSpurs removes what has one range whichever way the arm points: a tone of the receiver's own, whose Doppler is random.
func (f *Finder) dropSpurs() {
	const sectors, spurWidth = 12, 0.03
	sector := func(s *sighting) uint16 { return 1 << (int(sectors*(cmplx.Phase(s.forward)/(2*math.Pi)+1)) % sectors) }
	clear(f.sectorsAt)
	bin := func(s *sighting) int { return min(int(s.distance/spurWidth)+1, len(f.sectorsAt)-2) }
	for i := range f.sightings {
		if s := &f.sightings[i]; s.evidence != standing {
			f.sectorsAt[bin(s)] |= sector(s)
		}
	}
	f.sightings = slices.DeleteFunc(f.sightings, func(s sighting) bool {
		near := f.sectorsAt[bin(&s)-1:]
		return s.evidence != standing && bits.OnesCount16(near[0]|near[1]|near[2]) > 3*sectors/4
	})
}

func dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

func scaled(by float64, z complex128) complex128 { return complex(by*real(z), by*imag(z)) }

// displaced returns where an image shows the echo: on the bearing at which something that stands would close as fast.
func (s *sighting) displaced() (bearing complex128, shown bool) {
	// Four receivers have their first null half a sine from the truth, and sidelobes 11 dB down beyond it.
	const arrayNull, arraySidelobe = 0.5, 0.08
	own, ray := s.velocity*cmplx.Conj(s.forward), s.ray*cmplx.Conj(s.forward)
	shift := -s.speed / (imag(own) - real(own)*imag(ray)/real(ray))
	sine := imag(ray) + shift
	shown = math.Abs(sine) < maxSine && (math.Abs(shift) < arrayNull || s.snr*arraySidelobe > newSNR)
	return s.forward * complex(math.Sqrt(1-sine*sine), sine), shown
}

func square(x float64) float64 { return x * x }
