package rig

import (
	"errors"
	"io"
	"path/filepath"

	"rosar/internal/device/radar/dca1000"
	"rosar/internal/param"
	"rosar/internal/param/paramfile"
	"rosar/internal/recording/atomicfile"
	"rosar/internal/sar/pose"
)

// writeParams writes the parameter file that leads each node to its device, and
// tells the imager the mount. For
// a capture it also holds the chirp, the arm and the speed that suit it.
func writeParams(opts Options, network dca1000.Network) error {
	in := func(name string) *string { return new(filepath.Join(opts.Dir, name)) }
	var radar, motor, encoder, imager param.Set
	radar.String(in(cliPort), "cli_port", "")
	radar.String(in(dataPort), "data_port", "")
	radar.String(&network.CardAddress, "card.address", "")
	radar.Int(&network.CardCommandPort, "card.command_port", "")
	radar.String(&network.HostAddress, "host.address", "")
	radar.Int(&network.HostCommandPort, "host.command_port", "")
	radar.Int(&network.HostDataPort, "host.data_port", "")

	motor.String(&opts.Drive, "driver", "")
	motor.String(in(motorPort), "port", "")
	if opts.Encoder == NoEncoder {
		opts.Encoder = "motor"
	}
	encoder.String(&opts.Encoder, "driver", "")
	encoder.String(in(encoderPort), "port", "")

	var mount pose.Pose
	if c := opts.Capture; c != nil {
		if err := atomicfile.WriteBytes(*in(configFile), []byte(c.config.Text())); err != nil {
			return err
		}
		radar.String(in(configFile), "config", "")
		radar.Float(&c.rig.Radius, "arm_radius", "")
		radar.Float(&c.rig.Beam.FlatWidth, "beam_width", "")
		motor.Float(new(c.rpm()), "rpm", "")
	} else {
		mount = opts.Scene.Rover.Mount
	}
	imager.Float(&mount.X, "mount.x", "")
	imager.Float(&mount.Y, "mount.y", "")
	imager.Float(&mount.Yaw, "mount.yaw", "")
	return atomicfile.Write(*in(ParamsFile), func(w io.Writer) error {
		return errors.Join(paramfile.Write(&radar, w, "/**/radar_driver"), paramfile.Write(&motor, w, "/**/motor_ctrl"),
			paramfile.Write(&encoder, w, "/**/encoder"), paramfile.Write(&imager, w, "/**/imager"))
	})
}
