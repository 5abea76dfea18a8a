package motor

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"rosar/internal/device/motor/cia402"
	"rosar/internal/device/motor/drive"
	"rosar/internal/device/motor/tic"
	"rosar/internal/link/can"
	"rosar/internal/link/serialport"
	"rosar/internal/param"
)

// The drivers.
const (
	CiA402 = "cia402"
	Tic    = "tic"
)

// Options describe a drive and how to run it. Speeds are the plate's. Declare
// explains each.
type Options struct {
	Driver, Port  string
	Baud, Bitrate int
	Dial          serialport.Dialer

	RPM, MaxRPM                    float64
	Acceleration, StopDeceleration float64
	Autostart                      bool

	GearRatio float64
	Reverse   bool

	Watchdog, EncoderTimeout time.Duration
	SpeedTolerance           float64

	CiA402 cia402.Options
	Tic    tic.Options
}

// DefaultOptions returns the settings for a CiA 402 drive on the plate's axis,
// which waits for a start command.
func DefaultOptions() Options {
	return Options{
		Driver: CiA402, Port: "can0", Bitrate: 500_000,
		RPM: 60, MaxRPM: 120, Acceleration: 30, StopDeceleration: 300, GearRatio: 1,
		Watchdog: 500 * time.Millisecond, EncoderTimeout: 5 * time.Second, SpeedTolerance: 0.2,
		CiA402: cia402.Options{Node: 1, Host: 126, CountsPerTurn: 3600},
		Tic:    tic.Options{StepsPerTurn: 200, Microsteps: 16, CurrentCode: -1},
	}
}

// Declare binds the options to parameters. Only rpm is live.
func (o *Options) Declare(set *param.Set) {
	set.String(&o.Driver, "driver", "Kind of drive: a CANopen CiA 402 drive, or a Pololu Tic on its serial pins.", param.OneOf(CiA402, Tic))
	set.String(&o.Port, "port", "Path of a serial port, or for cia402 also the name of a SocketCAN interface.")
	set.Int(&o.Baud, "baud", "Rate of the serial port, bit/s. 0 means 115200 for an SLCAN adapter and 9600 for a Tic.", param.Range(0, 12e6))
	set.Float(&o.RPM, "rpm",
		"Speed of the plate, RPM, positive counter-clockwise and at most max_rpm. Changing it never starts a stopped plate.",
		param.Range(-600, 600), param.Live())
	set.Float(&o.MaxRPM, "max_rpm", "Largest value of rpm that is accepted, either way, RPM.", param.Range(0.1, 600))
	set.Float(&o.Acceleration, "acceleration", "Ramp for starting, stopping and changing speed, RPM/s.", param.Range(0.1, 10e3))
	set.Float(&o.StopDeceleration, "stop_deceleration",
		"Ramp after a fault, on exit and when the watchdog expires, RPM/s. A Tic always slows down at this rate.", param.Range(1, 100e3))
	set.Bool(&o.Autostart, "autostart", "Start the plate once, without motor/start, if drive and encoder are ready within 30 s of launch.")
	set.Float(&o.GearRatio, "gear_ratio", "Turns of the motor for one turn of the plate.", param.Range(0.01, 1000))
	set.Bool(&o.Reverse, "reverse", "Set if the drive's positive direction turns the plate clockwise, seen from above.")
	set.Duration(&o.Watchdog, "watchdog",
		"Silence from this node after which the drive stops by itself, s. A Tic's stored command timeout must not exceed it.",
		param.Range(0.25, 10))
	set.Duration(&o.EncoderTimeout, "encoder_timeout",
		"Silence on encoder/angle after which the plate is stopped, s. With 0 it starts and runs without angles.", param.Range(0, 3600))
	set.Float(&o.SpeedTolerance, "speed_tolerance",
		"Fraction by which the encoder's speed may differ from the drive's, or that from its target, before a fault.", param.Range(0.05, 0.9))
	set.Int(&o.Bitrate, "can.bitrate",
		"Rate of the CAN bus behind an SLCAN adapter, bit/s. A SocketCAN interface's is set with ip link.", param.Range(10e3, 1e6))
	set.Int(&o.CiA402.Node, "can.node_id", "The drive's CANopen node ID.", param.Range(1, 127))
	set.Int(&o.CiA402.Host, "can.host_id",
		"Node ID of this node's heartbeat. No other device or rig on the bus may use it.", param.Range(1, 127))
	set.Float(&o.CiA402.VelocityScale, "cia402.velocity_scale",
		"The drive's speed units in one RPM of the motor. 0 asks the drive (object 0x60A9).", param.Range(0, 1e9))
	set.Float(&o.CiA402.AccelerationScale, "cia402.acceleration_scale",
		"The drive's acceleration units in one RPM/s of the motor. 0 means the same as for speed.", param.Range(0, 1e9))
	set.Int(&o.CiA402.CountsPerTurn, "cia402.counts_per_turn",
		"The drive's position units in a turn of the motor. It matters only without an encoder.", param.Range(4, 1<<30))
	set.String(&o.CiA402.Objects, "cia402.objects",
		"Objects to write before each start, as index, subindex, type and value: 0x2005 0 u32 3; 0x2003 0 u8 128.")
	set.Int(&o.Tic.StepsPerTurn, "tic.steps_per_turn", "Full steps in a turn of the motor.", param.Range(4, 10e3))
	set.Int(&o.Tic.Microsteps, "tic.microsteps", "Microsteps in a full step, a power of two.", param.Range(1, 256))
	set.Int(&o.Tic.CurrentCode, "tic.current_code",
		"Current limit, as the code in the Tic's manual for its model. -1 keeps the stored limit.", param.Range(-1, 127))
	set.Bool(&o.Tic.CRC, "tic.crc", "Set if the Tic has CRC enabled for both commands and responses.")
}

// Validate reports the first setting that cannot work.
func (o Options) Validate() error {
	if err := param.Check(o.Declare); err != nil {
		return err
	}
	if err := o.checkRPM(o.RPM); err != nil {
		return err
	}
	switch {
	case o.Port == "":
		return errors.New("port is empty: give the drive's serial port or CAN interface")
	case o.StopDeceleration < o.Acceleration:
		return fmt.Errorf("stop_deceleration %g is gentler than acceleration %g: raise it", o.StopDeceleration, o.Acceleration)
	case o.EncoderTimeout > 0 && o.EncoderTimeout < anglesFresh:
		return fmt.Errorf("encoder_timeout %v would trip on a busy host: give at least %v, or 0", o.EncoderTimeout, anglesFresh)
	case o.Driver == Tic:
		return o.Tic.Validate(o.limits())
	case o.CiA402.Host == o.CiA402.Node:
		return fmt.Errorf("can.host_id and can.node_id are both %d: give the host an unused ID", o.CiA402.Host)
	}
	_, err := cia402.ParseObjects(o.CiA402.Objects)
	return cmp.Or(err, can.CheckBitrate(o.Bitrate))
}

func (o Options) checkRPM(rpm float64) error {
	if !(math.Abs(rpm) <= o.MaxRPM) {
		return fmt.Errorf("rpm %g is beyond max_rpm, %g", rpm, o.MaxRPM)
	}
	return nil
}

// checkResolution refuses a speed that the drive's units would change by more than a plate ripples.
func checkResolution(rpm, resolution float64) error {
	const allowed = 0.02
	if miss := math.Remainder(rpm, resolution); resolution > 0 && math.Abs(miss) > allowed*math.Abs(rpm) {
		return fmt.Errorf(`the drive's unit of speed would turn rpm %g into %.4g: choose a multiple of %.4g, or a finer unit `+
			`(cia402.objects "0x60A9 0 u32 0xFFB44700" selects 0.1 RPM, if the drive has that object)`, rpm, rpm-miss, resolution)
	}
	return nil
}

// gear returns the motor's signed turns for one turn of the plate.
func (o Options) gear() float64 {
	if o.Reverse {
		return -o.GearRatio
	}
	return o.GearRatio
}

func (o Options) limits() drive.Limits {
	const restRPM = 0.1
	return drive.Limits{
		MaxRPM: o.MaxRPM * o.GearRatio, RestRPM: restRPM * o.GearRatio, Acceleration: o.Acceleration * o.GearRatio,
		StopDeceleration: o.StopDeceleration * o.GearRatio, Watchdog: o.Watchdog,
	}
}
