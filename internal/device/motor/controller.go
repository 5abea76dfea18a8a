package motor

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"
	"time"

	"rosar/internal/diag"
	"rosar/internal/link/clocksync"
	"rosar/internal/sar/sweep"
)

// Phase is what the motor is doing, numbered as in MotorState.msg.
type Phase uint8

// The phases.
const (
	Disconnected Phase = iota
	Stopped
	Ramping
	Running
	Stopping
	Fault // stopped until Start
)

func (p Phase) String() string {
	return [...]string{"disconnected", "stopped", "ramping", "running", "stopping", "fault"}[p]
}

func (p Phase) started() bool { return p == Ramping || p == Running }

// State is the content of motor/state. Speeds are the plate's.
type State struct {
	Stamp       int64
	Phase       Phase
	TargetRPM   float64 // 0 unless Ramping or Running
	DriveRPM    float64
	MeasuredRPM float64 // NaN without an encoder
	Fault       string  // cause and remedy, if Disconnected or Fault
	// Position holds the angles, by the drive's step count, that are new since
	// the last State. It is empty while an encoder gives better ones.
	Position []sweep.Reading
}

// connecting is the state's Fault until the first attempt has ended.
const connecting = "connecting"

var errClosed = errors.New("the motor's controller has shut down")

// request is a command for Run's loop, which alone talks to the drive. It is answered once.
type request func(l *loop, reply chan<- error)

// Controller supervises one drive. Its methods are safe for concurrent use.
type Controller struct {
	opts     Options
	wall     clocksync.Wall
	counters diag.Counters
	count    events
	requests chan func(*loop)
	done     chan struct{}

	mu         sync.Mutex
	rpm        float64
	resolution float64 // of the drive's speed, in RPM of the plate; 0 until it has connected
	watch      watch
	state      State
	device     string
	warning    string
}

// New checks opts and opens nothing yet.
func New(opts Options) (*Controller, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	c := &Controller{
		opts: opts, rpm: opts.RPM, requests: make(chan func(*loop)), done: make(chan struct{}),
		watch: watch{tolerance: opts.SpeedTolerance},
		state: State{MeasuredRPM: math.NaN(), Fault: connecting},
	}
	c.count = newEvents(&c.counters)
	return c, nil
}

// Run controls the drive until ctx ends, and calls publish 10 to 50 times a
// second with a State that is valid during the call. However it ends, a panic
// included, it first stops the plate; the error says that it could not confirm
// this. Call it once.
func (c *Controller) Run(ctx context.Context, publish func(State)) (err error) {
	l := newLoop(c)
	defer close(c.done)
	defer func() { err = l.shutDown() }()
	timer := time.NewTimer(0)
	defer timer.Stop()
	for ctx.Err() == nil {
		asked := func(*loop) {}
		select {
		case <-ctx.Done():
			return nil
		case asked = <-c.requests:
		case <-timer.C:
		}
		began := time.Now()
		asked(l)
		l.step(ctx)
		publish(l.share())
		l.answerStops()
		timer.Reset(time.Until(began.Add(l.period())))
	}
	return nil
}

// Start clears a fault and begins the ramp to the set speed. It needs Run.
func (c *Controller) Start() error {
	return c.ask(func(l *loop, reply chan<- error) {
		err := l.start()
		l.share() // so that the caller finds the new phase
		reply <- err
	})
}

// Stop ramps to rest, and cancels an autostart. It returns nil only once the
// plate has been seen at rest and without power. It needs Run.
func (c *Controller) Stop() error { return c.ask((*loop).stop) }

func (c *Controller) ask(do request) error {
	reply := make(chan error, 1)
	select {
	case c.requests <- func(l *loop) { do(l, reply) }:
	case <-c.done:
		return errClosed
	}
	select {
	case err := <-reply:
		return err
	case <-c.done:
		return errClosed
	}
}

// SetRPM changes the speed of a started plate, or that of the next start.
func (c *Controller) SetRPM(rpm float64) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := cmp.Or(c.opts.checkRPM(rpm), checkResolution(rpm, c.resolution)); err != nil {
		return err
	}
	c.rpm = rpm
	return nil
}

// Observe takes the content of encoder/angle. Angles that are not measured are
// the drive's own, and so are no check on it.
func (c *Controller) Observe(readings []sweep.Reading, measured bool) {
	c.locked(func() { c.watch.encoderSays(time.Now(), readings, measured) })
}

// State returns the latest state, without positions.
func (c *Controller) State() (s State) {
	c.locked(func() { s = c.state })
	return s
}

func (c *Controller) locked(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
}
