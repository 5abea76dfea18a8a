package cia402

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"rosar/internal/device/counter"
	"rosar/internal/device/motor/drive"
	"rosar/internal/diag"
	"rosar/internal/link/can"
	"rosar/internal/link/canopen"
)

var (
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
	profileVelocity = 3 // of 0x6060
	onQuickRamp     = 2 // of 0x605A: and then switch-on disabled
)

// Options describe a drive. The standard leaves units to the vendor.
type Options struct {
	Node              int
	Host              int     // the node ID under which the host sends its heartbeat
	VelocityScale     float64 // the drive's units in one RPM; 0 asks object 0x60A9
	AccelerationScale float64 // its units in one RPM a second; 0 means VelocityScale
	CountsPerTurn     int     // of its position
	Objects           string  // to write before each start: see ParseObjects
}

// Drive implements drive.Drive.
type Drive struct {
	node    *canopen.Client
	opts    Options
	limits  drive.Limits
	name    string
	objects []canopen.Setting
	guarded bool    // it has no heartbeat consumer
	scale   float64 // its units in one RPM at present: the objects may change them at Enable
	target  int32
	cause   string // the last known reason for leaving operation
}

// New identifies the drive on bus, and changes nothing in it.
func New(bus can.Bus, opts Options, limits drive.Limits, counters *diag.Counters) (*Drive, error) {
	objects, err := ParseObjects(opts.Objects)
	if err != nil {
		return nil, err
	}
	d := &Drive{node: canopen.New(bus, opts.Node, counters), opts: opts, limits: limits, objects: objects, scale: opts.VelocityScale}
	d.name, err = d.node.Identify(402)
	if err != nil {
		return nil, err
	}
	err = d.node.Expect(heartbeatConsumer)
	d.guarded = canopen.Absent(err)
	if err != nil && !d.guarded {
		return nil, err
	}
	if opts.VelocityScale == 0 {
		if err := d.readUnit(); err != nil {
			return nil, err
		}
	}
	d.opts.AccelerationScale = cmp.Or(opts.AccelerationScale, d.opts.VelocityScale)
	return d, nil
}

func (d *Drive) readUnit() error {
	unit, err := d.node.ReadOr(velocityUnit, 0)
	if err != nil {
		return err
	}
	d.opts.VelocityScale = unitsPerRPM(unit)
	if chosen, ok := d.given(velocityUnit); ok {
		d.opts.VelocityScale = unitsPerRPM(chosen)
	}
	if d.opts.VelocityScale == 0 {
		return errors.New("the drive does not state a speed unit in turns (object 0x60A9): " +
			"set cia402.velocity_scale and cia402.acceleration_scale from its manual")
	}
	d.scale = cmp.Or(unitsPerRPM(unit), d.opts.VelocityScale)
	return nil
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

// Enable sets everything up anew, since the drive may have restarted.
func (d *Drive) Enable() (warnings []string, err error) {
	warnings, err = d.Check()
	if err != nil {
		return nil, err
	}
	if err := d.setUp(); err != nil {
		return nil, err
	}
	instructed, err := d.armWatchdog()
	if err != nil {
		return nil, err
	}
	if !instructed && !slices.Contains(warnings, noAbortOption) {
		warnings = append(warnings, noAbortOption)
	}
	if err := d.powerUp(); err != nil {
		return nil, err
	}
	d.node.Emergency()
	d.node.Rebooted()
	d.cause = ""
	return warnings, nil
}

func (d *Drive) setUp() error {
	ramp := func(rpmPerSecond float64) uint32 {
		return uint32(max(1, math.Round(rpmPerSecond*d.opts.AccelerationScale)))
	}
	if err := d.reset(); err != nil {
		return err
	}
	if err := d.node.WriteAll(d.objects...); err != nil {
		return fmt.Errorf("correct cia402.objects: %w", err)
	}
	d.scale, d.target = d.opts.VelocityScale, 0
	err := d.node.WriteAll(
		targetVelocity.Set(0),
		acceleration.Set(ramp(d.limits.Acceleration)),
		quickDeceleration.Set(ramp(d.limits.StopDeceleration)),
		mode.Set(profileVelocity),
	)
	if err != nil {
		return err
	}
	if err := d.node.Write(deceleration, ramp(d.limits.Acceleration)); err != nil && !canopen.Fixed(err) {
		return err // Where it is missing or read-only, the drive slows down as it chooses, within the time allowed.
	}
	if err := d.node.Write(quickStopOption, onQuickRamp); err != nil && !canopen.Refused(err) {
		return err // A drive that lacks the object behaves so anyway.
	}
	return d.node.Start()
}

// powerUp feeds the watchdog before each step: no heartbeat is confirmed, and until one arrives it is off.
func (d *Drive) powerUp() error {
	for _, step := range []func() error{
		func() error { return d.command(cmdShutdown, ready) },
		func() error { return d.command(cmdSwitchOn, switchedOn) },
		d.awaitMode,
		func() error { return d.command(cmdEnableOperation, enabled) },
	} {
		if err := d.feed(); err != nil {
			return err
		}
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (d *Drive) awaitMode() error {
	for deadline := time.Now().Add(transitionTimeout); ; time.Sleep(driveCycle) {
		active, err := d.node.Read(modeDisplay)
		if err != nil || active == profileVelocity {
			return err
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("the drive stays in mode %d: it must support profile velocity, mode 3", int8(active))
		}
	}
}

// SetSpeed ramps to a signed speed.
func (d *Drive) SetSpeed(rpm float64) error {
	d.target = int32(math.Round(rpm * d.opts.VelocityScale))
	return d.node.Write(targetVelocity, uint32(d.target))
}

// Resolution returns the step between two speeds.
func (d *Drive) Resolution() float64 { return 1 / d.opts.VelocityScale }

// Poll reads the state. Like every other call, it feeds the watchdog if that is due.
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
		Enabled: s == enabled, Powered: !slices.Contains(unpowered, s), Faulted: s.faulted(), RPM: units / d.scale,
		AtTarget: math.Abs(units-target) <= max(1, 0.01*math.Abs(target)), AtRest: math.Abs(units/d.scale) < d.limits.RestRPM,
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

// QuickStop brakes on the quick ramp. It starves the watchdog first, so that
// that acts if the command is lost.
func (d *Drive) QuickStop() error {
	d.node.StopFeeding()
	return d.node.Write(controlword, cmdQuickStop)
}

// Disable takes the power off, and then disarms the watchdog, so that the
// host's silence is no error.
func (d *Drive) Disable() error {
	d.node.StopFeeding()
	if err := d.command(cmdDisableVoltage, unpowered...); err != nil {
		return err
	}
	if err := d.disarmWatchdog(); !canopen.Refused(err) {
		return err
	}
	return nil
}

// Close releases the bus.
func (d *Drive) Close() error { return d.node.Close() }
