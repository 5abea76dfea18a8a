package egomotion

import (
	"math"
	"sort"
	"time"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sweep"
)

const (
	// historyLength is the number of poses kept, at least. With minSpacing it
	// makes 40 s or more.
	historyLength = 8192
	minSpacing    = int64(5 * time.Millisecond)
	// rewind is the smallest step back in time that means a replay has looped.
	rewind = int64(250 * time.Millisecond)
	// A step faster than this, beyond some jitter, is odometry being reset.
	maxSpeed, maxTurnRate, jitter = 5.0, 10.0, 0.02
)

// travel is how far the rover has gone forward, to its left and round, each
// summed along its own path. Steady driving makes all three linear in time.
type travel [3]float64

// The parts of a travel.
const (
	forward = iota
	sideways
	round
)

// step returns the travel along the arc that leads from one pose to another.
func step(from, to pose.Pose) travel {
	turn := sweep.Diff(to.Yaw, from.Yaw)
	x, y := pose.Pose{Yaw: -from.Yaw - turn/2}.Apply(to.X-from.X, to.Y-from.Y)
	return travel{x / chord(turn), y / chord(turn), turn}
}

// advance is the inverse of step.
func advance(from pose.Pose, by travel) pose.Pose {
	turn := by[round]
	x, y := pose.Pose{X: from.X, Y: from.Y, Yaw: from.Yaw + turn/2}.Apply(by[forward]*chord(turn), by[sideways]*chord(turn))
	return pose.Pose{X: x, Y: y, Yaw: from.Yaw + turn}
}

// chord returns the ratio of chord to arc.
func chord(turn float64) float64 {
	if math.Abs(turn) < 1e-2 {
		return 1 - turn*turn/24
	}
	return math.Sin(turn/2) / (turn / 2)
}

func (t travel) plus(scale float64, u travel) travel {
	return travel{t[0] + scale*u[0], t[1] + scale*u[1], t[2] + scale*u[2]}
}

func (t travel) dot(u travel) float64 { return t[0]*u[0] + t[1]*u[1] + t[2]*u[2] }

type reading struct {
	time int64
	travel
}

// Odometry holds the rover's recent path. The zero value is ready. It is not
// safe for concurrent use.
type Odometry struct {
	readings []reading // in time order
	pose     pose.Pose // at the last of them
}

// Add appends a pose of the rover. One that is not finite, or not newer than
// the last, is ignored. One that is much older, or impossibly far away, means
// that the clock or the odometry was reset, and starts the history again.
func (o *Odometry) Add(p pose.Stamped) {
	if sum := p.X + p.Y + p.Yaw; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return
	}
	next := reading{time: p.Time}
	if n := len(o.readings); n > 0 {
		last, by := o.readings[n-1], step(o.pose, p.Pose)
		span := p.Time - last.time
		switch {
		case span < -rewind:
			o.Reset()
		case span < minSpacing:
			return
		case !(math.Hypot(by[forward], by[sideways]) <= jitter+maxSpeed*seconds(span) && math.Abs(by[round]) <= jitter+maxTurnRate*seconds(span)):
			o.Reset()
		default:
			next.travel = last.plus(1, by)
		}
	}
	if len(o.readings) == 2*historyLength {
		o.readings = append(o.readings[:0], o.readings[historyLength:]...)
	}
	o.readings, o.pose = append(o.readings, next), p.Pose
}

// Reset forgets the path.
func (o *Odometry) Reset() { o.readings = o.readings[:0] }

// Newest returns the time of the last pose, and false if there is none.
func (o *Odometry) Newest() (int64, bool) {
	if len(o.readings) == 0 {
		return 0, false
	}
	return o.readings[len(o.readings)-1].time, true
}

// until returns the readings up to a time. Later ones are never used, so that
// the image does not depend on whether they arrived before the last chirp did.
func (o *Odometry) until(when int64) trail { return o.readings[:trail(o.readings).after(when)] }

// trail is a run of readings in time order.
type trail []reading

// after returns the index of the first reading later than a time.
func (t trail) after(when int64) int {
	return sort.Search(len(t), func(i int) bool { return t[i].time > when })
}

// longestGap returns the longest silence that touches the time from one instant
// to another, the ends included.
func (t trail) longestGap(from, to int64) time.Duration {
	if len(t) < 2 {
		return math.MaxInt64
	}
	gap := max(t[0].time-from, to-t[len(t)-1].time)
	for i := max(1, t.after(from)); i < len(t); i++ {
		gap = max(gap, t[i].time-t[i-1].time)
	}
	return time.Duration(gap)
}

// at interpolates the travel, and beyond either end goes on at the speed of the
// nearest 0.1 s. It needs two readings.
func (t trail) at(when int64) travel {
	const baseline = int64(100 * time.Millisecond)
	last := len(t) - 1
	j := t.after(when)
	i := j - 1
	switch j {
	case 0:
		i, j = 0, min(t.after(t[0].time+baseline), last)
	case len(t):
		i, j = max(t.after(t[last].time-baseline)-1, 0), last
	}
	return t[i].plus(float64(when-t[i].time)/float64(t[j].time-t[i].time), t[j].plus(-1, t[i].travel))
}

func seconds(nanoseconds int64) float64 { return float64(nanoseconds) / 1e9 }
