package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/sensor"
	"rosar/internal/tool/tune"
)

func init() { commands = append(commands, newTuneCommand) }

type tuneCommand struct {
	input               inputFlags
	settings            settingsFlags
	out, by             string
	skip, turns, choose int
}

func newTuneCommand() *cobra.Command {
	var c tuneCommand
	cmd := &cobra.Command{
		Use:   "tune INPUT --out DIR",
		Short: "Compare imager settings on a recording",
		Long: fmt.Sprintf(`Image a few turns of a bag or a raw capture with every combination of some
settings, at most %d. DIR gets sheet.png, which shows them all, table.csv, and
params.yaml, which gives the best or the chosen one to the imager node.

Each --set NAME=A,B,C adds an axis to the grid, and --set NAME=VALUE holds for all
trials. Without an axis, the grid is over method, detect.false_alarm_rate and
detect.sidelobe_margin.`, tune.MaxTrials),
		Example: `  rosar tune my_bag --out tuning
  rosar tune my_bag --out tuning --set window=hann,hamming,blackman --set average=1,3 --choose 5`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args) },
	}
	c.input.register(cmd)
	c.settings.register(cmd)
	flags := cmd.Flags()
	flags.Lookup("set").Usage = "a parameter of the imager node and the values to try, as `NAME=A,B,C` (repeatable)"
	flags.StringVar(&c.out, "out", "", "`DIR` to write into")
	flags.IntVar(&c.skip, "skip", 0, "pass over the first `N` turns")
	flags.IntVar(&c.turns, "turns", 3, fmt.Sprintf("measure over `N` turns, at most %d", tune.MaxTurns))
	flags.StringVar(&c.by, "by", "", "`CRITERION` of the best: steadiness or entropy (default: steadiness where it applies)")
	flags.IntVar(&c.choose, "choose", 0, "write the parameters of trial `N` instead of the best")
	return cmd
}

func (c *tuneCommand) run(cmd *cobra.Command, paths []string) error {
	switch info, err := os.Stat(c.out); {
	case c.out == "" || err == nil && !info.IsDir():
		return errors.New("give a folder for the results with --out DIR")
	case !slices.Contains([]tune.Criterion{"", tune.BySteadiness, tune.ByEntropy}, tune.Criterion(c.by)):
		return fmt.Errorf("--by %s is neither %s nor %s", c.by, tune.BySteadiness, tune.ByEntropy)
	case c.input.radius.auto:
		return errors.New("--radius auto is for rosar image; run rosar calibrate and give its file with --params-file")
	}
	axes, err := c.takeAxes(cmd)
	if err != nil {
		return fmt.Errorf("--set: %w", err)
	}
	base, err := c.settings.resolve(cmd)
	if err != nil {
		return err
	}
	// A first grid finds mistakes before the recording is read.
	grid, err := tune.NewGrid(base, axes)
	if err != nil {
		return fmt.Errorf("--set: %w", err)
	}
	if cmd.Flags().Changed("choose") && (c.choose < 1 || c.choose > len(grid.Trials)) {
		return fmt.Errorf("--choose %d is not one of the trials 1 to %d", c.choose, len(grid.Trials))
	}
	excerpt, err := c.load(cmd, paths)
	if err != nil {
		return err
	}
	c.calibrate(&base, excerpt.Setup, axes)
	if grid, err = tune.NewGrid(base, axes); err != nil {
		return fmt.Errorf("--set: %w", err)
	}
	cmd.PrintErrf("running %d trials on %d turn(s)\n", len(grid.Trials), excerpt.Turns)
	sheet, err := grid.Run(cmd.Context(), excerpt, func(text string) { c.input.warn(cmd, text) })
	if err != nil {
		return err
	}
	return c.write(cmd, paths[0], grid, sheet)
}

// takeAxes removes the assignments that have several values, and returns them.
func (c *tuneCommand) takeAxes(cmd *cobra.Command) ([]tune.Axis, error) {
	var axes []tune.Axis
	var single, held []string
	for _, name := range settingsShorthands {
		if cmd.Flags().Changed(strings.ReplaceAll(name, "_", "-")) {
			held = append(held, name)
		}
	}
	for _, assignment := range c.settings.assignments {
		axis, err := tune.ParseAxis(assignment)
		if err != nil {
			return nil, err
		}
		if len(axis.Values) > 1 {
			axes = append(axes, axis)
		} else {
			single, held = append(single, assignment), append(held, axis.Name)
		}
	}
	c.settings.assignments = single
	isHeld := func(a tune.Axis) bool { return slices.Contains(held, a.Name) }
	if i := slices.IndexFunc(axes, isHeld); i >= 0 {
		return nil, fmt.Errorf("%s has both a list of values and a single one", axes[i].Name)
	}
	if len(axes) == 0 {
		axes = slices.DeleteFunc(tune.DefaultGrid(), isHeld)
		if len(axes) == 0 {
			return nil, errors.New("nothing is left to vary; give a parameter several values, as in average=1,3")
		}
	}
	return axes, nil
}

func (c *tuneCommand) load(cmd *cobra.Command, paths []string) (*tune.Excerpt, error) {
	src, err := c.input.open(cmd, paths...)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	return tune.Load(cmd.Context(), src, c.skip, c.turns)
}

// calibrate starts the calibration from the recording's, if a flag or an axis
// changes a part of it: a calibration applies whole or not at all.
func (c *tuneCommand) calibrate(base *pipeline.Settings, setup sensor.Setup, axes []tune.Axis) {
	radius, cal := c.input.radius.metres, &base.Calibration
	if cal.Radius == 0 && (radius != 0 || *cal != (sensor.Calibration{}) || slices.ContainsFunc(axes, tune.Axis.IsCalibration)) {
		*cal = sensor.Calibration{
			Radius: setup.Rig.Radius, RangeBias: cmp.Or(cal.RangeBias, setup.Rig.RangeBias), Angle: cmp.Or(cal.Angle, setup.Angle),
		}
	}
	cal.Radius = cmp.Or(radius, cal.Radius)
}

func (c *tuneCommand) write(cmd *cobra.Command, input string, grid *tune.Grid, sheet *tune.Sheet) error {
	by := cmp.Or(tune.Criterion(c.by), grid.Criterion())
	if by == tune.BySteadiness && !grid.Steady() && c.choose == 0 {
		by = tune.ByEntropy
		c.input.warn(cmd, "steadiness needs two turns with the rover parked, so entropy decides; it cannot tell detection settings apart")
	}
	chosen, why := grid.Best(by), "the best by "+string(by)
	if c.choose != 0 {
		chosen, why = grid.Trials[c.choose-1], "as chosen"
	}
	if !chosen.Settings.RealTime() {
		c.input.warn(cmd, "the imager node cannot keep up with these settings; they are for offline use")
	}
	picture, params := filepath.Join(c.out, "sheet.png"), filepath.Join(c.out, "params.yaml")
	title := fmt.Sprintf("%s: trial %d is marked, %s.", filepath.Base(input), chosen.Number, why)
	if err := errors.Join(
		atomicfile.Write(picture, func(w io.Writer) error { return sheet.WritePNG(w, title, chosen) }),
		atomicfile.Write(filepath.Join(c.out, "table.csv"), grid.WriteCSV),
		grid.SaveParameters(params, chosen),
	); err != nil {
		return err
	}
	out := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, row := range grid.Table() {
		fmt.Fprintln(out, strings.Join(row, "\t"))
	}
	fmt.Fprintf(out, "\n%s holds trial %d, %s: %s\nLook at %s. To take another trial, run again with --choose N.\n",
		params, chosen.Number, why, grid.Label(chosen), picture)
	return out.Flush()
}
