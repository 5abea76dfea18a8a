package plate

import (
	"math"
	"slices"
	"sort"
	"time"
)

// memory is how far back a profile stays exact.
const memory = time.Minute

// ramp accelerates evenly from speed to target, and then holds it.
type ramp struct {
	start                time.Time
	angle, speed, target float64
	accel                float64 // positive
}

func (r ramp) at(t time.Time) (angle, speed float64) {
	elapsed := t.Sub(r.start).Seconds()
	ramping := min(max(elapsed, 0), math.Abs(r.target-r.speed)/r.accel)
	speed = r.speed + math.Copysign(r.accel*ramping, r.target-r.speed)
	if elapsed > ramping {
		speed = r.target // exactly, so that a stopped plate has speed 0
	}
	return r.angle + (r.speed+speed)/2*ramping + speed*(elapsed-ramping), speed
}

// profile is a history of ramps, in time order. It is never empty.
type profile []ramp

func (p profile) at(t time.Time) (angle, speed float64) {
	next := sort.Search(len(p), func(i int) bool { return p[i].start.After(t) })
	return p[max(next-1, 0)].at(t)
}

// steer starts a new ramp from wherever the profile is now.
func (p *profile) steer(now time.Time, target, accel float64) {
	if last := (*p)[len(*p)-1]; last.target == target && last.accel == accel {
		return
	}
	angle, speed := p.at(now)
	for len(*p) > 1 && now.Sub((*p)[1].start) > memory {
		*p = slices.Delete(*p, 0, 1)
	}
	*p = append(*p, ramp{now, angle, speed, target, accel})
}
