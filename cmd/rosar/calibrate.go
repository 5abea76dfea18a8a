package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/recording/calfile"
	"rosar/internal/sar/calibrate"
	"rosar/internal/tool/chart"
)

func init() { commands = append(commands, newCalibrateCommand) }

type calibrateCommand struct {
	input      inputFlags
	options    calibrate.Options
	bearingDeg float64
	out        string
	turns      int
	json       bool
}

func newCalibrateCommand() *cobra.Command {
	var c calibrateCommand
	cmd := &cobra.Command{
		Use:   "calibrate INPUT",
		Short: "Estimate arm length, encoder errors and range bias from a recording",
		Long: `Estimate the arm's length, the encoder's time offset and eccentricity, and the
range bias, from how well a parked recording focuses.

INPUT is a bag or a raw capture, as for rosar image. Any scene with a few posts,
legs or corners will do. The time offset needs a change of speed, and the range
bias needs --distance. A value that the data cannot decide is left as it was.

The result is a ROS parameter file, for calibration:=FILE at launch or
--params-file, with a picture of before and after beside it.`,
		Example: `  rosar calibrate my_bag --distance 2.50 --out my_rig.yaml
  rosar calibrate adc_data.bin --cfg radar.cfg --sweep 0:180 --radius 0.20`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return fmt.Errorf("give one recording to calibrate from, not %d (see rosar calibrate --help)", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args) },
	}
	c.input.register(cmd)
	flags := cmd.Flags()
	flags.Lookup("radius").Usage = "arm length in `METRES` to start from (default: the bag's, or 0.145)"
	flags.StringVar(&c.out, "out", "calibration.yaml", "`PATH` of the .yaml file to write, or of a folder for it")
	flags.Float64Var(&c.options.Distance, "distance", 0, "`METRES` from the axis to a small, strong reflector, for the range bias")
	flags.Float64Var(&c.bearingDeg, "bearing", 0, "that reflector's bearing to within 10 `DEGREES`, if others are as far away")
	flags.IntVar(&c.turns, "turns", calibrate.DefaultTurns, "look through at most `N` turns for a change of speed")
	flags.BoolVar(&c.json, "json", false, "print the result as JSON, in metres, seconds and radians")
	return cmd
}

func (c *calibrateCommand) check(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	switch {
	case given("distance") && !(c.options.Distance > 0 && c.options.Distance < 1000):
		return fmt.Errorf("--distance %g is not a distance in metres, above 0 and below 1000", c.options.Distance)
	case given("bearing") && !given("distance"):
		return errors.New("--bearing says which reflector --distance is to; give both")
	case !(math.Abs(c.bearingDeg) <= 360):
		return fmt.Errorf("--bearing %g is outside -360 to 360 degrees", c.bearingDeg)
	case c.turns < 1:
		return errors.New("--turns must be 1 or more")
	case c.out == "":
		return errors.New("--out is empty; give a .yaml file or a folder")
	}
	if given("bearing") {
		c.options.Bearing = new(c.bearingDeg * math.Pi / 180)
	}
	if ext := strings.ToLower(filepath.Ext(c.out)); ext != ".yaml" && ext != ".yml" {
		c.out = filepath.Join(c.out, "calibration.yaml")
	}
	return calfile.CheckReplaceable(c.out)
}

func (c *calibrateCommand) run(cmd *cobra.Command, paths []string) error {
	if err := c.check(cmd); err != nil {
		return err
	}
	src, err := c.input.open(cmd, paths...)
	if err != nil {
		return err
	}
	defer src.Close()
	rec, err := calibrate.Read(cmd.Context(), src, c.turns)
	if err != nil {
		return err
	}
	result, err := calibrate.Fit(cmd.Context(), rec, c.options)
	if err != nil {
		return err
	}
	if !result.Radius.Decided {
		return fmt.Errorf("the data cannot decide the arm length, so nothing was written: %s", result.Radius.Note)
	}
	focus, err := calibrate.Compare(cmd.Context(), rec, result)
	if err != nil {
		return err
	}
	picture := strings.TrimSuffix(c.out, filepath.Ext(c.out)) + ".png"
	if err := calfile.Save(c.out, result); err != nil {
		return err
	}
	if err := atomicfile.Write(picture, func(w io.Writer) error { return png.Encode(w, chart.Focus(focus)) }); err != nil {
		return err
	}
	if c.json {
		out := json.NewEncoder(cmd.OutOrStdout())
		out.SetIndent("", "  ")
		return out.Encode(calibrateReport{result, focus})
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\n\n%s\n%s\nWrote %s and %s.\n", rec, result.Summary(), focus.Summary(), c.out, picture)
	return err
}

// calibrateReport is what --json prints.
type calibrateReport struct {
	*calibrate.Result
	Focus *calibrate.Comparison `json:"focus"`
}
