package encoder

import (
	"errors"
	"fmt"

	"rosar/internal/link/can"
	"rosar/internal/param"
)

// The drivers.
const (
	CiA406    = "cia406"
	Arduino   = "arduino"
	AMT21     = "amt21"
	TimedLine = "timed_line"
	Motor     = "motor" // no encoder: see [Relay]
)

// usualBauds are the rates that the devices have when new.
var usualBauds = map[string]int{CiA406: 115200, Arduino: 57600, AMT21: 2_000_000, TimedLine: 115200}

// Options describe an encoder and how it is mounted. Declare explains each.
type Options struct {
	Driver, Port string
	Baud         int
	Rate         float64

	GearRatio float64
	Reverse   bool
	Zero      float64

	CountsPerTurn, CounterBits int

	Bitrate, Node, TPDO int
	Channel             string
	Address             int
}

// DefaultOptions returns the settings for a CiA 406 encoder on the plate's axis.
func DefaultOptions() Options {
	return Options{
		Driver: CiA406, Port: "can0", Rate: 200, GearRatio: 1, CountsPerTurn: 8192, CounterBits: 32,
		Bitrate: 500_000, Node: 32, TPDO: 2, Channel: "left", Address: 0x54,
	}
}

// Declare binds the options to parameters.
func (o *Options) Declare(set *param.Set) {
	set.String(&o.Driver, "driver", "Kind of encoder. With motor there is none, and angles come from the motor's step count.",
		param.OneOf(CiA406, Arduino, AMT21, TimedLine, Motor))
	set.String(&o.Port, "port", "Path of a serial port, or for cia406 also the name of a SocketCAN interface.")
	set.Int(&o.Baud, "baud",
		"Rate of the serial port, bit/s. 0 means 115200, but 57600 for arduino and 2000000 for amt21.", param.Range(0, 12e6))
	set.Float(&o.Rate, "rate", "Samples a second, Hz. A timed_line device sets its own.", param.Range(20, 1000))
	set.Float(&o.GearRatio, "gear_ratio", "Turns of the encoder's shaft for one turn of the plate.", param.Range(0.01, 1000))
	set.Bool(&o.Reverse, "reverse", "Set if the count falls while the plate turns counter-clockwise, seen from above.")
	set.Float(&o.Zero, "zero", "Angle that is read, with this at 0, while the arm points along +x, rad.", param.Range(-6.2832, 6.2832))
	set.Int(&o.CountsPerTurn, "counts_per_turn",
		"Counts in a turn of the encoder's shaft, for arduino and timed_line: four for each line of a quadrature disc.", param.Range(4, 1<<30))
	set.Int(&o.CounterBits, "counter_bits", "Width at which the count wraps, for arduino and timed_line, bits.", param.Range(8, 32))
	set.Int(&o.Bitrate, "can.bitrate",
		"Rate of the CAN bus behind an SLCAN adapter, bit/s. A SocketCAN interface's is set with ip link.", param.Range(10e3, 1e6))
	set.Int(&o.Node, "can.node_id", "The encoder's CANopen node ID.", param.Range(1, 127))
	set.Int(&o.TPDO, "cia406.tpdo", "Transmit PDO that is set up to answer SYNC with the position.", param.Range(1, 4))
	set.String(&o.Channel, "arduino.channel", "Which of the firmware's two counters has the plate's encoder.", param.OneOf("left", "right"))
	set.Int(&o.Address, "amt21.address", "The encoder's RS-485 address, a multiple of 4. A new one has 84 (0x54).", param.Range(0, 252))
}

// Validate reports the first setting that cannot work.
func (o Options) Validate() error {
	if err := param.Check(o.Declare); err != nil {
		return err
	}
	switch {
	case o.Driver == Motor:
		return nil
	case o.Port == "":
		return errors.New("port is empty: give the encoder's serial port or CAN interface")
	case o.Address%4 != 0:
		return fmt.Errorf("amt21.address %d is not a multiple of 4: the others are commands, which can move the zero", o.Address)
	}
	return can.CheckBitrate(o.Bitrate)
}

func (o Options) baud() int {
	if o.Baud == 0 {
		return usualBauds[o.Driver]
	}
	return o.Baud
}
