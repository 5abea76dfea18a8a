package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"rosar/internal/tool/doctor"
)

func init() { commands = append(commands, newDoctorCommand) }

func newDoctorCommand() *cobra.Command {
	var files, assignments []string
	var namespace string
	cmd := &cobra.Command{
		Use:   "doctor [radar] [motor] [encoder]",
		Short: "Probe each link to the hardware, and name the broken one and its remedy",
		Long: `Doctor probes the radar's ports, the capture card, the motor and the encoder, or only
the devices named, with the parameters that the nodes would use. Stop the nodes first.

It never moves the plate. The radar transmits for about a second.
It exits with 1 if a link is broken.`,
		Example:   "  rosar doctor --params-file config/rover.yaml\n  rosar doctor radar --set radar_driver:cli_port=/dev/ttyUSB0",
		ValidArgs: doctor.Devices(),
		Args:      cobra.OnlyValidArgs,
		RunE: func(cmd *cobra.Command, devices []string) error {
			settings, warnings, err := doctor.Load(files, assignments, namespace)
			if err != nil {
				return err
			}
			for _, warning := range warnings {
				cmd.PrintErrln("warning:", warning)
			}
			var broken []string
			for f := range doctor.Examine(cmd.Context(), settings, devices...) {
				fmt.Fprintf(cmd.OutOrStdout(), "%-8s %-20s %s\n", f.Verdict, f.Link, f.Detail)
				if f.Verdict == doctor.Broken {
					broken = append(broken, f.Link)
				}
			}
			if len(broken) > 0 {
				return fmt.Errorf("broken: %s", strings.Join(broken, ", "))
			}
			return cmd.Context().Err()
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&files, "params-file", nil, "ROS parameter `FILE`, as the nodes take it (repeatable)")
	flags.StringArrayVar(&assignments, "set", nil, "one parameter, as `NODE:NAME=VALUE` (repeatable)")
	flags.StringVar(&namespace, "namespace", "", "`NAMESPACE` of the rig, if the files describe several")
	return cmd
}
