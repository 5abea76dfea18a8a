package motor

import (
	"context"
	"fmt"
	"math"
	"time"

	"rosar/internal/device/motor/drive"
	"rosar/internal/diag"
)

const (
	pollPeriod      = 100 * time.Millisecond
	positionPeriod  = 20 * time.Millisecond // while the drive is the only source of angles
	reconnectPause  = 250 * time.Millisecond
	autostartWindow = 30 * time.Second

	restRPM = 0.1

	restart = "; then call motor/start"
)

// loop is the state that only Run's goroutine touches.
type loop struct {
	*Controller
	drive    drive.Drive // nil while Disconnected
	position *position
	report   drive.Report

	phase     Phase
	fault     string // latched until the next start
	linkError string
	caution   string // the drive's warning

	target    float64   // as sent to the drive
	powered   bool      // the drive has yet to be disabled
	stopBy    time.Time // the end of the time allowed for Stopping
	autoUntil time.Time // zero once autostart is spent
}

func newLoop(c *Controller) *loop {
	l := &loop{Controller: c}
	if c.opts.Autostart {
		l.autoUntil = time.Now().Add(autostartWindow)
	}
	return l
}

// watching returns a copy of the watch, to ask questions of.
func (l *loop) watching() (w watch) {
	l.locked(func() { w = l.watch })
	return w
}

func (l *loop) period() time.Duration {
	w := l.watching()
	switch {
	case l.drive == nil:
		return reconnectPause
	case w.checking(time.Now()):
		return min(pollPeriod, l.opts.Watchdog/5)
	}
	return positionPeriod
}

func (l *loop) step(ctx context.Context) {
	if l.drive == nil {
		if err := l.connect(); err != nil {
			l.linkError = err.Error()
			return
		}
	}
	if err := l.poll(); err != nil {
		l.disconnect(err)
		return
	}
	w := l.watching()
	switch now := time.Now(); {
	case l.autoUntil.IsZero() || ctx.Err() != nil:
	case now.After(l.autoUntil):
		l.autoUntil, l.caution = time.Time{}, "autostart has lapsed, since drive or encoder was not ready in time: call motor/start"
	case l.phase == Stopped && (w.fresh(now) || l.opts.EncoderTimeout == 0):
		_ = l.start() // A failure is latched as a fault.
	}
}

// connect also stops the drive, which a predecessor may have left turning.
func (l *loop) connect() error {
	d, err := open(l.opts, true, &l.counters)
	if err != nil {
		return err
	}
	if err := d.QuickStop(); err != nil {
		d.Close()
		return err
	}
	l.drive, l.position, l.powered = d, newPosition(d.Scale(), l.opts.gear()), true
	l.phase, l.linkError = Stopped, ""
	if l.fault != "" {
		l.phase = Fault
	}
	l.locked(func() { l.device = d.Name() })
	return nil
}

func (l *loop) disconnect(cause error) {
	l.count.disconnects.Add()
	moving := l.phase.moving()
	l.phase, l.linkError, l.report = Disconnected, cause.Error(), drive.Report{}
	if moving {
		l.share() // before the next step, which may take most of a second
		l.fault = fmt.Sprintf("the link to the drive failed while the plate turned: %v%s", cause, restart)
		_ = l.drive.QuickStop() // Only one direction may have failed. If both, the watchdog acts.
	}
	l.drive.Close()
	l.drive = nil
}

// poll reads the drive and acts on it. An error is the link's.
func (l *loop) poll() error {
	if err := l.readDrive(); err != nil {
		return err
	}
	if counter, fault := l.findFault(time.Now()); counter != nil {
		counter.Add()
		return l.trip(fault)
	}
	if err := l.advance(); err != nil {
		return err
	}
	if w := l.watching(); w.checking(time.Now()) {
		return nil
	}
	return l.position.read(l.drive, &l.wall)
}

func (l *loop) readDrive() error {
	report, err := l.drive.Poll()
	if err != nil {
		return err
	}
	report.RPM /= l.opts.gear()
	l.report = report
	l.locked(func() { l.watch.driveSays(time.Now(), report.RPM) })
	return nil
}

// findFault returns a new fault and its counter, or nil.
func (l *loop) findFault(now time.Time) (*diag.Counter, string) {
	if l.phase.moving() && !l.report.Enabled || l.phase == Stopped && l.report.Faulted {
		return l.count.driveFaults, fmt.Sprintf("the drive has stopped by itself: %s. Remove the cause", l.report.Reason)
	}
	if !l.phase.moving() {
		return nil, ""
	}
	w := l.watching()
	speeds := func() string { return fmt.Sprintf("the encoder sees %.1f RPM and the drive %.1f", w.rpm, l.report.RPM) }
	switch w.mismatch() {
	case stalled:
		return l.count.stalls, "stall: " + speeds() + ". Free the plate, or check the motor's current and both gear ratios"
	case overspeed:
		return l.count.overspeeds, "overspeed: " + speeds() + ". Check the drive's units and both gear ratios"
	case backwards:
		return l.count.reversals, "wrong direction: " + speeds() + ". Set reverse on the node that is wrong"
	}
	if limit := l.opts.EncoderTimeout; limit > 0 && now.Sub(w.heard) > limit {
		return l.count.silences, fmt.Sprintf("no angles on encoder/angle for %v. Check the encoder and its node", limit)
	}
	if l.phase == Stopping && now.After(l.stopBy) && !l.atRest() {
		return l.count.driveFaults, "the drive has not slowed down in time. Check its acceleration units"
	}
	return nil, ""
}

// trip latches a fault and brakes.
func (l *loop) trip(fault string) error {
	l.phase, l.fault, l.autoUntil = Fault, fault+restart, time.Time{}
	return l.drive.QuickStop()
}

func (l *loop) atRest() bool { return math.Abs(l.report.RPM) < restRPM }

// advance makes the ordinary transitions.
func (l *loop) advance() error {
	var rpm float64
	l.locked(func() { rpm = l.rpm })
	switch {
	case l.phase != Ramping && l.phase != Running:
		if !l.powered || !l.atRest() {
			return nil
		}
		l.powered = false
		if l.phase == Stopping {
			l.phase = Stopped
		}
		return l.drive.Disable()
	case rpm != l.target:
		return l.rampTo(rpm)
	case l.report.AtTarget:
		l.phase = Running
	}
	return nil
}

func (l *loop) rampTo(rpm float64) error {
	l.phase, l.target = Ramping, rpm
	return l.drive.SetSpeed(rpm * l.opts.gear())
}

// share makes the loop's state visible to other goroutines, and returns it.
func (l *loop) share() State {
	now := time.Now()
	s := State{Stamp: l.wall.Stamp(now), Phase: l.phase, DriveRPM: l.report.RPM}
	switch l.phase {
	case Ramping, Running:
		s.TargetRPM = l.target
	case Fault:
		s.Fault = l.fault
	case Disconnected:
		s.Fault = l.linkError
	}
	l.locked(func() {
		s.MeasuredRPM = l.watch.measured(now)
		l.state, l.warning = s, l.caution
		if !l.autoUntil.IsZero() {
			l.warning = "autostart is waiting for angles on encoder/angle: the plate may start at any moment"
		}
	})
	if l.position != nil {
		s.Position = l.position.take()
	}
	return s
}
