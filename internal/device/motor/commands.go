package motor

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// stopGrace is how much longer than its ramp a stop may take.
const stopGrace = 2 * time.Second

func (l *loop) start() error {
	w := l.watching()
	switch {
	case l.drive == nil:
		return fmt.Errorf("the drive is not connected: %s", l.linkError)
	case l.phase == Ramping || l.phase == Running:
		return nil
	case l.opts.EncoderTimeout > 0 && !w.fresh(time.Now()):
		return errors.New("no angles on encoder/angle: start the encoder node, or set encoder_timeout to 0 to run without it")
	}
	l.autoUntil = time.Time{}
	if err := l.spinUp(); err != nil {
		l.count.driveFaults.Add()
		_ = l.trip("cannot start: " + err.Error()) // A broken link shows at the next poll.
		return err
	}
	l.fault = ""
	l.count.starts.Add()
	return nil
}

func (l *loop) spinUp() (err error) {
	if l.phase != Stopping { // in which the drive is still enabled
		if err := l.awaitRest(); err != nil {
			return err
		}
		l.powered = true
		l.caution, err = l.drive.Enable()
		if err != nil {
			return err
		}
	}
	var rpm float64
	l.locked(func() {
		l.watch.forgive()
		rpm = l.rpm
	})
	return l.rampTo(rpm)
}

func (l *loop) stop() error {
	l.autoUntil = time.Time{}
	if l.drive == nil {
		return fmt.Errorf("the drive is not connected, so its watchdog must stop it: %s", l.linkError)
	}
	if l.phase != Ramping && l.phase != Running {
		return nil
	}
	l.phase, l.stopBy = Stopping, time.Now().Add(l.rampTime(l.opts.Acceleration)+stopGrace)
	if err := l.drive.SetSpeed(0); err != nil {
		l.disconnect(err)
		return err
	}
	return nil
}

// rampTime returns how long the plate needs to come to rest, at most.
func (l *loop) rampTime(rpmPerSecond float64) time.Duration {
	return time.Duration(max(math.Abs(l.report.RPM), math.Abs(l.target)) / rpmPerSecond * float64(time.Second))
}

// shutDown brakes, waits for rest and takes the power off.
func (l *loop) shutDown() error {
	if l.drive == nil {
		return nil
	}
	defer l.drive.Close()
	if !l.powered {
		return nil
	}
	err := l.drive.QuickStop()
	if err == nil {
		err = l.awaitRest()
	}
	if err != nil {
		return fmt.Errorf("cannot confirm that the plate has stopped; keep clear until it has: %w", err)
	}
	return l.drive.Disable()
}

// awaitRest waits for a quick stop to end.
func (l *loop) awaitRest() error {
	for deadline := time.Now().Add(l.rampTime(l.opts.StopDeceleration) + stopGrace); ; time.Sleep(positionPeriod) {
		expired := time.Now().After(deadline)
		if err := l.readDrive(); err != nil || l.atRest() {
			return err
		}
		if expired {
			return fmt.Errorf("the drive was told to brake, but still reports %.1f RPM", l.report.RPM)
		}
	}
}
