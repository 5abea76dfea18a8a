package egomotion

import (
	"fmt"
	"math"
	"time"

	"rosar/internal/sar/sweep"
)

// Decision is what odometry says of one rotation.
type Decision struct {
	State State
	// Reason says why odometry that exists was not used. It is empty otherwise.
	Reason string
}

// Decide says what the wheels alone make of a rotation, which must have a chirp.
func (o *Odometry) Decide(rot *sweep.Rotation, opts Options) Decision {
	newest, ok := o.Newest()
	if !ok {
		return Decision{}
	}
	from, to := rot.Start(), rot.End()
	t := o.until(to)
	during := t[max(t.after(from)-1, 0):]
	switch gap := t.longestGap(from, to); {
	case newest < from:
		return Decision{Unknown, fmt.Sprintf("the last odometry is %.1f s older than the chirps: check that it is still published, "+
			"and on the same clock", seconds(to-newest))}
	case len(t) < 2:
		return Decision{Unknown, "odometry begins after the chirps: check that both are stamped by the same clock"}
	case gap > opts.MaxGap:
		d := Decision{Unknown, fmt.Sprintf("odometry is missing for %v of the rotation, more than motion.max_odometry_gap",
			min(gap, time.Duration(to-from)).Round(time.Millisecond))}
		if during.moves(opts) {
			d.State = Uncompensated
		}
		return d
	case opts.Mode == ModeMoving:
		return Decision{State: Moving}
	case !during.moves(opts):
		return Decision{State: Parked}
	case opts.Mode == ModeParked:
		return Decision{Uncompensated, warnModeParked}
	}
	return Decision{State: Moving}
}

// moves reports whether the axis goes further than a parked rover may, and than
// the readings' own scatter explains. It compares the means of eighths of the
// trail, so that going and coming back counts.
func (t trail) moves(opts Options) bool {
	if len(t) < 2 {
		return false
	}
	span := max(seconds(t[len(t)-1].time-t[0].time), 1)
	parts := min(8, len(t))
	for axis, limit := range (travel{opts.ParkedSpeed, opts.ParkedSpeed, opts.ParkedTurnRate}) {
		// Turning on the spot swings an axis that is mounted off-centre.
		mix := travel{round: travel{-opts.Mount.Y, opts.Mount.X, 0}[axis]}
		mix[axis] = 1
		low, high := math.Inf(1), math.Inf(-1)
		for part := range parts {
			first, end, sum := part*len(t)/parts, (part+1)*len(t)/parts, 0.0
			for i := first; i < end; i++ {
				sum += t[i].dot(mix)
			}
			low, high = min(low, sum/float64(end-first)), max(high, sum/float64(end-first))
		}
		if high-low > limit*span+6*t.scatter(mix)/math.Sqrt(float64(len(t)/parts)) {
			return true
		}
	}
	return false
}

// scatter returns the standard deviation of the white noise in a mix of the
// travel's parts. The second difference of such noise has a mean size of 1.95 σ.
func (t trail) scatter(mix travel) (sigma float64) {
	for i := 2; i < len(t); i++ {
		a, b := float64(t[i-1].time-t[i-2].time), float64(t[i].time-t[i-1].time)
		sigma += 2 * math.Abs(t[i-1].dot(mix)-(b*t[i-2].dot(mix)+a*t[i].dot(mix))/(a+b)) / 1.95 / float64(len(t)-2)
	}
	return sigma
}
