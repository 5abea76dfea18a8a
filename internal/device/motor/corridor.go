package motor

import "time"

const (
	// A drive may begin to move this long after a start, and ramp at this fraction
	// of the set rate. That leaves room for a holding brake, an S-curve and coarse units.
	startLag    = 500 * time.Millisecond
	slowestRamp = 0.5
)

// corridor compares the drive's speed with its target. A closed-loop drive
// reports the shaft's real speed, so in a jam it agrees with the encoder.
//
// It is the range of speeds that a sound drive could have by now. A new target
// widens it, and it then narrows onto that target at the slowest ramp.
type corridor struct {
	lo, hi           float64
	narrowed         time.Time
	rate             float64 // RPM a second
	tolerance, slack float64
	left             time.Time // when the speed was first outside; zero while it is inside
}

func newCorridor(now time.Time, rpm float64, o Options, resolution float64) corridor {
	return corridor{
		lo: rpm, hi: rpm, narrowed: now.Add(startLag),
		rate: slowestRamp * o.Acceleration, tolerance: o.SpeedTolerance, slack: max(slackRPM, resolution),
	}
}

// check takes the drive's speed, and returns a mismatch that has lasted.
func (c *corridor) check(now time.Time, target, rpm float64) mismatch {
	step := 0.0
	if now.After(c.narrowed) {
		step, c.narrowed = c.rate*now.Sub(c.narrowed).Seconds(), now
	}
	c.lo, c.hi = min(c.lo+step, target), max(c.hi-step, target)
	switch verdict := compare(rpm, c.lo, c.hi, c.tolerance, c.slack); {
	case verdict == agrees:
		c.left = time.Time{}
	case c.left.IsZero():
		c.left = now
	case now.Sub(c.left) >= strikes*minWindow:
		return verdict
	}
	return agrees
}
