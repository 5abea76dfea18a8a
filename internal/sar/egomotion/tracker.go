package egomotion

import (
	"math"
	"slices"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/channels"
	"rosar/internal/sar/echoes"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// sparseStride is the radians of the arm between the looks that suffice to tell
	// that a rover is still parked.
	sparseStride = 0.2
	// maxKink, in metres, is that of setting off at about 1 m/s².
	maxKink = 5e-4
)

// Tracker follows a rig from rotation to rotation. It is not safe for concurrent
// use, and does not allocate once warm.
type Tracker struct {
	rig     sensor.Rig
	finder  *echoes.Finder
	matcher *channels.Matcher
	fit     *fit
	starter starter

	// turns holds the turn before and the newest. The first counts only if follows.
	turns   [2]*turn
	follows bool
	before  outcome
	// learnt is what earlier turns have shown of the rig's biases.
	learnt   [armScale + 1]belief
	oriented bool // which way up the board is has been settled

	chirps sweep.Block
	motion Motion
	list   func() // listEchoes, bound once because binding allocates
}

// outcome is what the next rotation needs to know of this one.
type outcome struct {
	state    State
	standing bool
	drive    path    // as it was fitted, if state is Moving
	first    int     // of its chirps in Tracker.chirps
	stride   float64 // of the looks that the next is likely to begin with
	// middle is the axis's pose half-way through, in the frame of that at the stamp.
	middle pose.Pose
}

// NewTracker returns a Tracker for a valid rig.
func NewTracker(rig sensor.Rig) *Tracker {
	t := &Tracker{rig: rig, finder: echoes.NewFinder(rig), matcher: channels.NewMatcher(rig), turns: [2]*turn{{}, {}}}
	t.fit, t.list = newFit(rig, t.matcher), t.listEchoes
	copy(t.learnt[:], rigPriors[:])
	t.SetPool(workers.New(1)) // one worker needs no closing
	return t
}

// SetPool shares the work among a pool, which changes no result. At first the caller does it all.
func (t *Tracker) SetPool(pool *workers.Pool) { t.fit.pool = pool }

// Preview finds the echoes of a turn in progress, as densely as the turn before needed them. See [echoes.Finder.Preview].
func (t *Tracker) Preview(rot *sweep.Rotation, leak []int16) {
	t.dropChirps(t.before.first)
	t.finder.Preview(rot, leak, t.before.stride, t.fit.pool)
}

// Follow finds how the radar moved during a rotation, and matches the rotation's
// channels in place. The rotation must have a chirp, true angles, no leakage and
// nothing filled in. The result is valid until the next call, or preview.
func (t *Tracker) Follow(rot *sweep.Rotation, odometry *Odometry, opts Options) *Motion {
	t.begin(rot)
	wheels := odometry.Decide(rot, opts)
	t.warn(wheels.Reason)
	t.decide(rot, odometry.until(rot.End()), wheels, opts)

	m := &t.motion
	t.fit.pool.Aside(t.list)
	t.matcher.Apply(&rot.Block)
	t.warn(t.matcher.Warning())
	if arm := t.learnt[armScale]; (math.Abs(arm.mean)-significance*arm.sigma)*t.rig.Radius > armTolerance {
		t.warn(warnArm)
	}
	if !t.matcher.Usable() {
		m.State = Uncompensated
	}
	t.keepChirps(rot)
	t.fit.pool.Join()
	t.placeArms()
	t.before.state, t.before.standing, t.before.first = m.State, m.Standing, m.First
	t.before.stride = sparseStride
	if m.State == Moving || m.State == Uncompensated && t.able(rot, opts) {
		t.before.stride = 0
	}
	t.before.drive.copyDrive(&t.fit.path)
	return m
}

func (t *Tracker) begin(rot *sweep.Rotation) {
	older, newest := t.turns[1], t.turns[0]
	t.turns = [2]*turn{older, newest}
	newest.take(rot, t.fit.system)
	pause := newest.start - older.end
	t.follows = len(t.chirps.Chirps) > 0 && pause > 0 && pause < (newest.end-newest.start)/8 && older.travel*newest.travel > 0
	t.motion = Motion{
		Chirps: &t.chirps, Since: newest.start, HasBearings: t.matcher.HasArray(),
		Arms: t.motion.Arms[:0], Warnings: t.motion.Warnings[:0], Echoes: t.motion.Echoes[:0],
	}
	if t.follows {
		last := t.chirps.Chirps[len(t.chirps.Chirps)-1]
		older.shift = 2 * math.Pi * math.Round((rot.Chirps[0].Angle-last.Angle)/(2*math.Pi))
		t.motion.Since = older.end
	}
}

// decide sets the state and the motion. It asks first whether a rover that was
// parked still is, which costs less than following it.
func (t *Tracker) decide(rot *sweep.Rotation, trail trail, wheels Decision, opts Options) {
	m, array := &t.motion, t.matcher.HasArray()
	able := t.able(rot, opts)
	wasMoving := t.follows && (t.before.state == Moving || t.before.state == Uncompensated)
	if wheels.State != Moving && (!able || !wasMoving) {
		t.listen(rot, sparseStride)
		verdict := t.testParked(wheels.State, opts)
		switch {
		case wheels.State == Uncompensated && (!able || verdict != moved):
			t.distrust(warnNoPath)
			return
		case verdict == still:
			t.stand(wheels.State)
			return
		case !able && (verdict == moved || wheels.State != Parked):
			t.distrust(warnNoPath)
			return
		}
	}
	t.listen(rot, 0)
	t.follow(trail, wheels, opts)
	switch {
	case m.State != Moving:
	case opts.Mode == ModeParked:
		t.distrust(warnModeParked)
	case !opts.Autofocus && wheels.State != Moving:
		t.distrust(warnNoPath)
	case !opts.Autofocus:
		t.followWheels(trail, opts)
	}
	if m.State == Moving {
		t.warn(speedWarning(t.rig, rot, math.Hypot(m.Step.X, m.Step.Y)/seconds(rot.End()-m.Since), array))
	}
}

// able reports whether a rotation can be followed without wheels. That takes an array, true times and a view all round.
func (t *Tracker) able(rot *sweep.Rotation, opts Options) bool {
	return t.matcher.HasArray() && !opts.Untimed && rot.Whole
}

// listen finds the newest turn's echoes.
func (t *Tracker) listen(rot *sweep.Rotation, stride float64) {
	if newest := t.turns[1]; newest.smooth {
		t.finder.Find(&newest.echoes, rot, stride, t.fit.pool)
		t.matcher.Observe(&newest.echoes)
	}
}

// open starts a fit of the newest turn, and of the one before if asked.
func (t *Tracker) open(both bool, opts Options) {
	turns := t.turns[1:]
	if both {
		turns = t.turns[:]
	}
	f := t.fit
	f.mount, f.earlier.drive = opts.Mount, knots{}
	f.open(turns, opts.Reach+t.rig.Radius)
	for i := range f.priors {
		f.priors[i] = belief{0, 1}
	}
	copy(f.priors[:], rigPriors[:])
	copy(f.priors[:], t.learnt[:])
	for i, prior := range f.priors {
		f.bias[i] = prior.mean
	}
}

func (t *Tracker) warn(text string) {
	m := &t.motion
	if text != "" && (len(m.Warnings) == 0 || m.Warnings[len(m.Warnings)-1] != text) {
		m.Warnings = append(m.Warnings, text)
	}
}

func (t *Tracker) listEchoes() {
	newest, m := t.turns[1], &t.motion
	period, variance := t.matcher.Period(), t.matcher.Variance()
	m.Echoes = slices.Grow(m.Echoes, cap(newest.echoes.Echoes))
	for _, look := range newest.echoes.Looks {
		for i := look.First; i < look.End; i++ {
			found := newest.echoes.Echoes[i]
			e := Echo{
				Time: look.Time + int64(found.Delay*1e9), Range: found.Range, Closing: found.Closing, Wrap: look.Wrap,
				SNR: found.SNR, ClosingVariance: look.Variance / found.SNR,
			}
			if m.HasBearings {
				e.Sine, e.Coherence = t.matcher.Bearing(newest.echoes.Values(i))
				e.Sine, e.SineVariance = wrapped(e.Sine+t.matcher.Squint, period), variance/found.SNR
			}
			m.Echoes = append(m.Echoes, e)
		}
	}
}

// keepChirps adds the rotation to t.chirps, after the turn before if the path covers that.
func (t *Tracker) keepChirps(rot *sweep.Rotation) {
	c, words := &t.chirps, t.rig.ChirpWords()
	first := len(c.Chirps)
	// A parked turn has too few looks to place a sudden start, which would leave a step of phase.
	jumped := t.before.state != Moving && t.motion.State == Moving && t.fit.kink(0) > maxKink
	if t.motion.State == Moving && t.fit.from < 0 && !jumped {
		first = t.before.first
	}
	t.dropChirps(first)
	for i := range c.Chirps {
		c.Chirps[i].Angle += t.turns[0].shift
	}
	t.motion.First = len(c.Chirps)
	c.Chirps, c.IQ = append(c.Chirps, rot.Chirps[:rot.Own()]...), append(c.IQ, rot.IQ[:rot.Own()*words]...)
}

// dropChirps forgets the oldest n of t.chirps, which are at least all before the last rotation.
func (t *Tracker) dropChirps(n int) {
	if c := &t.chirps; n > 0 {
		c.Chirps, c.IQ = append(c.Chirps[:0], c.Chirps[n:]...), append(c.IQ[:0], c.IQ[n*t.rig.ChirpWords():]...)
	}
	t.before.first = 0
}

func (t *Tracker) placeArms() {
	m, f := &t.motion, t.fit
	if m.State != Moving {
		for _, c := range t.chirps.Chirps {
			m.Arms = append(m.Arms, pose.Pose{Yaw: c.Angle})
		}
		return
	}
	end := f.driveAt(f.to)
	ahead := heading(end.yaw)
	for i, c := range t.chirps.Chirps {
		turn, angle := t.turns[1], c.Angle
		if i < m.First {
			turn = t.turns[0]
		}
		if turn.smooth {
			angle, _, _ = turn.arm(c.Time)
		}
		s := f.at(seconds(c.Time - f.origin))
		// What was measured is the antenna's path, so the axis makes up for the arm's error.
		place := against(s.place-end.place+scaled(f.bias[armScale], f.lever*heading(s.yaw+angle)), ahead)
		m.Arms = append(m.Arms, pose.Pose{X: real(place), Y: imag(place), Yaw: s.yaw - end.yaw + angle})
	}
}
