package motor

import (
	"errors"
	"fmt"
	"time"
)

func (l *loop) start() error {
	if l.drive != nil && !l.following && !l.stopSeen {
		if err := l.awaitStop(); err != nil {
			return err
		}
	}
	w := l.watching()
	switch {
	case l.drive == nil:
		return fmt.Errorf("the drive is not connected: %s", l.linkError)
	case l.phase.started():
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

func (l *loop) spinUp() error {
	var rpm float64
	l.locked(func() {
		l.watch.forgive()
		rpm = l.rpm
	})
	if err := checkResolution(rpm, l.resolution); err != nil {
		return err
	}
	if !l.following {
		l.stopSeen = false
		warnings, err := l.drive.Enable()
		if err != nil {
			return err
		}
		l.following, l.cautions = true, warnings
	}
	l.corridor = newCorridor(time.Now(), l.report.RPM, l.opts, l.resolution)
	return l.rampTo(rpm)
}

func (l *loop) rampTo(rpm float64) error {
	l.phase, l.target = Ramping, rpm
	return l.drive.SetSpeed(rpm * l.opts.gear())
}
