package egomotion

import (
	"math"

	"rosar/internal/sar/egomotion/skyline"
)

// diagonal returns a covariance of independent errors in place and in yaw.
func diagonal(place, yaw float64) Covariance {
	return Covariance{{0: place * place}, {1: place * place}, {2: yaw * yaw}}
}

// limit scales down any error that is larger than the given standard deviations.
func (c *Covariance) limit(place, yaw float64) {
	for i, sigma := range [...]float64{place, place, yaw} {
		scale := min(sigma/math.Sqrt(c[i][i]), 1)
		for j := range c {
			c[i][j] *= scale
			c[j][i] *= scale
		}
	}
}

// widen adds an error that is known.
func (c *Covariance) widen(by travel) {
	for i := range c {
		for j := range c {
			c[i][j] += by[i] * by[j]
		}
	}
}

func (f *fit) covariance(rows *[3]skyline.Row) (c Covariance) {
	switch {
	case !f.solved:
		return diagonal(topSpeed, topTurnRate)
	case f.held:
		return diagonal(wheelWander, wheelYawWander)
	}
	var entries [9]float64
	f.system.Covariance(entries[:], rows[:])
	for i, entry := range entries {
		c[i/3][i%3] = entry
	}
	return c
}

// stepCovariance returns that of between(from, to).
func (f *fit) stepCovariance(from, to float64) Covariance {
	a, b := f.driveAt(from), f.driveAt(to)
	var rows [3]skyline.Row
	for i, axis := range [...]complex128{heading(a.yaw), left(heading(a.yaw))} {
		f.addDrive(&rows[i], &a.drive, &gradient{place: -axis, yaw: -dot(axis, left(b.place-a.place))})
		f.addDrive(&rows[i], &b.drive, &gradient{place: axis})
	}
	f.addDrive(&rows[2], &a.drive, &gradient{yaw: -1})
	f.addDrive(&rows[2], &b.drive, &gradient{yaw: 1})
	return f.covariance(&rows)
}

// twistCovariance returns that of the twist at the end. There the prior on
// acceleration is at its most confident and its least right: in simulated tours,
// errors are endFactor times what the fit expects.
func (f *fit) twistCovariance() Covariance {
	const endFactor = 1.6
	s := f.driveAt(f.to)
	var rows [3]skyline.Row
	ahead := scaled(endFactor, heading(s.yaw))
	for i, axis := range [...]complex128{ahead, left(ahead)} {
		f.addDrive(&rows[i], &s.drive, &gradient{velocity: axis, yaw: -dot(axis, left(s.velocity))})
	}
	f.addDrive(&rows[2], &s.drive, &gradient{yawRate: endFactor})
	return f.covariance(&rows)
}
