package motor

import (
	"time"

	"rosar/internal/diag"
)

type events struct {
	starts, stalls, overspeeds, reversals, silences, driveFaults, disconnects *diag.Counter
}

func newEvents(counters *diag.Counters) events {
	return events{
		starts:      counters.Counter("starts", ""),
		stalls:      counters.Counter("stalls", ""),
		overspeeds:  counters.Counter("overspeeds", ""),
		reversals:   counters.Counter("wrong_directions", ""),
		silences:    counters.Counter("encoder_timeouts", ""),
		driveFaults: counters.Counter("drive_faults", ""),
		disconnects: counters.Counter("disconnects", "the drive has been reconnected"),
	}
}

// Status reports the controller's condition.
func (c *Controller) Status() diag.Status {
	c.mu.Lock()
	s, w, device, warning := c.state, c.watch, c.device, c.warning
	c.mu.Unlock()

	status := diag.Status{Part: "drive", Message: s.Phase.String(), Hardware: c.opts.Port, Values: []diag.Value{
		{Key: "device", Text: device},
		{Key: "state", Text: s.Phase.String()},
		diag.Measure("target_rpm", s.TargetRPM),
		diag.Measure("drive_rpm", s.DriveRPM),
		diag.Measure("measured_rpm", s.MeasuredRPM),
	}}
	switch now := time.Now(); {
	case s.Fault == connecting:
		status.Raise(diag.Warn, connecting)
	case s.Fault != "":
		status.Raise(diag.Error, s.Fault)
	case s.Phase == Stopped:
		status.Message = "stopped: call motor/start to turn the plate"
	case !w.fresh(now):
		status.Raise(diag.Warn, "no angles on encoder/angle, so a stall or an overspeed would go unseen")
	case !w.independent:
		status.Raise(diag.Warn, "the angles are the drive's own, so a stall or an overspeed would go unseen")
	}
	if warning != "" {
		status.Raise(diag.Warn, warning)
	}
	c.counters.Report(&status)
	return status
}
