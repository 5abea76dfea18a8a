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
	// minShake, in metres rms, is the least that is worth following: it would raise
	// sidelobes to -20 dB.
	minShake = 1e-4
	// minTies is how many reflectors seen twice make the rate of turn sure.
	minTies = 3
	// learntFloor is the least standard deviation of a bias that is carried on.
	learntFloor = 5e-4
)

// stage is one step of a fit. See [fit.improve].
type stage struct{ slack, unrest float64 }

// The drive is first fitted alone, then with the shake and the sightings, and
// then with their ties too.
var (
	coarseStages = [...]stage{{0.25, 1}, {0.1, 1}, {0.04, 1}, {0.025, 1}}
	untiedStage  = stage{0.033, 1}
	fineStages   = [...]stage{{0.016, 0.7}, {0.008, 0.3}, {0.002, 0.1}, {0, 0}}
)

// follow fits the whole path, and reports it.
func (t *Tracker) follow(trail trail, wheels Decision, opts Options) {
	f, m, array := t.fit, &t.motion, t.matcher.HasArray()
	t.prepare(trail, opts)
	if !array && wheels.State != Moving {
		// One receiver is followed without wheels only while it stands and shakes.
		f.stand(f.drive)
		f.held, f.strides = true, f.strides[:0]
	}
	if array {
		f.findCrowds()
	}
	for _, s := range coarseStages {
		if !array {
			s.slack = 0 // there are only the wheels to smooth
		}
		f.improve(s)
	}
	f.findSightings()
	f.allowShake()
	f.improve(untiedStage)
	f.allowTies()
	for i, s := range fineStages {
		if 2*i >= len(fineStages) {
			f.shakeSigma = max(shakeSpread*f.shakeSince(f.from), calmShake)
		}
		f.improve(s)
	}
	t.report(opts)
	m.Shake, m.Overruled = f.shakeSince(0), f.overruled()
	if m.Overruled {
		t.warn(warnOverruled)
	}
	if t.lost() {
		t.distrust(warnLost)
		return
	}
	if array {
		t.learn(len(f.ties) >= minTies)
	}
	t.settle(wheels, opts)
}

// prepare opens a fit, and lays the path that it begins from.
func (t *Tracker) prepare(trail trail, opts Options) {
	f, array := t.fit, t.matcher.HasArray()
	covered := func(turn *turn) bool { return trail.longestGap(turn.start, t.turns[1].end) <= opts.MaxGap }
	heard := array && len(t.turns[0].echoes.Echoes) > 0 && t.before.state != Uncompensated
	t.open(t.follows && (heard || covered(t.turns[0]) || t.before.standing), opts)
	f.stand(newKnots(f.from, f.to, drivePiece, maxDrivePieces))
	f.steady, f.held = false, false
	f.takeWheels(trail, opts)
	byWheels := func(from, to float64) travel {
		return axisTravel(trail.at(f.origin+int64(to*1e9)).plus(-1, trail.at(f.origin+int64(from*1e9))), opts.Mount)
	}
	// Each turn begins from the wheels, unless its echoes fit a steady velocity better.
	var useWheels [2]bool
	var velocities [2]complex128
	for i := 1; i >= 0 && (i == 1 || f.from < 0); i-- {
		useWheels[i] = covered(t.turns[i])
		if !array {
			continue
		}
		best := t.guess(t.turns[i])
		velocities[i] = best.velocity
		useWheels[i] = useWheels[i] && 0.9*best.score <= t.starter.score(func(v *view) complex128 {
			by := byWheels(v.time-drivePiece/2, v.time+drivePiece/2)
			return scaled(1/drivePiece, complex(by[forward], by[sideways]))
		})
	}
	var turnRate float64
	if f.from < 0 && t.before.state == Moving && opts.Autofocus {
		f.earlier = t.before.drive
		turnRate = f.earlier.driveAt(t.turns[0].seconds()).yawRate
	}
	f.lay(func(from, to float64) travel {
		i := 1
		if from+to < 0 && f.from < 0 {
			i = 0
		}
		if i == 0 && f.earlier.drive.count > 0 {
			return step(pose.Pose{}, f.earlier.between(from-f.from, to-f.from))
		}
		if useWheels[i] {
			return byWheels(from, to)
		}
		return travel{}.plus(to-from, travel{real(velocities[i]), imag(velocities[i]), turnRate})
	})
}

// followWheels reports the wheels' path, smoothed, whatever the echoes say.
func (t *Tracker) followWheels(trail trail, opts Options) {
	f := t.fit
	opts.Reach = math.Inf(1)
	t.prepare(trail, opts)
	f.improve(stage{unrest: 1})
	f.improve(stage{})
	t.before.middle = f.between(0, -t.turns[0].seconds()/2)
	t.report(opts)
	t.motion.Shake, t.motion.Overruled = 0, false
}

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
		return shifts || turns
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
