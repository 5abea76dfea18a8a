package egomotion

import "rosar/internal/sar/pose"

// wheelsShare is how well the wheels must explain the echoes, against the best
// steady velocity, for a fit to begin from them.
const wheelsShare = 0.9

// route gives the axis's own travel between two times.
type route func(from, to float64) travel

// prepare opens a fit, and lays the path that it begins from.
func (t *Tracker) prepare(trail trail, opts Options) {
	f, older, newest := t.fit, t.turns[0], t.turns[1]
	covered := func(turn *turn) bool { return trail.longestGap(turn.start, newest.end) <= opts.MaxGap }
	heard := t.matcher.HasArray() && len(older.echoes.Echoes) > 0 && t.before.state != Uncompensated
	both := t.follows && (heard || covered(older) || t.before.standing)
	t.open(both, opts)
	f.stand(newKnots(f.from, f.to, drivePiece, maxDrivePieces))
	f.steady, f.held = false, false
	f.takeWheels(trail, opts)
	wheels := func(from, to float64) travel {
		return axisTravel(trail.at(f.origin+int64(to*1e9)).plus(-1, trail.at(f.origin+int64(from*1e9))), opts.Mount)
	}

	var turnRate float64
	if both && t.before.state == Moving && opts.Autofocus {
		f.earlier = t.before.drive
		turnRate = f.earlier.driveAt(older.seconds()).yawRate
	}
	velocity, useWheels := t.choose(wheels, covered(newest))
	f.lay(func(from, to float64) travel {
		switch inOlder := both && from+to < 0; {
		case inOlder && f.earlier.drive.count > 0:
			return step(pose.Pose{}, f.earlier.between(from-f.from, to-f.from))
		case inOlder && (t.before.standing || !covered(older)):
			return travel{}
		case inOlder || useWheels:
			return wheels(from, to)
		}
		return travel{}.plus(to-from, travel{real(velocity), imag(velocity), turnRate})
	})
}

// choose says whether to begin from the wheels, or else from which steady velocity.
func (t *Tracker) choose(wheels route, covered bool) (velocity complex128, useWheels bool) {
	if !t.matcher.HasArray() {
		return 0, covered
	}
	best := t.guess()
	return best.velocity, covered && wheelsShare*best.score <= t.starter.score(func(v *view) complex128 {
		by := wheels(v.time-drivePiece/2, v.time+drivePiece/2)
		return scaled(1/drivePiece, complex(by[forward], by[sideways]))
	})
}
