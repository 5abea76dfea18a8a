package encoder

import (
	"math"
	"strconv"
	"time"

	"rosar/internal/device/smooth"
	"rosar/internal/diag"
)

// state is what a Reader last knew.
type state struct {
	problem string // why there are no readings
	device  string
	perTurn float64

	readings  int64
	angle     float64
	point     smooth.Point
	roundTrip time.Duration
	drift     float64

	zeroKnown, zeroLost bool

	steps   int // of the wall clock
	stepped time.Time
}

// stepWarning is how long a step of the wall clock stays a warning.
const stepWarning = 3 * time.Second

func (r *Reader) update(change func(*state)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(&r.state)
}

// Status reports the reader's condition. It may be called during Run.
func (r *Reader) Status() diag.Status {
	var s state
	r.update(func(now *state) {
		if steps := r.Wall.Steps(); steps != now.steps {
			now.steps, now.stepped = steps, time.Now()
		}
		s = *now
	})
	const degrees = 180 / math.Pi
	status := diag.Status{Part: "angles", Message: "reading", Hardware: r.opts.Port, Values: []diag.Value{
		{Key: "device", Text: s.device},
		diag.Measure("counts_per_plate_turn", s.perTurn),
		{Key: "zero_known", Text: strconv.FormatBool(s.zeroKnown)},
		diag.Measure("angle_rad", s.angle),
		diag.Measure("speed_rpm", s.point.Speed*degrees/6),
		diag.Measure("uncertainty_deg", s.point.Sigma*degrees),
		diag.Count("readings", s.readings),
		diag.Count("wall_clock_steps", s.steps),
	}}
	if r.opts.Driver == TimedLine {
		status.Values = append(status.Values, diag.Measure("clock_drift_ppm", s.drift*1e6))
	} else {
		status.Values = append(status.Values, diag.Measure("round_trip_ms", s.roundTrip.Seconds()*1e3))
	}
	if s.problem != "" {
		status.Raise(diag.Error, s.problem)
	}
	if s.readings == 0 {
		status.Raise(diag.Warn, "connecting")
	}
	if s.zeroLost {
		status.Raise(diag.Warn,
			"counting was interrupted, so bearings may be turned: point the arm along +x and restart this node, or fit an index")
	}
	if time.Since(s.stepped) < stepWarning {
		status.Raise(diag.Warn, "the host's clock has stepped, and the stamps with it")
	}
	r.counters.Report(&status)
	return status
}
