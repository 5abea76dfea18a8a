package motor

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// stopGrace is how much longer than its ramp, and the watchdog, a stop may take.
const stopGrace = 2 * time.Second

const keepClear = "the plate has not been seen to stop, so keep clear of it"

// stop begins the ordinary ramp to rest. answerStops will reply.
func (l *loop) stop(reply chan<- error) {
	l.autoUntil = time.Time{}
	l.stops = append(l.stops, reply)
	if l.phase.started() {
		l.phase = Stopping
		l.allowStop(l.opts.Acceleration)
		l.orDisconnect(l.drive.SetSpeed(0))
	}
}

// answerStops tells the callers of Stop how it ended, once it has.
func (l *loop) answerStops() {
	var err error
	switch {
	case l.phase.started():
		err = errors.New("the plate was started again before it had stopped")
	case l.drive == nil || !l.stopSeen && time.Now().After(l.stopBy):
		err = l.unseenStop()
	case !l.stopSeen:
		return
	}
	for _, reply := range l.stops {
		reply <- err
	}
	l.stops = nil
}

func (l *loop) unseenStop() error {
	switch {
	case l.drive == nil:
		return fmt.Errorf("%s: the drive is not connected, so its watchdog must stop it: %s", keepClear, l.linkError)
	case !l.report.AtRest:
		return fmt.Errorf("%s: the drive still reports %.1f RPM", keepClear, l.report.RPM)
	case l.report.Powered:
		return fmt.Errorf("%s: the drive has not cut the motor's power", keepClear)
	}
	return fmt.Errorf("%s: the motor has no power, but the encoder still sees it turn", keepClear)
}

// allowStop sets the time by which a stop at this rate must have been seen.
func (l *loop) allowStop(rpmPerSecond float64) {
	ramp := max(math.Abs(l.report.RPM), math.Abs(l.target)) / rpmPerSecond
	l.stopBy = time.Now().Add(time.Duration(ramp*float64(time.Second)) + l.opts.Watchdog + stopGrace)
}

// brake begins a quick stop, and with it starves the watchdog.
func (l *loop) brake() error {
	if l.phase.started() || l.phase == Stopped {
		l.phase = Stopping
	}
	l.following, l.stopSeen = false, false
	l.allowStop(l.opts.StopDeceleration)
	return l.drive.QuickStop()
}

// trip latches a fault and brakes.
func (l *loop) trip(fault string) error {
	l.phase, l.fault, l.autoUntil = Fault, fault+restart, time.Time{}
	return l.brake()
}

// halt runs at every poll of a plate that is not to turn. Any command may have
// been lost, so it goes by the drive's report alone: it repeats the stop until
// the motor rests or the time is up, and then the power cut until that shows.
func (l *loop) halt() error {
	switch braking := !l.report.AtRest && time.Now().Before(l.stopBy); {
	case l.stopSeen && l.report.Powered: // as after a Tic's restart
		return l.brake()
	case l.stopSeen:
		return nil
	case braking && l.following:
		return l.drive.SetSpeed(0)
	case braking:
		return l.drive.QuickStop()
	}
	l.following = false
	if err := l.drive.Disable(); err != nil {
		return err
	}
	if err := l.readDrive(); err != nil {
		return err
	}
	w := l.watching()
	l.stopSeen = l.report.AtRest && !l.report.Powered && !w.mayTurn(time.Now())
	if l.stopSeen && l.phase == Stopping {
		l.phase = Stopped
	}
	return nil
}

// awaitStop sees a quick stop through, reconnecting if it must.
func (l *loop) awaitStop() error {
	// Even an overdue stop gets the time that the encoder needs to confirm it.
	for deadline := time.Now().Add(max(time.Until(l.stopBy), anglesFresh)); ; time.Sleep(l.period()) {
		expired := time.Now().After(deadline)
		l.tend()
		if l.stopSeen {
			return nil
		}
		if expired {
			return l.unseenStop()
		}
	}
}

// shutDown leaves the plate at rest and without power, or says why it may not be.
func (l *loop) shutDown() error {
	defer func() {
		if l.drive != nil {
			l.drive.Close()
		}
	}()
	switch {
	case l.stopSeen:
		return nil
	case l.drive == nil:
		l.allowStop(l.opts.StopDeceleration)
	default:
		l.orDisconnect(l.brake())
	}
	return l.awaitStop()
}
