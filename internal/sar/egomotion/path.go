package egomotion

import (
	"rosar/internal/sar/pose"
)

// path is where the axis went: a smooth drive, and a fine shake on top of it.
// Times are seconds from the first chirp of the newest turn.
type path struct {
	drive, shake knots
	places       []complex128 // the drive's coefficients
	yaws         []float64
	shakes       []complex128
}

// state is the path at one time.
type state struct {
	drive, shake                  basis
	place, velocity, acceleration complex128
	yaw, yawRate                  float64
}

// driveAt returns the state without the shake.
func (p *path) driveAt(t float64) state {
	s := state{drive: p.drive.at(t)}
	places, yaws := p.places[s.drive.first:], p.yaws[s.drive.first:]
	s.place, s.velocity = blendVectors(&s.drive.value, places), blendVectors(&s.drive.slope, places)
	s.acceleration = blendVectors(&s.drive.bend, places)
	s.yaw, s.yawRate = blend(&s.drive.value, yaws), blend(&s.drive.slope, yaws)
	return s
}

// at returns the state with the shake.
func (p *path) at(t float64) state {
	s := p.driveAt(t)
	if p.shake.count > 0 {
		s.shake = p.shake.at(t)
		shakes := p.shakes[s.shake.first:]
		s.place += blendVectors(&s.shake.value, shakes)
		s.velocity += blendVectors(&s.shake.slope, shakes)
		s.acceleration += blendVectors(&s.shake.bend, shakes)
	}
	return s
}

func (s *state) pose() pose.Pose { return pose.Pose{X: real(s.place), Y: imag(s.place), Yaw: s.yaw} }

// between returns the drive's pose at one time, in the frame of its pose at another.
func (p *path) between(from, to float64) pose.Pose {
	a, b := p.driveAt(from), p.driveAt(to)
	return a.pose().Inverse().Compose(b.pose())
}

// stand makes the path that of a rover at rest.
func (p *path) stand(drive knots) {
	p.drive, p.shake = drive, knots{}
	p.places, p.yaws, p.shakes = resize(p.places, drive.count), resize(p.yaws, drive.count), p.shakes[:0]
}

// copyDrive makes the drive an independent copy of another path's.
func (p *path) copyDrive(from *path) {
	p.drive, p.places, p.yaws = from.drive, append(p.places[:0], from.places...), append(p.yaws[:0], from.yaws...)
}

// lay sets the drive from a route.
func (p *path) lay(by route) {
	var at pose.Pose
	for j := 1; j < p.drive.count; j++ {
		at = advance(at, by(p.drive.time(j-1), p.drive.time(j)))
		p.places[j], p.yaws[j] = complex(at.X, at.Y), at.Yaw
	}
}

// bend adds changes of x, y and yaw to all the drive's coefficients but the first.
// It turns each stretch as a whole, so that a large change of yaw keeps its length.
func (p *path) bend(changes []float64) {
	old, moved, turned := p.places[0], complex128(0), 0.0
	for j := 1; j < p.drive.count; j++ {
		move, turn := complex(changes[3*j-3], changes[3*j-2]), changes[3*j-1]
		stretch, angle := p.places[j]-old, (turn+turned)/2
		old = p.places[j]
		p.places[j] = p.places[j-1] + (stretch+move-moved-scaled(angle, left(stretch)))*heading(angle)
		p.yaws[j] += turn
		moved, turned = move, turn
	}
}
