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
	"rosar/internal/link/serialport"
)

const ticBaud = 9600 // of a new Tic

// open connects to the drive. With wake, it first makes a CANopen node serve
// SDOs, which one that has stopped over a lost heartbeat does not.
func open(o Options, wake bool, counters *diag.Counters) (drive.Drive, error) {
	if o.Driver == Tic {
		baud := cmp.Or(o.Baud, ticBaud)
		port, err := serialport.Open(o.Port, baud)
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
	bus, err := can.Open(can.Options{Port: o.Port, Baud: o.Baud, Bitrate: o.Bitrate, IDs: canopen.IDs(o.CiA402.Node)}, counters)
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
func Probe(o Options) (string, error) {
	if err := o.Validate(); err != nil {
		return "", err
	}
	d, err := open(o, false, new(diag.Counters))
	if err != nil {
		return "", err
	}
	defer d.Close()
	if err := d.Check(); err != nil {
		return "", err
	}
	report, err := d.Poll()
	if err != nil {
		return "", err
	}
	if report.Faulted {
		return "", fmt.Errorf("%s has a fault: %s (remove the cause; motor/start then clears it)", d.Name(), report.Reason)
	}
	return fmt.Sprintf("%s: the plate is at %.1f RPM", d.Name(), math.Abs(report.RPM/o.GearRatio)), nil
}
