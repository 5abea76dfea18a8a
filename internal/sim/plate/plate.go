package plate

import (
	"math"
	"sync"
	"time"
)

// RPM is one turn a minute, in radians a second.
const RPM = 2 * math.Pi / 60

const (
	maxAccel        = 600 * RPM  // per second: the motor's torque over the plate's inertia
	frictionDecel   = 20 * RPM   // per second, with the motor off
	jamDecel        = 1200 * RPM // per second, against an obstacle
	overspeedFactor = 1.5
)

// Options describe a plate. The zero value is a smooth one, at rest at angle 0.
type Options struct {
	Angle        float64 // at the start
	Speed        float64 // at the start, for uses without a drive
	Ripple       float64 // amplitude of the speed's variation, as a fraction of it
	RippleCycles float64 // in a turn

	// Now replaces time.Now, for tests that keep their own time.
	Now func() time.Time
}

// DefaultOptions returns a plate at rest whose speed will ripple by 2%.
func DefaultOptions() Options { return Options{Ripple: 0.02, RippleCycles: 3} }

// Condition is the mechanical state of the plate.
type Condition int

// The conditions.
const (
	Sound     Condition = iota // follows the drive
	Stalled                    // jammed, while the drive goes on counting steps
	Overspeed                  // turns half as fast again as the drive believes
)

// Plate is a simulated plate. It is safe for concurrent use.
type Plate struct {
	opts Options

	mu            sync.Mutex
	steps, actual profile // as the drive counts, and as the plate moves
	target, accel float64
	powered       bool
	condition     Condition
}

// New returns a plate.
func New(opts Options) *Plate {
	if opts.Now == nil {
		opts.Now = time.Now
	}
	first := ramp{opts.Now(), opts.Angle, opts.Speed, opts.Speed, maxAccel}
	return &Plate{
		opts: opts, steps: profile{first}, actual: profile{first},
		target: opts.Speed, accel: maxAccel, powered: true,
	}
}

// Angle returns the true angle at t. It is exact for the last minute; for the
// future it assumes that no command intervenes.
func (p *Plate) Angle(t time.Time) float64 {
	angle, _ := p.motion(t)
	return angle
}

// Speed returns the true speed at t, ripple included.
func (p *Plate) Speed(t time.Time) float64 {
	_, speed := p.motion(t)
	return speed
}

func (p *Plate) motion(t time.Time) (angle, speed float64) {
	p.mu.Lock()
	angle, speed = p.actual.at(t)
	p.mu.Unlock()
	if p.opts.RippleCycles == 0 {
		return angle, speed
	}
	sin, cos := math.Sincos(p.opts.RippleCycles * (angle - p.opts.Angle))
	return angle + p.opts.Ripple/p.opts.RippleCycles*sin, speed * (1 + p.opts.Ripple*cos)
}

// Commanded returns the angle and speed at t by the step count of an open-loop
// drive, which knows nothing of ripple, stalls or overspeed.
func (p *Plate) Commanded(t time.Time) (angle, speed float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.steps.at(t)
}

// Drive powers the motor and ramps to speed at accel radians a second squared.
// If accel is not positive, or too much for the motor, it ramps as fast as it can.
func (p *Plate) Drive(speed, accel float64) {
	if !(accel > 0 && accel < maxAccel) {
		accel = maxAccel
	}
	p.change(func() { p.target, p.accel, p.powered = speed, accel, true })
}

// Coast cuts the motor's power, and leaves the plate to friction.
func (p *Plate) Coast() {
	p.change(func() { p.target, p.accel, p.powered = 0, maxAccel, false })
}

// SetCondition starts or ends a mechanical fault.
func (p *Plate) SetCondition(c Condition) { p.change(func() { p.condition = c }) }

func (p *Plate) change(apply func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	apply()
	now := p.opts.Now()
	p.steps.steer(now, p.target, p.accel)
	switch {
	case p.condition == Stalled:
		p.actual.steer(now, 0, jamDecel)
	case !p.powered:
		p.actual.steer(now, 0, frictionDecel)
	case p.condition == Overspeed:
		p.actual.steer(now, overspeedFactor*p.target, overspeedFactor*p.accel)
	default:
		p.actual.steer(now, p.target, p.accel)
	}
}
