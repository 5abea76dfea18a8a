package motor

import (
	"context"
	"fmt"
	"strings"
	"time"

	"rosar/internal/device/motor/drive"
	"rosar/internal/diag"
)

const (
	pollPeriod      = 100 * time.Millisecond
	positionPeriod  = 20 * time.Millisecond // during a stop, and while the drive is the only source of angles
	reconnectPause  = 250 * time.Millisecond
	autostartWindow = 30 * time.Second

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
	cautions  []string // the drive's warnings

	target    float64 // as sent to the drive
	corridor  corridor
	following bool           // the drive is enabled, and obeys SetSpeed
	stopSeen  bool           // since it may last have moved, the plate was seen at rest and without power
	stopBy    time.Time      // the end of the time allowed for that
	stops     []chan<- error // the callers of Stop that are waiting for it
	autoUntil time.Time      // zero once autostart is spent
}

func newLoop(c *Controller) *loop {
	l := &loop{Controller: c, stopSeen: true} // Nothing has been started.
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
	case w.checking(time.Now()) && (l.stopSeen || l.phase.started()):
		return min(pollPeriod, l.opts.Watchdog/5)
	}
	return positionPeriod
}

// tend connects the drive if need be, and polls it.
func (l *loop) tend() {
	if l.drive == nil {
		d, err := open(l.opts, true, &l.counters)
		if err != nil {
			l.linkError = err.Error()
			return
		}
		l.orDisconnect(l.adopt(d))
	}
	if l.drive != nil {
		l.orDisconnect(l.poll())
	}
}

func (l *loop) step(ctx context.Context) {
	l.tend()
	w := l.watching()
	switch now := time.Now(); {
	case l.autoUntil.IsZero() || l.drive == nil || ctx.Err() != nil:
	case now.After(l.autoUntil):
		l.autoUntil = time.Time{}
		l.cautions = []string{"autostart has lapsed, since drive or encoder was not ready in time: call motor/start"}
	case l.phase == Stopped && (w.fresh(now) || l.opts.EncoderTimeout == 0):
		_ = l.start() // A failure is latched as a fault.
	}
}

// adopt takes over a drive, and stops it, since a predecessor may have left it turning.
func (l *loop) adopt(d drive.Drive) error {
	l.drive, l.position = d, newPosition(d.Scale(), l.opts.gear())
	l.phase, l.linkError, l.stopSeen = Stopping, "", false
	if l.fault != "" {
		l.phase = Fault
	}
	l.locked(func() { l.device, l.resolution = d.Name(), d.Resolution()/l.opts.GearRatio })
	if err := l.readDrive(); err != nil { // for the time that the stop will need
		return err
	}
	return l.brake()
}

// orDisconnect drops the link if a call to the drive has failed.
func (l *loop) orDisconnect(cause error) {
	if cause == nil {
		return
	}
	l.count.disconnects.Add()
	if l.following {
		l.fault = fmt.Sprintf("the link to the drive failed while the plate turned: %v%s", cause, restart)
	}
	l.phase, l.linkError = Disconnected, cause.Error()
	if !l.stopSeen {
		l.allowStop(l.opts.StopDeceleration)
		l.share()     // before the next step, which may take most of a second
		_ = l.brake() // Only one direction may have failed. If both, the watchdog acts.
	}
	l.drive.Close()
	l.drive, l.report = nil, drive.Report{}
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
	l.locked(func() { l.watch.driveSays(time.Now(), report.RPM, report.Powered) })
	return nil
}

// findFault returns a new fault and its counter, or nil.
func (l *loop) findFault(now time.Time) (*diag.Counter, string) {
	if l.following && !l.report.Enabled || l.phase != Fault && l.report.Faulted {
		return l.count.driveFaults, fmt.Sprintf("the drive has stopped by itself: %s. Remove the cause", l.report.Reason)
	}
	if l.phase == Stopping && now.After(l.stopBy) && !l.report.AtRest {
		return l.count.driveFaults, "the drive has not slowed down in time. Check its acceleration units"
	}
	if !l.following {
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
	if !l.phase.started() {
		return nil, ""
	}
	speeds = func() string {
		return fmt.Sprintf("the drive reports %.1f RPM and its target is %.1f", l.report.RPM, l.target)
	}
	switch l.corridor.check(now, l.target, l.report.RPM) {
	case stalled, backwards:
		return l.count.stalls, "stall: " + speeds() + ". Free the plate, or check the drive's current, limit switches and acceleration units"
	case overspeed:
		return l.count.overspeeds, "overspeed: " + speeds() + ". Check the drive's tuning and acceleration units"
	}
	return nil, ""
}

// advance makes the ordinary transitions.
func (l *loop) advance() error {
	var rpm float64
	l.locked(func() { rpm = l.rpm })
	switch {
	case !l.phase.started():
		return l.halt()
	case rpm != l.target:
		return l.rampTo(rpm)
	case l.report.AtTarget:
		l.phase = Running
	}
	return nil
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
	if s.Fault != "" && !l.stopSeen && now.After(l.stopBy) {
		s.Fault = keepClear + ": " + s.Fault
	}
	l.locked(func() {
		s.MeasuredRPM = l.watch.measured(now)
		l.state, l.warning = s, strings.Join(l.cautions, "; ")
		if !l.autoUntil.IsZero() {
			l.warning = "autostart is waiting for angles on encoder/angle: the plate may start at any moment"
		}
	})
	if l.position != nil {
		s.Position = l.position.take()
	}
	return s
}
