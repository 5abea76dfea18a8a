package radar

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/dca1000"
	"rosar/internal/param"
	"rosar/internal/sar/sensor"
)

// Options are the driver's settings. [Options.Declare] describes each.
type Options struct {
	CLIPort, DataPort string
	Config            string
	Network           dca1000.Network

	ArmRadius   float64
	BeamWidth   float64
	UpsideDown  bool
	Calibration sensor.Calibration

	BlockPeriod    time.Duration
	AngleTimeout   time.Duration
	CommandTimeout time.Duration

	// Now, if set, replaces time.Now as the wall clock behind the stamps.
	Now func() time.Time
}

// DefaultOptions returns the settings for the shipped udev rule and a capture
// card as it is sold.
func DefaultOptions() Options {
	return Options{
		CLIPort: "/dev/rosar/radar_cli", DataPort: "/dev/rosar/radar_data",
		Config: cfg.Default, Network: dca1000.FactoryNetwork(), ArmRadius: cfg.DefaultRadius,
		BlockPeriod: 30 * time.Millisecond, AngleTimeout: time.Second, CommandTimeout: 10 * time.Second,
	}
}

// Declare declares the options as parameters, with their present values as the
// defaults.
func (o *Options) Declare(set *param.Set) {
	port := param.Range(1, math.MaxUint16)
	set.String(&o.CLIPort, "cli_port", "The radar's serial command port.")
	set.String(&o.DataPort, "data_port", "The radar's serial data port. Used only by a configuration without a capture card.")
	set.String(&o.Config, "config", "A TI .cfg file, or a shipped one by name: dca1000, dca1000-4rx or serial.")
	set.String(&o.Network.CardAddress, "card.address", "The DCA1000's IPv4 address.")
	set.Int(&o.Network.CardCommandPort, "card.command_port", "The UDP port on which the DCA1000 takes commands.", port)
	set.String(&o.Network.HostAddress, "host.address", "This host's IPv4 address, to which the DCA1000 sends.")
	set.Int(&o.Network.HostCommandPort, "host.command_port", "The UDP port to which the DCA1000 sends replies.", port)
	set.Int(&o.Network.HostDataPort, "host.data_port", "The UDP port to which the DCA1000 sends samples.", port)
	set.Float(&o.ArmRadius, "arm_radius",
		"Distance from the axis to the middle of the antennas in use, m. calibration.arm_radius replaces it when set.",
		param.Range(sensor.MinRadius, sensor.MaxRadius))
	set.Float(&o.BeamWidth, "beam_width", "Full width of a flat antenna beam, rad; 0 for a cosine beam.", param.Range(0, math.Pi))
	set.Bool(&o.UpsideDown, "upside_down", "The board hangs with its antennas at the bottom. It matters only with several channels.")
	set.Duration(&o.BlockPeriod, "block_period", "Time covered by one message of chirps, s. A message also ends where a turn does.",
		param.Range(0.002, 0.2))
	set.Duration(&o.AngleTimeout, "angle_timeout", "How long a chirp waits for the encoder before it is published without an angle, s.",
		param.Range(0.01, 5))
	set.Duration(&o.CommandTimeout, "command_timeout", "How long the firmware may take over one command before it counts as hung, s.",
		param.Range(0.5, 60))
	param.Calibration(set, &o.Calibration)
}

// board returns the platform as it is connected. An XDS110, unlike a CP2105, is a
// ttyACM. A port that is not plugged in yet is judged once it is.
func (o Options) board(p cfg.Platform) cfg.Platform {
	if device, err := filepath.EvalSymlinks(o.DataPort); err != nil || strings.HasPrefix(filepath.Base(device), "ttyACM") {
		return p.OnCarrier()
	}
	return p
}

// Load reads the configuration, refuses it if it would not work on the chip that
// it is written for, and returns it with the setup that the driver publishes.
func (o Options) Load() (*cfg.Config, sensor.Setup, error) {
	config, err := cfg.Open(o.Config)
	if err != nil {
		return nil, sensor.Setup{}, err
	}
	if err := config.CheckFor(o.board(config.Platform())).Err(); err != nil {
		return nil, sensor.Setup{}, fmt.Errorf("%s cannot be used: %w", config.Name, err)
	}
	setup, err := config.StreamSetup(o.ArmRadius)
	if err != nil {
		return nil, setup, err
	}
	setup = setup.Calibrated(o.Calibration)
	setup.Rig.Beam.FlatWidth = o.BeamWidth
	if o.UpsideDown {
		for i, c := range setup.Rig.Channels {
			setup.Rig.Channels[i].Left, setup.Rig.Channels[i].Up = -c.Left, -c.Up
		}
	}
	return config, setup, setup.Validate()
}
