package egomotion

import (
	"math"

	"rosar/internal/sar/pose"
)

const (
	// A motion is believed if it is this many standard deviations from none.
	significance = 4.5
	// The beam may point this far from the arm, as a sine, and the
	// arm's length may be off by this share, without it looking like motion.
	beamSquint, roughArm = 0.05, 0.04
	// A look is shaken if its speed is off by this share of the antenna's, beyond its
	// noise. That is about 0.1 mm. One receiver also feels the ripple of each echo.
	shakenShare, rippleShare = 0.004, 0.012
	// slowestTurn, in rad/s, is a circle in five minutes. Only a plate that takes many seconds can seem to show less.
	slowestTurn = 0.02
)

// verdict is what the echoes say of a rover that may be parked.
type verdict int

const (
	still   verdict = iota // or they cannot tell
	stirred                // it shook, or it began to move
	moved
)

// testParked fits a steady twist, and asks if it differs from none.
func (t *Tracker) testParked(wheels State, opts Options) verdict {
	f, array := t.fit, t.matcher.HasArray()
	t.open(t.follows && (t.before.standing || t.before.state == Uncompensated), opts)
	f.stand(newKnots(f.from, f.to, math.Inf(1), 1))
	f.steady, f.held = true, false
	f.priors[squint].sigma, f.priors[armScale].sigma = beamSquint, roughArm
	whole := t.turns[1].whole
	switch {
	case array:
		if g := t.guess(); g.velocity != 0 && g.score > fairScore {
			return moved
		}
		// Part of a turn cannot tell slow driving from a squint.
		f.held = !whole
		f.findCrowds()
		f.improve(stage{slack: 0.1})
		f.improve(stage{slack: 0.025})
	case whole:
		f.takeClutter(t.turns[1])
		for _, slack := range [...]float64{0.5, 0.1, 0} {
			f.improve(stage{slack: slack})
		}
		if shifts, _ := f.exceeds(0, f.to, opts); shifts {
			return moved
		}
		f.stand(f.drive)
	}
	if !whole {
		return still
	}
	f.findSightings()
	f.improve(stage{slack: 0.03})
	f.allowTies()
	for _, slack := range [...]float64{0.01, 0.003, 0.001, 0.001} {
		f.improve(stage{slack: slack})
	}
	shifts, turns := f.exceeds(0, f.to, opts)
	if !f.witnessed() {
		return still
	}
	// Until reflectors have been seen twice, a wrong arm looks much like turning, and
	// an eccentric encoder like creeping. Neither then overrules the wheels.
	twice := f.from < 0 && len(f.ties) >= 2
	if array && !twice && turns && !shifts && math.Abs(f.between(0, f.to).Yaw) < slowestTurn*f.to {
		turns = !f.restExplains()
	}
	credible := twice || wheels != Parked
	if !twice && !array {
		shifts = shifts && length(f.driveAt(f.to/2).velocity) > lopsided*f.tip
	}
	switch {
	case shifts && credible, turns && credible && (twice || !opts.Untimed), f.strangers():
		return moved
	case !opts.Untimed && f.stirred():
		return stirred
	}
	return still
}

// restExplains fits again, held at rest, and reports whether that suits the sightings as well. With few reflectors, seen once,
// a free fit can take their parallax for a turn of about 0.2 rad.
func (f *fit) restExplains() bool {
	deviance := func() (sum float64) {
		for i := range f.sightings {
			sum += f.sightings[i].deviance(f.sightings[i].kind)
		}
		return sum
	}
	turning := deviance()
	f.stand(f.drive)
	f.held, f.bias[armScale] = true, f.priors[armScale].mean
	for range 3 {
		f.improve(stage{slack: 0.001})
	}
	return deviance()-turning < square(significance)
}

// exceeds reports whether the drive surely goes further between two times than a
// parked rover may, and whether it surely turns further.
func (f *fit) exceeds(from, to float64, opts Options) (shifts, turns bool) {
	step, c := f.between(from, to), f.stepCovariance(from, to)
	span := max(to-from, 1)
	// The square of the Mahalanobis distance in x and y.
	far := (c[1][1]*step.X*step.X - 2*c[0][1]*step.X*step.Y + c[0][0]*step.Y*step.Y) / (c[0][0]*c[1][1] - c[0][1]*c[0][1])
	return math.Hypot(step.X, step.Y) > opts.ParkedSpeed*span && far > square(significance),
		math.Abs(step.Yaw) > opts.ParkedTurnRate*span && square(step.Yaw) > square(significance)*c[2][2]
}

// witnessed reports whether the newest turn has evidence from two directions.
// With only one, driving round a reflector looks just like standing still.
func (f *fit) witnessed() bool {
	const apart = 0.3 // as a sine
	var first complex128
	for _, s := range f.sightings {
		switch bearing := s.shapes[s.kind].bearing; {
		case s.time < 0:
		case first == 0:
			first = bearing
		case dot(first, bearing) < math.Sqrt(1-apart*apart):
			return true
		}
	}
	share, points := f.agreement(0)
	return share*float64(points) > 2*float64(len(f.views))
}

// strangers reports whether two whole turns each have sightings, but hardly any in common.
func (f *fit) strangers() bool {
	var older, newer, common float64
	var olderCount, newerCount int
	for _, s := range f.sightings {
		if s.time < 0 {
			older, olderCount = older+s.sharpness, olderCount+1
		} else {
			newer, newerCount = newer+s.sharpness, newerCount+1
		}
	}
	for _, t := range f.ties {
		common += f.sightings[t.later].sharpness
	}
	return min(olderCount, newerCount) >= 3 && common < min(older, newer)/4
}

// stirred reports whether single looks of the newest turn disagree with a steady
// fit: many of them by a little, or some in a row by a lot.
func (f *fit) stirred() bool {
	limit := shakenShare * f.tip
	if !f.matcher.HasArray() {
		limit = rippleShare * f.tip
	}
	var heard, shaken, run int
	for i := range f.views {
		v := &f.views[i]
		if v.time < 0 {
			continue
		}
		run++
		if points := v.end - v.first; !f.matcher.HasArray() || points < 8 || 3*v.fits > points {
			run = 0
		}
		if run == 2 {
			return true
		}
		if v.surge.sigma < shakeSpeed/2 {
			heard++
			if math.Abs(v.surge.mean) > limit+2*v.surge.sigma {
				shaken++
			}
		}
	}
	return heard >= 8 && 3*shaken > heard
}

// stand reports a rover that is parked, as the last fit found.
func (t *Tracker) stand(state State) {
	f, m := t.fit, &t.motion
	since := seconds(m.Since - f.origin)
	m.State, m.Standing, t.before.middle = state, true, pose.Pose{}
	m.StepCovariance, m.TwistCovariance = f.stepCovariance(since, f.to), f.twistCovariance()
	if state == Parked {
		m.StepCovariance.limit(wheelWander*math.Sqrt(f.to-since), wheelYawWander*math.Sqrt(f.to-since))
		m.TwistCovariance.limit(wheelWander, wheelYawWander)
	}
	if t.matcher.HasArray() {
		// Knowing that the rover stood still sharpens the squint.
		tied := len(f.ties) >= minTies
		f.stand(f.drive)
		f.priors[squint] = t.learnt[squint]
		f.held, f.sightings = true, f.sightings[:0]
		f.improve(stage{slack: 0.005})
		t.learn(tied)
	}
}
