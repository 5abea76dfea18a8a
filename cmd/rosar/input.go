package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"rosar/internal/recording/source"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
)

// inputFlags are the flags of every command that reads a recording.
type inputFlags struct {
	options  source.Options
	radius   inputRadius
	beamDeg  float64
	warnings warningLog
}

func (in *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&in.options.Config, "cfg", "",
		"`FILE` with the radar's settings: a .cfg, or mmWave Studio's log, JSON or Lua (default: the one beside the capture)")
	flags.StringVar(&in.options.Order, "iq", "", "word `ORDER` of a raw capture: iiqq, qqii, qiqi or iqiq (default: from the .cfg)")
	flags.IntVar(&in.options.Lanes, "lanes", 0, "a raw capture has `N` lanes: 4 on an xWR1243 or 1443, else 2 (default: from the data)")
	flags.StringVar(&in.options.Angles, "angles", "", "CSV `FILE` with a column angle_deg or angle_rad, by chirp, frame, file or time")
	flags.StringVar(&in.options.Sweep, "sweep", "", "instead of --angles: evenly spaced degrees `FIRST:LAST`, both ends included")
	flags.Var(&in.radius, "radius", "arm length in `METRES`, or auto:GUESS to refine a guess from the data (default: the bag's, or 0.145)")
	flags.Float64Var(&in.beamDeg, "beam", 0, "use a flat beam of this full width in `DEGREES` instead of the cosine")
	flags.BoolVar(&in.options.UpsideDown, "upside-down", false, "the board's antennas were at the bottom, as radar_driver's upside_down")
	flags.StringVar(&in.options.Namespace, "namespace", "", "`NAMESPACE` of the rig to read, in a bag that holds several")
	flags.StringVar(&in.options.Odometry, "odom", "", "odometry `TOPIC` in a bag, or none (default: the rig's odom)")
}

// open opens a recording. With --radius auto:GUESS the source has the guess.
func (in *inputFlags) open(cmd *cobra.Command, paths ...string) (stream.Source, error) {
	if cmd.Flags().Changed("beam") && !(in.beamDeg > 0 && in.beamDeg <= 180) {
		return nil, fmt.Errorf("--beam %g is not a width above 0 and up to 180 degrees", in.beamDeg)
	}
	options := in.options
	options.Radius, options.BeamWidth = in.radius.metres, min(in.beamDeg*math.Pi/180, math.Pi)
	options.Warn = func(warning string) { in.warn(cmd, warning) }
	return source.OpenAll(paths, options)
}

// warn prints a warning, unless it has been printed before, and keeps it for the report.
func (in *inputFlags) warn(cmd *cobra.Command, warning string) { in.warnings.add(cmd, warning) }

// inputRadius is the value of --radius.
type inputRadius struct {
	metres float64 // 0 if the flag was not given
	auto   bool    // metres is only a guess
}

func (r *inputRadius) Set(text string) error {
	number, auto := strings.CutPrefix(text, "auto:")
	metres, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return errors.New("give metres, such as 0.145, or a guess to refine, such as auto:0.145")
	}
	if !(metres >= sensor.MinRadius && metres <= sensor.MaxRadius) {
		return fmt.Errorf("an arm is %g to %g long; give it in metres", sensor.MinRadius, sensor.MaxRadius)
	}
	*r = inputRadius{metres, auto}
	return nil
}

func (r *inputRadius) String() string {
	switch {
	case r.metres == 0:
		return ""
	case r.auto:
		return fmt.Sprint("auto:", r.metres)
	}
	return fmt.Sprint(r.metres)
}

func (r *inputRadius) Type() string { return "radius" }
