package motor

import (
	"cmp"
	"fmt"
	"math"

	"rosar/internal/device/motor/cia402"
	"rosar/internal/device/motor/drive"
	"rosar/internal/device/motor/tic"
	"rosar/internal/diag"
	"rosar/internal/link/can"
	"rosar/internal/link/canopen"
)

const ticBaud = 9600 // of a new Tic

// open connects to the drive. With wake, it first makes a CANopen node serve
// SDOs, which one that has stopped over a lost heartbeat does not.
func open(o Options, wake bool, counters *diag.Counters) (drive.Drive, error) {
	if o.Driver == Tic {
		baud := cmp.Or(o.Baud, ticBaud)
		port, err := o.Dial.Open(o.Port, baud)
		if err != nil {
			return nil, err
		}
		d, err := tic.New(port, baud, o.Tic, o.limits(), counters)
		if err != nil {
			port.Close()
			return nil, err
		}
		return d, nil
	}
	bus, err := can.Open(can.Options{Port: o.Port, Baud: o.Baud, Bitrate: o.Bitrate, IDs: canopen.IDs(o.CiA402.Node), Dial: o.Dial}, counters)
	if err != nil {
		return nil, err
	}
	if wake {
		_ = canopen.New(bus, o.CiA402.Node, counters).Pause() // A broken link shows in the next step.
	}
	d, err := cia402.New(bus, o.CiA402, o.limits(), counters)
	if err != nil {
		bus.Close()
		return nil, err
	}
	return d, nil
}

// Probe checks that the drive answers and could be started, and describes it.
// It neither moves nor powers the motor. Its error names the remedy.
func Probe(o Options) (description string, warnings []string, err error) {
	if err := o.Validate(); err != nil {
		return "", nil, err
	}
	d, err := open(o, false, new(diag.Counters))
	if err != nil {
		return "", nil, err
	}
	defer d.Close()
	warnings, err = d.Check()
	if err := cmp.Or(err, checkResolution(o.RPM, d.Resolution()/o.GearRatio)); err != nil {
		return "", nil, err
	}
	report, err := d.Poll()
	if err != nil {
		return "", nil, err
	}
	if report.Faulted {
		return "", nil, fmt.Errorf("%s has a fault: %s (remove the cause; motor/start then clears it)", d.Name(), report.Reason)
	}
	return fmt.Sprintf("%s: the plate is at %.1f RPM", d.Name(), math.Abs(report.RPM/o.GearRatio)), warnings, nil
}
