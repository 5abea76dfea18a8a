package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/bag"
	"rosar/internal/sim/scene"
	"rosar/internal/tool/simulate"
)

func init() { commands = append(commands, newSimulateCommand) }

type simulateFlags struct {
	out, config string
	world       sceneFlags
	options     simulate.Options
	bag         simulate.BagOptions
}

func newSimulateCommand() *cobra.Command {
	var f simulateFlags
	cmd := &cobra.Command{
		Use:   "simulate [SCENE] --out PATH",
		Short: "Write a simulated scene as a bag or a raw capture",
		Long: `Write what the rig would record in a scene: a scene file, a nav2 map.yaml,
random:SEED, or one of ` + strings.Join(scene.Shipped(), ", ") + `. The default is room.

A PATH ending in .bin becomes a raw capture, with a .cfg and a .csv of angles
beside it. Any other becomes a bag folder. Nothing is overwritten.`,
		Example: `  rosar simulate room --out room_bag --turns 5
  rosar simulate lab --out lab.bin
  rosar simulate --out off_bag --stated-radius 0.135 --time-offset 0.005 --final-rpm 40 --turns 6`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, append(args, "room")[0]) },
	}
	flags, truth := cmd.Flags(), &f.options.Truth
	f.world.register(cmd)
	flags.StringVar(&f.out, "out", "", "`PATH` of the new bag folder, or of a .bin")
	flags.StringVar(&f.config, "cfg", "dca1000", "TI .cfg `FILE`, or a shipped one: dca1000, dca1000-4rx or serial")
	flags.Float64Var(&f.options.Turns, "turns", 3, "number of turns")
	flags.Float64Var(&f.options.RPM, "rpm", 60, "turns a minute; negative is clockwise")
	flags.Float64Var(&f.options.FinalRPM, "final-rpm", 0, "`RPM` at the end, reached evenly (default: constant speed)")
	flags.Float64Var(&f.options.Ripple, "ripple", 0.02, "`SHARE` by which the speed varies, twice a turn")
	flags.Uint64Var(&f.options.Seed, "seed", 1, "seed of the noise, the surfaces' roughness and the radar's flaws")
	flags.Float64Var(&truth.Radius, "radius", cfg.DefaultRadius, "true arm length in `METRES`")
	flags.Float64Var(&f.options.StatedRadius, "stated-radius", 0, "arm length in `METRES` that a bag states (default: the true one)")
	flags.Float64Var(&truth.Angle.TimeOffset, "time-offset", 0, "`SECONDS` by which the encoder lags the radar")
	flags.Float64Var(&truth.Angle.EccentricityCos, "eccentricity-cos", 0,
		"`RADIANS` of cos(reading) that the true angle has on top of the reading")
	flags.Float64Var(&truth.Angle.EccentricitySin, "eccentricity-sin", 0,
		"`RADIANS` of sin(reading) that the true angle has on top of the reading")
	flags.Float64Var(&truth.RangeBias, "range-bias", 0, "`METRES` that the electronics add to every distance")
	flags.StringVar((*string)(&f.bag.Storage), "storage", string(bag.MCAP), "a bag's `FORMAT`: mcap or sqlite3")
	flags.StringVar((*string)(&f.bag.Compression), "compression", "none", "a bag's `CODEC`: none, zstd, or with mcap also lz4")
	flags.StringVar(&f.bag.Namespace, "namespace", "", "`NAMESPACE` of the rig's topics in a bag")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	return cmd
}

func (f *simulateFlags) run(cmd *cobra.Command, sceneName string) (err error) {
	if err := f.world.check(); err != nil {
		return err
	}
	if f.options.Scene, err = scene.Load(sceneName); err != nil {
		return err
	}
	f.world.apply(cmd, f.options.Scene)
	if f.options.Config, err = cfg.Open(f.config); err != nil {
		return err
	}
	switch strings.ToLower(filepath.Ext(f.out)) {
	case ".bin":
		return f.writeRaw(cmd)
	case ".mcap", ".db3", ".pcap", ".pcapng":
		return fmt.Errorf("--out %s: give a folder for a bag, whose format --storage chooses, or a .bin for a raw capture", f.out)
	}
	if f.out == "" {
		return errors.New("--out is empty: give a folder for a bag, or a .bin for a raw capture")
	}
	if f.bag.Compression == "none" {
		f.bag.Compression = ""
	}
	if err := simulate.Bag(cmd.Context(), f.out, f.options, f.bag); err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "wrote %g turn(s) to %s. To image them:\n  rosar image %s --out images\n",
		f.options.Turns, f.out, simulateQuote(f.out))
	return err
}

func (f *simulateFlags) writeRaw(cmd *cobra.Command) error {
	for _, name := range []string{"storage", "compression", "namespace", "stated-radius"} {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s is for bags, and --out %s asks for a raw capture", name, f.out)
		}
	}
	files, err := simulate.Raw(cmd.Context(), f.out, f.options)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(),
		"wrote %g turn(s) to %s. To image them:\n  rosar image %s --cfg %s --angles %s --radius %g --out images\n",
		f.options.Turns, f.out, simulateQuote(files.Samples), simulateQuote(files.Config), simulateQuote(files.Angles), f.options.Truth.Radius)
	return err
}

// simulateQuote makes a path safe to paste into a shell.
func simulateQuote(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	if strings.Trim(strings.ToLower(path), "abcdefghijklmnopqrstuvwxyz0123456789_./-") == "" {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
