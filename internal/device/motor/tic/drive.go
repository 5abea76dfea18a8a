package tic

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"rosar/internal/device/counter"
	"rosar/internal/device/motor/drive"
	"rosar/internal/diag"
	"rosar/internal/link/serialport"
)

// Offsets of variables and settings.
const (
	varState    = 0x00 // then a byte of flags, and two of errors
	varLimits   = 0x16 // speed, deceleration and acceleration
	varPosition = 0x22
	varVelocity = 0x26
	varStepMode = 0x49

	settingControlMode       = 0x01 // the block up to the timeout is read at once
	settingNoSafeStart       = 0x03
	settingTimeout           = 0x09
	settingSoftErrorResponse = 0x53
)

const (
	stateNormal = 10

	haltAndHold, decelerateToHold = 1, 2 // responses to a soft error

	// Speeds are microsteps in 10,000 s, and accelerations microsteps a second in 100 s.
	speedUnits, accelUnits = 10_000, 100
	maxSpeed, minAccel     = 500_000_000, 100

	deenergized = 1 << 0 // of the error status
	// hardErrors are the bits that are not the Tic's normal way of being stopped.
	hardErrors = 1<<1 | 1<<2 | 1<<3 | 1<<8
)

// errorNames explain the bits of the error status.
var errorNames = [...]string{
	"de-energized", "motor driver error (too hot, or a short circuit)", "low supply voltage", "kill switch",
	"invalid input", "serial error", "command timeout", "safe start", "ERR line high",
}

// stepModes are the Tic's codes for microsteps in a full step.
var stepModes = map[int]byte{1: 0, 2: 1, 4: 2, 8: 3, 16: 4, 32: 5, 64: 7, 128: 8, 256: 9}

// Options describe a Tic and its motor.
type Options struct {
	StepsPerTurn int  // full steps
	Microsteps   int  // in a full step
	CurrentCode  int  // the model's code for a current limit; -1 keeps the stored one
	CRC          bool // on commands and on replies
}

// Validate reports options, or limits, that no Tic can follow.
func (o Options) Validate(limits drive.Limits) error {
	if _, ok := stepModes[o.Microsteps]; !ok {
		return fmt.Errorf("tic.microsteps is %d, not a power of two from 1 to 256", o.Microsteps)
	}
	if rate := o.perSecond(limits.MaxRPM); rate*speedUnits > maxSpeed {
		return fmt.Errorf("max_rpm needs %.0f microsteps a second, and a Tic makes 50000: lower it or tic.microsteps", rate)
	}
	return nil
}

func (o Options) perSecond(rpm float64) float64 {
	return rpm / 60 * float64(o.StepsPerTurn) * float64(o.Microsteps)
}

// Drive implements drive.Drive.
type Drive struct {
	wire    wire
	opts    Options
	limits  drive.Limits
	target  int32
	feeding bool // from Enable to a quick stop
}

// New probes the Tic on conn, and changes nothing in it.
func New(conn serialport.Conn, baud int, opts Options, limits drive.Limits, counters *diag.Counters) (*Drive, error) {
	if err := opts.Validate(limits); err != nil {
		return nil, err
	}
	d := &Drive{opts: opts, limits: limits, wire: wire{
		conn: conn, baud: baud, crc: opts.CRC,
		bad: counters.Counter("bad_replies", "replies from the Tic are late or damaged (check its cable)"),
	}}
	if _, err := d.status(); err != nil {
		return nil, err
	}
	return d, nil
}

// Name identifies the kind of drive; the serial protocol tells no more.
func (d *Drive) Name() string { return "Pololu Tic" }

// Check reports stored settings with which the Tic would not stop, or would not
// stay stopped, when the host dies.
func (d *Drive) Check() (warnings []string, err error) { return nil, d.checkSettings() }

func (d *Drive) checkSettings() error {
	b, err := d.wire.read(cmdGetSetting, settingControlMode, settingTimeout+2-settingControlMode)
	if err != nil {
		return err
	}
	const remedy = " in the Tic Control Center"
	timeout := time.Duration(binary.LittleEndian.Uint16(b.data[settingTimeout-settingControlMode:])) * time.Millisecond
	switch {
	case b.data[0] != 0:
		return errors.New("the Tic does not take serial commands: choose the control mode Serial / I2C / USB" + remedy)
	case b.data[settingNoSafeStart-settingControlMode]&1 != 0:
		return errors.New("the Tic could restart by itself: clear \"Disable safe start\"" + remedy)
	case timeout == 0:
		return fmt.Errorf("the Tic's command timeout is off, so it would keep turning if the host died: set it to %v%s",
			d.limits.Watchdog, remedy)
	case timeout > d.limits.Watchdog:
		return fmt.Errorf("the Tic's command timeout of %v is longer than the watchdog parameter: set it to %v%s",
			timeout, d.limits.Watchdog, remedy)
	}
	b, err = d.wire.read(cmdGetSetting, settingSoftErrorResponse, 1)
	if err != nil {
		return err
	}
	if b.data[0] != haltAndHold && b.data[0] != decelerateToHold {
		return errors.New("the Tic would not brake if the host died: choose the soft error response \"Decelerate to hold\"" + remedy)
	}
	return nil
}

// Enable sets the limits, which a Tic forgets with its power, and leaves safe start.
func (d *Drive) Enable() (warnings []string, err error) {
	if err := d.checkSettings(); err != nil {
		return nil, err
	}
	if err := d.setUp(); err != nil {
		return nil, err
	}
	d.feeding = true
	return nil, d.energize()
}

func (d *Drive) setUp() error {
	ramp := func(rpmPerSecond float64) int32 {
		return int32(min(max(math.Round(d.opts.perSecond(rpmPerSecond)*accelUnits), minAccel), math.MaxInt32))
	}
	stepMode := stepModes[d.opts.Microsteps]
	limits := [3]int32{d.speed(d.limits.MaxRPM), ramp(d.limits.StopDeceleration), ramp(d.limits.Acceleration)}
	setup := [][]byte{
		command32(cmdTargetVelocity, 0),
		{cmdStepMode, stepMode},
		command32(cmdStartingSpeed, 0),
		command32(cmdMaxSpeed, limits[0]),
		command32(cmdMaxAcceleration, limits[2]),
		command32(cmdMaxDeceleration, limits[1]),
	}
	if d.opts.CurrentCode >= 0 {
		setup = append(setup, []byte{cmdCurrentLimit, byte(d.opts.CurrentCode)})
	}
	d.target = 0
	if err := d.wire.send(setup...); err != nil {
		return err
	}
	// A model without this step mode keeps a coarser one, and would turn too fast.
	b, err := d.wire.read(cmdGetVariable, varStepMode, 1)
	if err != nil {
		return err
	}
	if b.data[0] != stepMode {
		return fmt.Errorf("this Tic has no 1/%d step mode: lower tic.microsteps", d.opts.Microsteps)
	}
	// No command is confirmed, and without its deceleration a Tic takes many seconds to stop.
	b, err = d.wire.read(cmdGetVariable, varLimits, 4*len(limits))
	if err != nil {
		return err
	}
	for i, limit := range limits {
		if int32(binary.LittleEndian.Uint32(b.data[4*i:])) != limit {
			return errors.New("the Tic has not taken its speed and ramp limits (check its cable)")
		}
	}
	return nil
}

func (d *Drive) energize() error {
	for deadline := time.Now().Add(time.Second); ; time.Sleep(20 * time.Millisecond) {
		if err := d.wire.send([]byte{cmdClearDriverError}, []byte{cmdEnergize}, []byte{cmdExitSafeStart}); err != nil {
			return err
		}
		report, err := d.status()
		if err != nil || report.Enabled {
			return err
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("the Tic does not start: %s", report.Reason)
		}
	}
}

func (d *Drive) speed(rpm float64) int32 {
	return int32(math.Round(d.opts.perSecond(rpm) * speedUnits))
}

// SetSpeed ramps to a signed speed.
func (d *Drive) SetSpeed(rpm float64) error {
	d.target = d.speed(rpm)
	return d.wire.send(command32(cmdTargetVelocity, d.target))
}

func (d *Drive) status() (drive.Report, error) {
	b, err := d.wire.read(cmdGetVariable, varState, 4)
	if err != nil {
		return drive.Report{}, err
	}
	state, bits := b.data[0], binary.LittleEndian.Uint16(b.data[2:])
	if state > stateNormal || state%2 != 0 {
		return drive.Report{}, errBadReply
	}
	var reasons []string
	for bit, name := range errorNames {
		if bits>>bit&1 != 0 {
			reasons = append(reasons, name)
		}
	}
	return drive.Report{
		Enabled: state == stateNormal, Powered: bits&deenergized == 0, Faulted: bits&hardErrors != 0, Reason: strings.Join(reasons, ", "),
	}, nil
}

// Resolution returns the step between two speeds.
func (d *Drive) Resolution() float64 { return 1 / (speedUnits * d.opts.perSecond(1)) }

// Poll feeds the watchdog, which reads do not, and reads the state. It feeds it
// the target and not a keep-alive, so that a Tic that has missed a stop either
// gets it now or times out.
func (d *Drive) Poll() (drive.Report, error) {
	if d.feeding {
		if err := d.wire.send(command32(cmdTargetVelocity, d.target)); err != nil {
			return drive.Report{}, err
		}
	}
	report, err := d.status()
	if err != nil {
		return report, err
	}
	b, err := d.wire.read(cmdGetVariable, varVelocity, 4)
	if err != nil {
		return report, err
	}
	units := int32(binary.LittleEndian.Uint32(b.data))
	report.RPM, report.AtTarget = float64(units)/speedUnits/d.opts.perSecond(1), units == d.target
	report.AtRest = units == 0 // exactly: a stray status reply reads as a crawl
	return report, nil
}

// Position reads the count of microsteps.
func (d *Drive) Position() (counter.Sample, error) {
	b, err := d.wire.read(cmdGetVariable, varPosition, 4)
	if err != nil {
		return counter.Sample{}, err
	}
	return counter.Sample{Count: int64(int32(binary.LittleEndian.Uint32(b.data))), Earliest: b.earliest, Latest: b.latest}, nil
}

// Scale describes Position.
func (d *Drive) Scale() counter.Scale {
	return counter.Scale{PerTurn: int64(d.opts.StepsPerTurn * d.opts.Microsteps), Modulus: 1 << 32}
}

// QuickStop brakes and latches safe start.
func (d *Drive) QuickStop() error {
	d.target, d.feeding = 0, false
	return d.wire.send(command32(cmdTargetVelocity, 0), []byte{cmdEnterSafeStart})
}

// Disable takes the power off.
func (d *Drive) Disable() error {
	d.feeding = false
	return d.wire.send([]byte{cmdEnterSafeStart}, []byte{cmdDeenergize})
}

// Close releases the port.
func (d *Drive) Close() error { return d.wire.conn.Close() }
