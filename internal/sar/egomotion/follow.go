package egomotion

import (
	"math"

	"rosar/internal/sar/egomotion/skyline"
	"rosar/internal/sar/pose"
)

const (
	// Track is lost if a step is less sure than these, in metres and radians, or if
	// less than this share of the echoes agree with it.
	lostPlace, lostYaw, lostShare = 0.06, 0.08, 0.35
	// minShake, in metres rms, is the least that is worth following: it would raise
	// sidelobes to -20 dB.
	minShake = 1e-4
	// minTies is how many reflectors seen twice make the rate of turn sure.
	minTies = 3
	// learntFloor is the least standard deviation of a bias that is carried on.
	learntFloor = 5e-4
)

// The slack of each step of a fit: of the drive alone as shares of the antenna's
// speed, and then of everything, in m/s.
var (
	coarseSlacks = [...]float64{0.25, 0.1, 0.04}
	fineSlacks   = [...]float64{0.02, 0.007, 0.002, 0}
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
	for _, slack := range coarseSlacks {
		if !array {
			slack = 0
		}
		f.improve(slack * f.tip)
	}
	f.findSightings()
	f.allowShake()
	for i, slack := range fineSlacks {
		if i >= 2 {
			f.shakeSigma = max(2*f.shakeSince(f.from), calmShake)
		}
		f.improve(slack)
	}
	t.report(opts)
	m.Shake, m.Overruled = f.shakeSince(0), f.overruled()
	if t.lost() {
		t.distrust(warnLost)
		return
	}
	if array {
		t.learn(len(f.ties) >= minTies)
	}
	if m.Overruled {
		t.warn(warnOverruled)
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
	if t.follows && t.before.state == Moving {
		turnRate = t.before.turnRate
	}
	f.lay(func(from, to float64) travel {
		i := 1
		if from+to < 0 && f.from < 0 {
			i = 0
		}
		if useWheels[i] {
			return byWheels(from, to)
		}
		return travel{}.plus(to-from, travel{real(velocities[i]), imag(velocities[i]), turnRate})
	})
}

// guess returns the steady velocity that best explains a turn. If none does well
// on the newest, it tries another squint, and the board the other way up.
func (t *Tracker) guess(turn *turn) guess {
	const good, clearlyBetter, minProbes = 0.7, 1.15, 30
	f, s := t.fit, &t.starter
	s.take(f, turn, 1, f.bias[squint])
	best := s.search()
	if best.score > good || turn != t.turns[1] || len(s.probes) < minProbes {
		return best
	}
	bestSide, centroid := 1.0, f.centroid()
	for _, side := range [...]float64{1, -1} {
		s.take(f, turn, side, side*centroid)
		if other := s.search(); other.score > max(clearlyBetter*best.score, good*good) {
			best, bestSide, f.bias[squint] = other, side, side*centroid
		}
	}
	if bestSide < 0 {
		t.matcher.Mirrored = !t.matcher.Mirrored
		for i := range f.points {
			f.points[i].measured *= -1
		}
	}
	s.take(f, turn, 1, f.bias[squint])
	return best
}

// followWheels reports the wheels' path, smoothed, whatever the echoes say.
func (t *Tracker) followWheels(trail trail, opts Options) {
	f := t.fit
	opts.Reach = math.Inf(1)
	t.prepare(trail, opts)
	f.improve(0)
	f.improve(0)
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
		m.Step = t.before.middle.Compose(f.between(since-t.turns[0].seconds()/2, f.to))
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
	f, c := t.fit, &t.motion.StepCovariance
	if share, points := f.agreement(0); t.matcher.HasArray() && points > 5*len(f.views) && share < lostShare {
		return true
	}
	// Wheels that cover the turn are as good as their tolerance, which is the user's to judge.
	sure := max(c[0][0], c[1][1]) < square(lostPlace) && c[2][2] < square(lostYaw)
	return !f.solved || !sure && (t.motion.Overruled || len(f.strides) < 2*(f.drive.count-3))
}

// settle tells a rover that has come to rest from one that drives.
func (t *Tracker) settle(wheels Decision, opts Options) {
	f, m := t.fit, &t.motion
	if wheels.State == Moving && opts.Mode != ModeMoving && !m.Overruled {
		return
	}
	if !f.held && (f.exceeds(0, f.to/2, opts) || f.exceeds(0, f.to, opts)) {
		return
	}
	m.Standing = f.held || f.from >= 0 || !f.exceeds(-t.turns[0].seconds()/2, f.to/2, opts)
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
