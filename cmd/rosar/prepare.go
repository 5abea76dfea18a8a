package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"rosar/internal/sar/calibrate"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/stream"
)

// prepareRun opens a recording and resolves the settings, for a command that writes into the folder out.
func prepareRun(cmd *cobra.Command, in *inputFlags, flags *settingsFlags, out string, paths []string) (
	stream.Source, pipeline.Settings, error) {
	if info, err := os.Stat(out); err == nil && !info.IsDir() {
		return nil, pipeline.Settings{}, fmt.Errorf("--out %s is a file; give a folder", out)
	}
	settings, err := flags.resolve(cmd)
	if err == nil && in.radius.auto {
		err = in.refineRadius(cmd, paths)
	}
	if err != nil {
		return nil, settings, err
	}
	if in.radius.metres != 0 && settings.Calibration.Radius != 0 {
		settings.Calibration.Radius = in.radius.metres
	}
	src, err := in.open(cmd, paths...)
	return src, settings, err
}

// refineRadius replaces the guess in --radius by the arm that focuses best.
func (in *inputFlags) refineRadius(cmd *cobra.Command, paths []string) error {
	src, err := in.open(cmd, paths...)
	if err != nil {
		return err
	}
	defer src.Close()
	arm, err := calibrate.Radius(cmd.Context(), src)
	if err != nil {
		return err
	}
	if arm.Note != "" {
		in.warn(cmd, "arm length: "+arm.Note)
	}
	if arm.Decided {
		fmt.Fprintf(cmd.OutOrStdout(), "arm length: %.5f ± %.5f m, from a guess of %g\n", arm.After, arm.Sigma, in.radius.metres)
	}
	in.radius.metres = arm.After
	return nil
}
