package movers

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// maxTracks bounds the work in a crowd.
	maxTracks = 32
	// bodyRadius is that of the disc that a mover occupies, in metres: the mean of a person's half-width and half-depth.
	bodyRadius = 0.16
	// minSpeed, in m/s, is the least at which something counts as a mover.
	minSpeed = 0.15
	// swerve is a walker's sharpest acceleration, in m/s².
	swerve = 1.0
	// walkingSpeed, in m/s, is assumed where the speed cannot be measured.
	walkingSpeed = 1.5
	// dopplerLobe is the half-width of one look's Doppler bin, as a bearing in radians.
	dopplerLobe = 0.15
	// envelopeError is that of a bearing by the beam's envelope, in radians.
	envelopeError = 0.45
)

// Mover is one moving thing at the rotation's stamp, in the image's frame.
type Mover struct {
	X, Y   float64 // metres
	VX, VY float64 // m/s over the ground
}

// Result is what moves in one rotation, and what that means for the map.
type Result struct {
	Movers    []Mover
	Obstacles []occupancy.Disc
	Withheld  []occupancy.Region // ground that something hid, or may have reached since it was seen
	Echoes    []occupancy.Region // where the image shows moving things, displaced
}

// Finder finds the movers of one rig, rotation after rotation. It is not safe for concurrent use, and does not allocate once warm.
type Finder struct {
	radius, clearance float64

	stamp    int64
	spin     float64 // of the arm, in radians a second
	dwell    float64 // seconds that the beam takes to pass
	bearings bool

	sightings     []sighting
	open, members []*sighting
	landmarks     []landmark
	sectorsAt     []uint16
	scratch       []float64
	passes        []pass
	tracks        []track
	result        Result
}

// New returns a Finder that ignores what is within clearance metres of the antenna, as the rover's own parts are.
func New(rig sensor.Rig, clearance float64) *Finder {
	return &Finder{radius: rig.Radius, clearance: clearance, sectorsAt: make([]uint16, 1024)}
}

// Find returns the movers of a rotation, which are valid until the next call. It finds none where the path is not known, or
// where the arm goes in steps: Doppler then says nothing of bearing.
func (f *Finder) Find(rot *sweep.Rotation, m *egomotion.Motion) *Result {
	r := &f.result
	*r = Result{r.Movers[:0], r.Obstacles[:0], r.Withheld[:0], r.Echoes[:0]}
	chirps := m.Chirps.Chirps
	last := len(chirps) - 1
	travel := m.Arms[last].Yaw - m.Arms[m.First].Yaw
	if m.State == egomotion.Uncompensated || len(m.Echoes) == 0 || travel == 0 || rot.Stepped() || !m.HasBearings && !m.Standing {
		f.stamp = 0
		return r
	}
	follows := m.Since == f.stamp
	f.carry(m, follows)
	f.stamp, f.bearings = chirps[last].Time, m.HasBearings
	f.spin = travel / (float64(f.stamp-chirps[m.First].Time) / 1e9)
	f.dwell = beamSpan / math.Abs(f.spin)

	f.sight(m)
	f.judge(follows)
	f.group()
	if !f.bearings {
		f.withholdRoughly()
		return r
	}
	f.follow(m.Standing)
	f.doubt()
	f.report()
	return r
}

// period returns the seconds of a turn.
func (f *Finder) period() float64 { return 2 * math.Pi / math.Abs(f.spin) }

// carry takes what is remembered into the new rotation's frame.
func (f *Finder) carry(m *egomotion.Motion, follows bool) {
	if !follows {
		f.tracks, f.landmarks = f.tracks[:0], f.landmarks[:0]
		return
	}
	old, seconds := m.Step.Inverse(), float64(m.Chirps.Chirps[len(m.Chirps.Chirps)-1].Time-f.stamp)/1e9
	for i := range f.tracks {
		f.tracks[i].carry(old, seconds)
	}
	for i, l := range f.landmarks {
		f.landmarks[i].place = complex(old.Apply(real(l.place), imag(l.place)))
	}
}

// follow gives each steady pass to the track that it fits best, or to a new one.
func (f *Finder) follow(standing bool) {
	slices.SortStableFunc(f.passes, func(a, b pass) int { return cmp.Compare(a.time, b.time) })
	for i := range f.passes {
		p := &f.passes[i]
		if !p.steady {
			continue
		}
		best, least := -1, gate
		var updated track
		for j := range f.tracks {
			if !f.mayContinue(&f.tracks[j], p, standing) {
				continue
			}
			for _, agility := range [...]float64{steady, agile} {
				tried := f.tracks[j].at(p.time, agility)
				misfit := tried.update(p) + agility/agile*gate/3 // turns and stops are the less likely
				if misfit < least && cmplx.Abs(tried.velocity()) < maxSpeed {
					best, least, updated = j, misfit, tried
				}
			}
		}
		switch {
		case best >= 0:
			f.tracks[best] = updated
		case len(f.tracks) < maxTracks && (standing || p.proves() || p.suggests()):
			f.tracks = append(f.tracks, newTrack(p))
		}
	}
	// A mover outlives one turn without a pass, as behind a pillar.
	f.tracks = slices.DeleteFunc(f.tracks, func(t track) bool {
		return t.last.time < -2*f.period() || !f.isFresh(&t) && !t.confirmed()
	})
}

// mayContinue reports whether a pass can be a track's next. A wall's flash slides along with a driving rover, just like someone who
// crosses. So then only Doppler proves a track, and one that lacks it must stay as bright as it was, and not for long.
func (f *Finder) mayContinue(t *track, p *pass, standing bool) bool {
	const mostPasses, mostChange = 2, 10
	alike := p.power < mostChange*t.last.power && t.last.power < mostChange*p.power
	return p.time-t.last.time > f.dwell/8 && (standing || p.proves() || alike && t.proven && t.unproven < mostPasses)
}

// isFresh reports whether a track had a pass in the last turn.
func (f *Finder) isFresh(t *track) bool { return t.last.time > -f.period() }

// isWalking reports whether a track moves, and is known well enough to say where it is now.
func (f *Finder) isWalking(t *track) bool {
	return t.moves() && (t.passes > 1 || f.isFresh(t))
}

// report fills in the result from the tracks.
func (f *Finder) report() {
	r := &f.result
	for i := range f.tracks {
		t := &f.tracks[i]
		if !t.mayMove() {
			continue
		}
		if p := &t.last; t.moves() && p.time > -f.period()-f.dwell/2 { // older chirps are in no image
			echoes := around(p, rangeLobe, (p.left-p.right)/2+dopplerLobe)
			echoes.Bearing += (p.left + p.right) / 2
			r.Echoes, r.Withheld = append(r.Echoes, echoes), append(r.Withheld, shadow(p))
		}
		// The ground is withheld all the same of what seems a ghost, has stopped, or was seen only once and is now hidden.
		if f.isWalking(t) && t.doubt <= 0 {
			now := t.at(0, steady)
			x, y := real(now.place()), imag(now.place())
			r.Movers = append(r.Movers, Mover{x, y, real(now.velocity()), imag(now.velocity())})
			r.Obstacles = append(r.Obstacles, occupancy.Disc{X: x, Y: y, Radius: bodyRadius})
		}
		const steps = 4
		for step := range steps + 1 {
			since := -t.last.time * float64(step) / steps
			then := t.at(t.last.time+since, steady)
			radius := bodyReach + max(then.spread(), swerve*since*since/2)
			r.Withheld = append(r.Withheld, occupancy.Disc{X: real(then.place()), Y: imag(then.place()), Radius: radius}.Region())
		}
	}
}

// withholdRoughly reports the passes of one receiver, whose bearings are only the beam's.
func (f *Finder) withholdRoughly() {
	for i := range f.passes {
		p := &f.passes[i]
		if p.along.n < 2*minEchoes { // without bearings, chance groups twice as many
			continue
		}
		reach := bodyRadius - walkingSpeed*p.time
		sideways := math.Pi
		if reach < p.distance {
			sideways = envelopeError + math.Asin(reach/p.distance)
		}
		f.result.Withheld = append(f.result.Withheld, around(p, reach, sideways))
	}
}

// shadow returns the ground that a body hid while the beam passed. Part of the beam gets by, so the wall behind may still show.
func shadow(p *pass) occupancy.Region {
	const shoulder, length = 0.25, 20 // metres
	behind := around(p, 0, math.Atan(shoulder/p.distance))
	behind.Far += length
	return behind
}

// around returns the part of a ring that holds a pass, with margins in metres and radians.
func around(p *pass, depth, halfWidth float64) occupancy.Region {
	return occupancy.Region{
		X: real(p.from), Y: imag(p.from), Near: max(p.near-depth, 0), Far: p.far + depth, Bearing: cmplx.Phase(p.ray), HalfWidth: halfWidth,
	}
}
