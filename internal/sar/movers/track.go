package movers

import (
	"math"
	"math/cmplx"

	"rosar/internal/sar/pose"
)

const (
	// The power density of a walker's acceleration, in m²/s³. It gives 0.15 m/s of change in a second, or 0.7 m/s in a turn or a stop.
	steady, agile = 0.02, 0.5
	// driftSigma, in m/s, is the error of a far pass's drift. At a metre it is twice that.
	driftSigma = 0.2
	// bearingSigma is what is left of the array's errors, in radians.
	bearingSigma = 0.015
	// gate is the largest sum of squared residuals, in variances, of a pass that belongs to a track: χ² with 4 degrees at 99%.
	gate = 13.3
)

// vector is x, y, vx and vy, or a gradient by those.
type vector [4]float64

func ofPlace(z complex128) vector    { return vector{real(z), imag(z)} }
func ofVelocity(z complex128) vector { return vector{2: real(z), 3: imag(z)} }

func (v vector) dot(u vector) float64 { return v[0]*u[0] + v[1]*u[1] + v[2]*u[2] + v[3]*u[3] }

// track is a Kalman filter's belief about one body, at the time of its last pass.
type track struct {
	state      vector
	covariance [4]vector
	last       pass
	passes     int
	proven     bool // Doppler has shown that it moves
	unproven   int  // passes since it last did
	doubt      int  // the turns in which it seemed a ghost, less those in which it did not
}

func newTrack(p *pass) track {
	t := track{state: ofPlace(p.place()), last: *p}
	t.covariance = [4]vector{{0: 100}, {1: 100}, {2: 1}, {3: 1}} // walkers are slower than about 1.5 m/s
	t.update(p)
	return t
}

func (t *track) place() complex128    { return complex(t.state[0], t.state[1]) }
func (t *track) velocity() complex128 { return complex(t.state[2], t.state[3]) }

// apply passes the state, and both sides of the covariance, through a linear map.
func (t *track) apply(linear func(vector) vector) {
	t.state = linear(t.state)
	for range 2 {
		var transposed [4]vector
		for i, row := range t.covariance {
			for j, v := range linear(row) {
				transposed[j][i] = v
			}
		}
		t.covariance = transposed
	}
}

// carry takes the track into the frame of a later stamp, given the old frame's pose in the new.
func (t *track) carry(old pose.Pose, seconds float64) {
	turn, shift := cmplx.Rect(1, old.Yaw), complex(old.X, old.Y)
	t.apply(func(v vector) vector {
		place, velocity := turn*complex(v[0], v[1]), turn*complex(v[2], v[3])
		return vector{real(place), imag(place), real(velocity), imag(velocity)}
	})
	t.state[0] += old.X
	t.state[1] += old.Y
	t.last.time, t.last.from, t.last.ray = t.last.time-seconds, shift+turn*t.last.from, turn*t.last.ray
}

// at returns the belief at a later time.
func (t track) at(time, agility float64) track {
	dt := time - t.last.time
	t.apply(func(v vector) vector { return vector{v[0] + dt*v[2], v[1] + dt*v[3], v[2], v[3]} })
	for axis := range 2 {
		t.covariance[axis][axis] += agility * dt * dt * dt / 3
		t.covariance[axis][axis+2] += agility * dt * dt / 2
		t.covariance[axis+2][axis] += agility * dt * dt / 2
		t.covariance[axis+2][axis+2] += agility * dt
	}
	return t
}

// observe takes in one measured value, and returns its squared residual in variances.
func (t *track) observe(gradient vector, value, variance float64) float64 {
	var gain vector
	for i, row := range t.covariance {
		gain[i] = row.dot(gradient)
	}
	miss, total := value-t.state.dot(gradient), variance+gain.dot(gradient)
	for i := range gain {
		t.state[i] += gain[i] * miss / total
		for j := range gain {
			t.covariance[i][j] -= gain[i] * gain[j] / total
		}
	}
	return miss * miss / total
}

// update takes in a pass at the belief's time, and returns how badly it fitted.
func (t *track) update(p *pass) (misfit float64) {
	side, scatter := 1i*p.ray, bodyScatter*bodyScatter
	misfit += t.observe(ofPlace(p.ray), dot(p.place(), p.ray), scatter/4)
	misfit += t.observe(ofPlace(side), dot(p.place(), side), scatter+square(bearingSigma*p.distance))
	rate, variance := p.across.slope()
	misfit += t.observe(ofVelocity(side), rate-p.drift, variance+square(driftSigma*(1+1/p.distance)))
	rate, variance = p.along.slope()
	misfit += t.observe(ofVelocity(p.ray), rate, variance)

	// Range walk resolves Doppler's wrap. A Doppler that still disagrees is of two bodies.
	expected := dot(t.velocity(), p.ray)
	tried := *t
	if tried.observe(ofVelocity(p.ray), expected+math.Remainder(p.doppler-expected, p.wrap), p.dopplerVariance) < 9 {
		*t = tried
	}
	t.last, t.passes, t.unproven = *p, t.passes+1, t.unproven+1
	if p.proves() {
		t.proven, t.unproven = true, 0
	}
	return misfit
}

// spread returns the standard deviation of the place, in its worst direction at most.
func (t *track) spread() float64 { return math.Sqrt(t.covariance[0][0] + t.covariance[1][1]) }

// confirmed reports whether Doppler or a second pass bears the track out.
func (t *track) confirmed() bool { return t.proven || t.passes > 1 }

// moves reports whether the track is of something that is shown to move, as a person can.
func (t *track) moves() bool {
	speed := cmplx.Abs(t.velocity())
	return t.confirmed() && speed > minSpeed && speed < maxSpeed
}

// mayMove reports whether the track moves, has done so, or is of something large that has only just appeared.
func (t *track) mayMove() bool {
	return t.moves() || t.proven || t.passes == 1 && t.last.along.w >= 2*minEchoes
}
