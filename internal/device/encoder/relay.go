package encoder

import (
	"sync"
	"time"

	"rosar/internal/diag"
	"rosar/internal/sar/sweep"
)

const noEncoder = "no encoder: angles come from the motor's step count, which shows neither speed ripple nor a stall"

// Relay stands in for a [Reader] on a rig without an encoder. It is safe for
// concurrent use.
type Relay struct {
	zero float64

	mu       sync.Mutex
	readings int
	heard    time.Time
}

// NewRelay returns a relay that applies opts.Zero. The motor's own settings
// give gear ratio and direction.
func NewRelay(opts Options) *Relay { return &Relay{zero: opts.Zero} }

// Convert turns the motor's positions into the plate's angles, in place.
func (r *Relay) Convert(readings []sweep.Reading) {
	for i := range readings {
		readings[i].Angle = sweep.Wrap(readings[i].Angle - r.zero)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(readings) > 0 {
		r.readings, r.heard = r.readings+len(readings), time.Now()
	}
}

// Status is a warning at best.
func (r *Relay) Status() diag.Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	status := diag.Status{
		Part: "angles", Level: diag.Warn, Message: noEncoder, Hardware: Motor,
		Values: []diag.Value{diag.Count("readings", r.readings)},
	}
	if time.Since(r.heard) > silenceLimit {
		status.Raise(diag.Error, "no positions on motor/state (is motor_ctrl running, and connected to its drive?)")
	}
	return status
}
