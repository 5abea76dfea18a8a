package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/pipeline"
)

// settingsFlags are the flags that choose the imager's parameters offline.
type settingsFlags struct {
	files       []string
	assignments []string
	warnings    warningLog
}

// settingsShorthands are the parameters that have a flag of their own.
var settingsShorthands = []string{"method", "window", "weights", "max_range", "threads", "nearest_bin"}

func (f *settingsFlags) register(cmd *cobra.Command) {
	defaults, flags := pipeline.DefaultSettings(), cmd.Flags()
	flags.String("method", string(defaults.Method), "`METHOD`: "+strings.Join(imaging.MethodNames(), ", "))
	flags.String("window", string(defaults.Window), "`WINDOW` along the chirp: "+strings.Join(imaging.WindowNames(), ", "))
	flags.String("weights", "", "weights `FILE`, or paper for the paper's (default: shipped or cached ones that fit the rig, else made now)")
	flags.Float64("max-range", 0, "how far to image, in `METRES` (default: as far as the chirp reaches)")
	flags.Int("threads", 0, "image on `N` cores (default: all)")
	flags.Bool("nearest-bin", false, "read the nearest range bin, as the paper does")
	flags.StringArrayVar(&f.files, "params-file", nil, "ROS parameter or calibration `FILE`, as the imager node takes it (repeatable)")
	flags.StringArrayVar(&f.assignments, "set", nil, "any parameter of the imager node, as `NAME=VALUE` (repeatable)")
}

// resolve returns the settings. Flags override files, and later files earlier ones.
func (f *settingsFlags) resolve(cmd *cobra.Command) (pipeline.Settings, error) {
	settings := pipeline.DefaultSettings()
	settings.Threads = 0
	var set param.Set
	settings.Declare(&set)
	new(pipeline.NodeSettings).Declare(&set)
	for _, path := range f.files {
		warnings, err := paramfile.Load(&set, path, "imager")
		if err != nil {
			return settings, err
		}
		for _, warning := range warnings {
			f.warnings.add(cmd, warning)
		}
	}
	for _, assignment := range f.assignments {
		if err := paramfile.Assign(&set, assignment); err != nil {
			if strings.HasPrefix(assignment, "upside_down") {
				return settings, fmt.Errorf("--set: %w; for radar_driver's upside_down, use --upside-down", err)
			}
			return settings, fmt.Errorf("--set: %w", err)
		}
	}
	for _, name := range settingsShorthands {
		flag := cmd.Flag(strings.ReplaceAll(name, "_", "-"))
		if !flag.Changed {
			continue
		}
		var err error
		if text := flag.Value.String(); flag.Value.Type() == "string" {
			err = set.Set(name, param.Value{Type: param.TypeString, Text: text})
		} else {
			err = paramfile.SetText(&set, name, text)
		}
		if err != nil {
			return settings, fmt.Errorf("--%s: %w", flag.Name, err)
		}
	}
	return settings, settings.Validate()
}
