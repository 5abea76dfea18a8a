package egomotion

import (
	"math"

	"rosar/internal/sar/egomotion/skyline"
	"rosar/internal/sar/pose"
)

const (
	// Track is lost if a step is less sure than these, in metres and radians, or if
	// less than this share of the echoes agree with it, or of the looks have any.
	lostPlace, lostYaw, lostShare = 0.06, 0.08, 0.35
	// However unsure a step is, one longer than these is not taken for rest.
	restPlace, restYaw = 0.015, 0.04
	// minShake, in metres rms, is the least that is worth following: it would raise
	// sidelobes to -20 dB.
	minShake = 1e-4
	// minTies is how many reflectors seen twice make the rate of turn sure.
	minTies = 3
	// learntFloor is the least standard deviation of a bias that is carried on.
	learntFloor = 5e-4
)

// report sets the motion from the fit.
func (t *Tracker) report(opts Options) {
	f, m := t.fit, &t.motion
	since := seconds(m.Since - f.origin)
	m.State, m.Standing = Moving, false
	m.Step, m.StepCovariance = f.between(since, f.to), f.stepCovariance(since, f.to)
	if f.from < 0 && t.before.state != Uncompensated {
		// A fit is least sure at its end. So steps are chained through the middles of
		// the turns, and the error at one stamp does not add to that at the next.
		chained := t.before.middle.Compose(f.between(since-t.turns[0].seconds()/2, f.to))
		m.StepCovariance.widen(travel{chained.X - m.Step.X, chained.Y - m.Step.Y, chained.Yaw - m.Step.Yaw})
		m.Step, m.Revision = chained, chained.Compose(m.Step.Inverse())
	}
	t.before.middle = f.between(f.to, f.to/2)

	end := f.driveAt(f.to)
	velocity := against(end.velocity, heading(end.yaw))
	m.Twist, m.TwistCovariance = Twist{real(velocity), imag(velocity), end.yawRate}, f.twistCovariance()

	var by travel
	const pieces = 8
	for i := range pieces {
		by = by.plus(1, step(pose.Pose{}, f.between(f.to*float64(i)/pieces, f.to*float64(i+1)/pieces)))
	}
	by = roverTravel(by, opts.Mount)
	m.Speed, m.TurnRate = by[forward]/max(f.to, 1e-9), by[round]/max(f.to, 1e-9)
}

// lost reports whether the path is too unsure to image along.
func (t *Tracker) lost() bool {
	f := t.fit
	c := f.stepCovariance(0, f.to)
	if share, points := f.agreement(0); t.matcher.HasArray() && points > 5*len(f.views) && share < lostShare {
		return true
	}
	// One receiver can mend the wheels only with many reflectors seen twice.
	if !t.matcher.HasArray() && t.motion.Overruled && len(f.ties) < 2*minTies {
		return true
	}
	// Wheels that cover the turn are as good as their tolerance, which is the user's to judge.
	sure := f.heard() > lostShare && max(c[0][0], c[1][1]) < square(lostPlace) && c[2][2] < square(lostYaw)
	return !f.solved || !sure && !f.held && (t.motion.Overruled || len(f.strides) < 2*(f.drive.count-3))
}

// settle tells a rover that has come to rest from one that drives.
func (t *Tracker) settle(wheels Decision, opts Options) {
	f, m := t.fit, &t.motion
	if wheels.State == Moving && opts.Mode != ModeMoving && !m.Overruled {
		return
	}
	moves := func(from, to float64) bool {
		shifts, turns := f.exceeds(from, to, opts)
		step := f.between(from, to)
		return shifts || turns || math.Hypot(step.X, step.Y) > restPlace || math.Abs(step.Yaw) > restYaw
	}
	if moves(0, f.to/2) || moves(0, f.to) {
		return
	}
	m.Standing = f.from >= 0 || !moves(-t.turns[0].seconds()/2, f.to/2)
	if m.Standing {
		m.Step, m.Twist, m.Speed, m.TurnRate, t.before.middle = pose.Pose{}, Twist{}, 0, 0, pose.Pose{}
	}
	switch {
	case m.Shake > minShake, opts.Mode == ModeMoving && wheels.State == Moving:
	case wheels.State == Parked:
		m.State = Parked
	case m.Standing:
		m.State = Unknown
	}
}

// distrust reports that the rover moved along a path that is not known.
func (t *Tracker) distrust(why string) {
	m := &t.motion
	m.State, m.Standing = Uncompensated, false
	span := seconds(t.turns[1].end - m.Since)
	m.StepCovariance, m.TwistCovariance = diagonal(topSpeed*span, topTurnRate*span), diagonal(topSpeed, topTurnRate)
	t.warn(why)
}

// learn carries the rig's biases on, and hands the channels theirs. The scales
// are told from the rate of turn only where reflectors were seen twice.
func (t *Tracker) learn(scales bool) {
	f := t.fit
	if !f.solved {
		return
	}
	for i := range t.learnt {
		var variance [1]float64
		var rows [1]skyline.Row
		rows[0].Add(f.firstBias+i, 1)
		f.system.Covariance(variance[:], rows[:])
		// Each turn is in two fits, so it must count half.
		sigma := math.Sqrt(2*variance[0] + square(learntFloor))
		if i == squint || scales {
			t.learnt[i] = belief{f.bias[i], sigma}
		}
	}
	t.matcher.Squint = f.bias[squint]
	for i := 0; i < len(f.points) && t.matcher.Split(); i++ {
		if p, v := &f.points[i], &f.views[f.points[i].view]; p.usable && v.turn == t.turns[1] {
			t.matcher.Align(v.Look, p.SNR, v.turn.echoes.Values(p.index), p.sine/(1+f.bias[arrayScale]), f.closingOf(p))
		}
	}
}
