package encoder

import (
	"errors"
	"fmt"
	"math"
	"time"

	"rosar/internal/device/counter"
	"rosar/internal/device/encoder/amt21"
	"rosar/internal/device/encoder/arduino"
	"rosar/internal/device/encoder/cia406"
	"rosar/internal/device/encoder/timedline"
	"rosar/internal/diag"
	"rosar/internal/link/can"
	"rosar/internal/link/canopen"
	"rosar/internal/link/serialport"
	"rosar/internal/sar/sweep"
)

// open connects to the device. With wake, it first makes a CANopen node serve
// SDOs, which a stopped one does not.
func open(o Options, wake bool, counters *diag.Counters) (counter.Device, error) {
	if o.Driver == CiA406 {
		return openCAN(o, wake, counters)
	}
	port, err := serialport.Open(o.Port, o.baud())
	if err != nil {
		return nil, err
	}
	var device counter.Device
	scale := counter.Scale{PerTurn: int64(o.CountsPerTurn), Modulus: 1 << o.CounterBits}
	switch o.Driver {
	case Arduino:
		device, err = arduino.New(port, o.baud(), o.Channel == "right", scale, counters)
	case AMT21:
		device, err = amt21.New(port, o.baud(), byte(o.Address), counters)
	default:
		device, err = timedline.New(port, o.baud(), scale, counters)
	}
	if err != nil {
		port.Close()
		return nil, err
	}
	return device, nil
}

func openCAN(o Options, wake bool, counters *diag.Counters) (counter.Device, error) {
	pdo := canopen.TPDO(o.TPDO)
	bus, err := can.Open(can.Options{
		Port: o.Port, Baud: o.baud(), Bitrate: o.Bitrate, IDs: append(canopen.IDs(o.Node), pdo.IDs(o.Node)...),
	}, counters)
	if err != nil {
		return nil, err
	}
	if wake {
		_ = canopen.New(bus, o.Node, counters).Pause() // A broken link shows in the next step.
	}
	device, err := cia406.New(bus, o.Node, pdo, counters)
	if err != nil {
		bus.Close()
		return nil, err
	}
	return device, nil
}

// Probe reads one angle without changing anything in the device, and describes
// what it found. Its error names the remedy.
func Probe(o Options) (string, error) {
	if err := o.Validate(); err != nil {
		return "", err
	}
	if o.Driver == Motor {
		return noEncoder, nil
	}
	device, err := open(o, false, new(diag.Counters))
	if err != nil {
		return "", err
	}
	defer device.Close()
	read := device.Read
	if e, ok := device.(*cia406.Encoder); ok {
		read = e.Peek
	}
	sample, err := read()
	for deadline := time.Now().Add(silenceLimit); transient(err) && time.Now().Before(deadline); {
		sample, err = read()
	}
	if err != nil {
		return "", err
	}
	m := newMount(o, device.Scale(), new(diag.Counters))
	angle := sweep.Wrap(m.shaft(sample) - m.origin)
	return fmt.Sprintf("%s: %.6g counts a turn of the plate, now at %.2f°", device.Name(), m.perTurn, angle*180/math.Pi), nil
}

func transient(err error) bool {
	return errors.Is(err, counter.ErrMissed) || errors.Is(err, counter.ErrSettling)
}
