package cia402

import (
	"errors"
	"fmt"
	"math"
	"time"

	"rosar/internal/device/counter"
	"rosar/internal/device/motor/drive"
	"rosar/internal/diag"
	"rosar/internal/link/can"
	"rosar/internal/link/canopen"
)

var (
	heartbeatConsumer = canopen.U32(0x1016, 1)
	abortOption       = canopen.U16(0x6007, 0)
	errorCode         = canopen.U16(0x603F, 0)
	controlword       = canopen.U16(0x6040, 0)
	statusword        = canopen.U16(0x6041, 0)
	quickStopOption   = canopen.U16(0x605A, 0)
	mode              = canopen.U8(0x6060, 0)
	modeDisplay       = canopen.U8(0x6061, 0)
	position          = canopen.U32(0x6064, 0)
	velocity          = canopen.U32(0x606C, 0)
	acceleration      = canopen.U32(0x6083, 0)
	deceleration      = canopen.U32(0x6084, 0)
	quickDeceleration = canopen.U32(0x6085, 0)
	velocityUnit      = canopen.U32(0x60A9, 0)
	targetVelocity    = canopen.U32(0x60FF, 0)
)

const (
	profileVelocity  = 3 // of 0x6060
	onQuickRamp      = 2 // of 0x605A: and then switch-on disabled
	abortByFault     = 1 // of 0x6007
	abortByQuickStop = 3

	beatsPerWatchdog = 10 // at most: they go out only during calls
)

// Options describe a drive. The standard leaves units to the vendor.
type Options struct {
	Node              int
	Host              int     // the node ID under which the host sends its heartbeat
	VelocityScale     float64 // the drive's units in one RPM; 0 asks object 0x60A9
	AccelerationScale float64 // its units in one RPM a second; 0 means VelocityScale
	CountsPerTurn     int     // of its position
}

// Drive implements drive.Drive.
type Drive struct {
	node   *canopen.Client
	opts   Options
	limits drive.Limits
	name   string
	target int32
	cause  string // the last known reason for leaving operation
}

// New identifies the drive on bus, and changes nothing in it.
func New(bus can.Bus, opts Options, limits drive.Limits, counters *diag.Counters) (*Drive, error) {
	d := &Drive{node: canopen.New(bus, opts.Node, counters), opts: opts, limits: limits}
	var err error
	d.name, err = d.node.Identify(402)
	if err != nil {
		return nil, err
	}
	if d.opts.VelocityScale == 0 {
		unit, err := d.node.Read(velocityUnit)
		if err != nil && !canopen.Refused(err) {
			return nil, err
		}
		d.opts.VelocityScale = unitsPerRPM(unit)
		if d.opts.VelocityScale == 0 {
			return nil, errors.New("the drive does not state a speed unit in turns (object 0x60A9): set cia402.velocity_scale from its manual")
		}
	}
	if d.opts.AccelerationScale == 0 {
		d.opts.AccelerationScale = d.opts.VelocityScale
	}
	return d, nil
}

// unitsPerRPM decodes 0x60A9, whose bytes from the top are a power of ten, a
// unit of position and one of time. It returns 0 for anything but turns.
func unitsPerRPM(unit uint32) float64 {
	const turn, minute, second = 0xB4, 0x47, 0x03
	scale := math.Pow10(-int(int8(unit >> 24)))
	switch uint16(unit >> 8) {
	case turn<<8 | minute:
		return scale
	case turn<<8 | second:
		return scale / 60
	}
	return 0
}

// Name identifies the drive.
func (d *Drive) Name() string { return d.name }

// Check reports limits that the drive's units cannot express, or a drive
// without a watchdog.
func (d *Drive) Check() error {
	speed := d.limits.MaxRPM * d.opts.VelocityScale
	ramp := max(d.limits.Acceleration, d.limits.StopDeceleration) * d.opts.AccelerationScale
	if !(speed >= 1 && max(speed, ramp) <= math.MaxInt32) {
		return fmt.Errorf("max_rpm and the ramps come to %g and %g of the drive's units: check gear_ratio and the cia402 scales", speed, ramp)
	}
	_, err := d.node.Read(heartbeatConsumer)
	if canopen.Refused(err) {
		return fmt.Errorf("the drive cannot watch a heartbeat, so it would keep turning if the host died: %w", err)
	}
	return err
}

// Enable sets everything up anew, since the drive may have restarted.
func (d *Drive) Enable() (warning string, err error) {
	if err := d.Check(); err != nil {
		return "", err
	}
	ramp := func(rpmPerSecond float64) uint32 {
		return uint32(max(1, math.Round(rpmPerSecond*d.opts.AccelerationScale)))
	}
	if err := d.reset(); err != nil {
		return "", err
	}
	d.target = 0
	err = d.node.WriteAll(
		targetVelocity.Set(0),
		acceleration.Set(ramp(d.limits.Acceleration)),
		deceleration.Set(ramp(d.limits.Acceleration)),
		quickDeceleration.Set(ramp(d.limits.StopDeceleration)),
		mode.Set(profileVelocity),
	)
	if err != nil {
		return "", err
	}
	if err := d.node.Write(quickStopOption, onQuickRamp); err != nil && !canopen.Refused(err) {
		return "", err // A drive that lacks the object behaves so anyway.
	}
	warning, err = d.armWatchdog()
	if err != nil {
		return "", err
	}
	if err := d.node.Start(); err != nil {
		return "", err
	}
	if err := d.powerUp(); err != nil {
		return "", err
	}
	d.node.Emergency()
	d.node.Rebooted()
	d.cause = ""
	return warning, nil
}

func (d *Drive) armWatchdog() (warning string, err error) {
	// Some drives refuse to overwrite an entry that is in use.
	watch := uint32(d.opts.Host)<<16 | uint32(d.limits.Watchdog.Milliseconds())
	if err := d.node.WriteAll(heartbeatConsumer.Set(0), heartbeatConsumer.Set(watch)); err != nil {
		return "", err
	}
	err = d.node.Write(abortOption, abortByQuickStop)
	if canopen.Refused(err) {
		err = d.node.Write(abortOption, abortByFault)
	}
	if canopen.Refused(err) {
		warning = "the drive has no setting for a lost host (object 0x6007): pull its CAN cable once, and see that the plate stops"
	} else if err != nil {
		return "", err
	}
	// The first heartbeat is what arms it.
	return warning, d.node.Beat(d.opts.Host, d.limits.Watchdog/beatsPerWatchdog)
}

func (d *Drive) powerUp() error {
	if err := d.command(cmdShutdown, ready); err != nil {
		return err
	}
	if err := d.command(cmdSwitchOn, switchedOn); err != nil {
		return err
	}
	for deadline := time.Now().Add(transitionTimeout); ; time.Sleep(driveCycle) {
		active, err := d.node.Read(modeDisplay)
		switch {
		case err != nil:
			return err
		case active == profileVelocity:
			return d.command(cmdEnableOperation, enabled)
		case time.Now().After(deadline):
			return fmt.Errorf("the drive stays in mode %d: it must support profile velocity, mode 3", int8(active))
		}
	}
}

// SetSpeed ramps to a signed speed.
func (d *Drive) SetSpeed(rpm float64) error {
	d.target = int32(math.Round(rpm * d.opts.VelocityScale))
	return d.node.Write(targetVelocity, uint32(d.target))
}

// Poll reads the state. Like every other call, it sends a heartbeat if one is due.
func (d *Drive) Poll() (drive.Report, error) {
	s, err := d.state()
	if err != nil {
		return drive.Report{}, err
	}
	raw, err := d.node.Read(velocity)
	if err != nil {
		return drive.Report{}, err
	}
	units, target := float64(int32(raw)), float64(d.target)
	report := drive.Report{
		Enabled: s == enabled, Faulted: s.faulted(), RPM: units / d.opts.VelocityScale,
		AtTarget: math.Abs(units-target) <= max(1, 0.01*math.Abs(target)),
	}
	if !report.Enabled {
		report.Reason = d.explain(s)
	}
	return report, nil
}

func (d *Drive) explain(s state) string {
	code := d.node.Emergency()
	if code == 0 && d.cause == "" && s.faulted() {
		stored, _ := d.node.Read(errorCode) // The object is optional.
		code = canopen.Emergency(stored)
	}
	if code != 0 {
		d.cause = ", after " + code.String()
	}
	if d.node.Rebooted() {
		d.cause = ", after a restart"
	}
	return fmt.Sprintf("its state is %q%s", s.name, d.cause)
}

// Position reads the drive's own position.
func (d *Drive) Position() (counter.Sample, error) {
	asked := time.Now()
	raw, err := d.node.Read(position)
	if canopen.Refused(err) {
		err = fmt.Errorf("%w: %w", counter.ErrMissed, err)
	}
	return counter.Sample{Count: int64(int32(raw)), Earliest: asked, Latest: time.Now()}, err
}

// Scale describes Position.
func (d *Drive) Scale() counter.Scale {
	return counter.Scale{PerTurn: int64(d.opts.CountsPerTurn), Modulus: 1 << 32}
}

// QuickStop brakes on the quick ramp. It ends the heartbeat first, so that the
// watchdog acts if the command is lost.
func (d *Drive) QuickStop() error {
	d.node.StopBeating()
	return d.node.Write(controlword, cmdQuickStop)
}

// Disable takes the power off, and then disarms the watchdog, so that the end
// of the heartbeat is no error.
func (d *Drive) Disable() error {
	d.node.StopBeating()
	if err := d.node.Write(controlword, cmdDisableVoltage); err != nil {
		return err
	}
	if err := d.node.Write(heartbeatConsumer, 0); !canopen.Refused(err) {
		return err
	}
	return nil
}

// Close releases the bus.
func (d *Drive) Close() error { return d.node.Close() }
