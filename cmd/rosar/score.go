package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/sensor"
	"rosar/internal/sim/scene"
	"rosar/internal/tool/score"
)

func init() { commands = append(commands, newScoreCommand) }

// scoreLimit bounds --rooms and --noise-turns.
const scoreLimit = 10000

type scoreFlags struct {
	settings          settingsFlags
	config            string
	rooms, noiseTurns int
	seed              uint64
	parkedOnly, json  bool
}

func newScoreCommand() *cobra.Command {
	var f scoreFlags
	cmd := &cobra.Command{
		Use:   "score [SCENE...]",
		Short: "Score occupancy grids against the truth of simulated scenes",
		Long: `Score renders scenes, maps them as the imager node would, and prints a table
of how the grids compare with the truth: parked, driving, and on noise alone.

A SCENE is a file, a built-in name or random:SEED. Without any, it takes random
rooms. The defaults were chosen on seeds below 2000.`,
		Example: "  rosar score\n  rosar score lab --parked-only --noise-turns 0 --method fft-bpa",
		RunE:    func(cmd *cobra.Command, names []string) error { return f.run(cmd, names) },
	}
	flags := cmd.Flags()
	f.settings.register(cmd)
	flags.StringVar(&f.config, "cfg", cfg.Default, "the radar's .cfg `FILE`, or the name of a shipped one")
	flags.IntVar(&f.rooms, "rooms", 24, "score `N` random rooms, if no scene is named")
	flags.Uint64Var(&f.seed, "seed", 2001, "`SEED` of the first scene; the others count up from it")
	flags.IntVar(&f.noiseTurns, "noise-turns", 400, "count false alarms over `N` rotations of noise")
	flags.BoolVar(&f.parkedOnly, "parked-only", false, "leave out the driving rows")
	flags.BoolVar(&f.json, "json", false, "print the rows as JSON")
	return cmd
}

func (f *scoreFlags) run(cmd *cobra.Command, names []string) error {
	scenes, err := f.scenes(cmd, names)
	if err != nil {
		return err
	}
	bench, err := f.bench(cmd)
	if err != nil {
		return err
	}
	table := score.Table{StatedRate: bench.Settings.Occupancy.FalseAlarmRate}
	for i, s := range scenes {
		cmd.PrintErrf("scene %d of %d\n", i+1, len(scenes))
		if err := table.AddScene(cmd.Context(), bench, s, f.seed+uint64(i), !f.parkedOnly); err != nil {
			return err
		}
	}
	if f.noiseTurns > 0 {
		cmd.PrintErrf("%d rotations of noise\n", f.noiseTurns)
		if table.Noise, err = bench.Noise(cmd.Context(), f.noiseTurns, f.seed); err != nil {
			return err
		}
	}
	if f.json {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		return encoder.Encode(table.Rows())
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), table.Markdown())
	return err
}

// scenes reads them all first, so that a bad one is found before the long work.
func (f *scoreFlags) scenes(cmd *cobra.Command, names []string) ([]*scene.Scene, error) {
	switch {
	case min(f.rooms, f.noiseTurns) < 0 || max(f.rooms, f.noiseTurns) > scoreLimit:
		return nil, fmt.Errorf("--rooms and --noise-turns must be from 0 to %d", scoreLimit)
	case len(names) > 0 && cmd.Flag("rooms").Changed:
		return nil, errors.New("give either scenes or --rooms, not both")
	case len(names)+f.rooms+f.noiseTurns == 0:
		return nil, errors.New("nothing to score: name a scene, or raise --rooms or --noise-turns")
	}
	var scenes []*scene.Scene
	for _, name := range names {
		s, err := scene.Load(name)
		if err != nil {
			return nil, err
		}
		scenes = append(scenes, s)
	}
	for i := 0; len(names) == 0 && i < f.rooms; i++ {
		scenes = append(scenes, scene.Random(f.seed+uint64(i)))
	}
	return scenes, nil
}

func (f *scoreFlags) bench(cmd *cobra.Command) (score.Bench, error) {
	settings, err := f.settings.resolve(cmd)
	if err != nil {
		return score.Bench{}, err
	}
	config, err := cfg.Open(f.config)
	if err != nil {
		return score.Bench{}, err
	}
	setup, err := config.StreamSetup(cfg.DefaultRadius)
	// A calibration describes the user's rig, so the simulated one is built to it.
	setup = setup.Calibrated(settings.Calibration)
	setup.Angle, settings.Calibration = sensor.AngleError{}, sensor.Calibration{}
	notify := func(text string) { cmd.PrintErrln(text) }
	return score.Bench{Setup: setup, Settings: settings, Weights: weightfile.DesignWhenMissing(cmd.Context(), notify)}, err
}
