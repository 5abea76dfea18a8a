package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/source"
	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/sensor"
	"rosar/internal/sim/scene"
	"rosar/internal/tool/score"
)

func init() { commands = append(commands, newScoreCommand) }

// scoreLimit bounds --rooms, --people and --noise-turns.
const scoreLimit = 10000

type scoreFlags struct {
	settings                      settingsFlags
	world                         sceneFlags
	config, truth, laser, wheels  string
	cache, pictures               string
	rooms, people, noiseTurns     int
	seed                          uint64
	speeds                        []float64
	rpm, tour                     float64
	parkedOnly, drivingOnly, json bool
}

func newScoreCommand() *cobra.Command {
	var f scoreFlags
	cmd := &cobra.Command{
		Use:   "score [SCENE...]",
		Short: "Score occupancy grids against the truth of simulated scenes",
		Long: `Score renders scenes, maps them as the imager node would, and prints a table
of how the grids compare with the truth: parked, driving, and on noise alone.

A SCENE is a scene file, a nav2 map.yaml, a built-in name or random:SEED. Without
any, it takes random rooms. The defaults were chosen on seeds below 2000, or for people
below 5000.
docs/scenes.md defines the figures.`,
		Example: `  rosar score
  rosar score lab --parked-only --noise-turns 0 --method fft-bpa --pictures pictures
  rosar score --cfg dca1000-4rx --speeds 0,0.3,0.6,1 --noise-turns 0
  rosar score --cfg dca1000-4rx --people 100
  rosar score --truth truth.yaml some_bag`,
		RunE: func(cmd *cobra.Command, names []string) error { return f.run(cmd, names) },
	}
	flags := cmd.Flags()
	f.settings.register(cmd)
	f.world.register(cmd)
	flags.StringVar(&f.config, "cfg", cfg.Default, "the radar's .cfg `FILE`, or the name of a shipped one")
	flags.Float64Var(&f.rpm, "rpm", 60, "turns a minute; negative is clockwise")
	flags.IntVar(&f.rooms, "rooms", 24, "score `N` random rooms if no scene is named, or N places or tours with --laser")
	flags.Uint64Var(&f.seed, "seed", score.FirstReportedSeed, "`SEED` of the first scene; the others count up from it")
	flags.IntVar(&f.noiseTurns, "noise-turns", 400, "count false alarms over `N` rotations of noise; by default not with the next four flags")
	flags.Float64Var(&f.tour, "tour", 0, "instead of arriving at the start, wander for `METRES` and score every rotation")
	flags.IntVar(&f.people, "people", 0, "instead, score `N` rooms with one to three people, and the same without")
	flags.StringVar(&f.laser, "laser", "", "instead of rooms, take the building and path of a CARMEN laser log `FILE`")
	flags.StringVar(&f.truth, "truth", "", "instead, score the last rotation of a bag against a truth `FILE`")
	flags.Float64SliceVar(&f.speeds, "speeds", []float64{0.3}, "the rover's `SPEEDS` in m/s, with commas between; at 0 it stands and shakes")
	flags.StringVar(&f.wheels, "wheels", "", "add the odometry errors of a `FILE` of wheel ticks and true poses")
	flags.BoolVar(&f.parkedOnly, "parked-only", false, "leave out the driving rows")
	flags.BoolVar(&f.drivingOnly, "driving-only", false, "leave out the parked rows")
	flags.StringVar(&f.pictures, "pictures", "", "draw each scored rotation with the truth, into a `FOLDER`")
	flags.StringVar(&f.cache, "cache", os.Getenv(score.CacheVariable), "keep rendered samples in a `FOLDER`; also $"+score.CacheVariable)
	flags.BoolVar(&f.json, "json", false, "print the rows as JSON")
	for _, other := range []string{"driving-only", "speeds", "tour", "wheels"} {
		cmd.MarkFlagsMutuallyExclusive("parked-only", other)
	}
	for _, other := range []string{"rooms", "laser", "tour", "speeds", "parked-only", "driving-only"} {
		cmd.MarkFlagsMutuallyExclusive("truth", "people", other)
	}
	for _, other := range []string{"cfg", "rpm", "seed", "wheels", "plasterboard", "mismatch", "shake", "without"} {
		cmd.MarkFlagsMutuallyExclusive("truth", other)
	}
	return cmd
}

func (f *scoreFlags) run(cmd *cobra.Command, names []string) error {
	if err := f.check(cmd, names); err != nil {
		return err
	}
	suite, err := f.suite(cmd)
	if err != nil {
		return err
	}
	switch {
	case f.truth != "":
		err = f.scoreBag(cmd, suite, names[0])
	case f.people > 0:
		err = suite.People(cmd.Context(), f.people)
	case f.laser != "":
		err = f.scoreBuilding(cmd, suite)
	default:
		err = f.scoreScenes(cmd, suite, names)
	}
	if err != nil {
		return err
	}
	if f.noiseTurns > 0 {
		cmd.PrintErrf("%d rotations of noise\n", f.noiseTurns)
		alarms, err := suite.Noise(cmd.Context(), suite.Setup, f.noiseTurns, f.seed)
		if err != nil {
			return err
		}
		suite.AddNoise(alarms, suite.Settings.Occupancy.FalseAlarmRate)
	}
	if f.json {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		return encoder.Encode(suite.Table)
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), suite.Markdown())
	return err
}

func (f *scoreFlags) check(cmd *cobra.Command, names []string) error {
	if (f.truth != "" || f.laser != "" || f.people != 0 || f.tour != 0) && !cmd.Flag("noise-turns").Changed {
		f.noiseTurns = 0
	}
	if f.parkedOnly {
		f.speeds = nil
	}
	switch {
	case min(f.rooms, f.people, f.noiseTurns) < 0 || max(f.rooms, f.people, f.noiseTurns) > scoreLimit:
		return fmt.Errorf("--rooms, --people and --noise-turns must be from 0 to %d", scoreLimit)
	case len(names) > 0 && cmd.Flag("rooms").Changed:
		return errors.New("give either scenes or --rooms, not both")
	case len(names) > 0 && (f.people > 0 || f.laser != ""):
		return errors.New("--people and --laser bring their own scenes; name none")
	case f.truth != "" && len(names) != 1:
		return errors.New("--truth needs one bag to score")
	case len(names)+f.rooms+f.noiseTurns == 0:
		return errors.New("nothing to score: name a scene, or raise --rooms or --noise-turns")
	case !(math.Abs(f.rpm) >= 10 && math.Abs(f.rpm) <= 600):
		return fmt.Errorf("--rpm %g is outside 10 to 600, either way round", f.rpm)
	case !(f.tour >= 0 && f.tour <= 1000):
		return fmt.Errorf("--tour %g is outside 0 to 1000 metres", f.tour)
	case slices.ContainsFunc(f.speeds, func(v float64) bool { return !(v >= 0 && v <= 3) }):
		return errors.New("--speeds must be from 0 to 3 m/s, with decimal points")
	case f.laser != "" && f.tour == 0 && (f.drivingOnly || cmd.Flag("speeds").Changed):
		return errors.New("to drive with --laser, give --tour METRES")
	}
	return f.world.check()
}

func (f *scoreFlags) suite(cmd *cobra.Command) (*score.Suite, error) {
	settings, err := f.settings.resolve(cmd)
	if err != nil {
		return nil, err
	}
	config, err := cfg.Open(f.config)
	if err != nil {
		return nil, err
	}
	setup, err := config.StreamSetup(cfg.DefaultRadius)
	if err != nil {
		return nil, err
	}
	if f.truth == "" {
		// A calibration describes the user's rig, so the simulated one is built to it.
		setup = setup.Calibrated(settings.Calibration)
		setup.Angle, settings.Calibration = sensor.AngleError{}, sensor.Calibration{}
	}
	var slips *score.Slips
	if f.wheels != "" {
		if slips, err = score.LoadSlips(f.wheels); err != nil {
			return nil, err
		}
	}
	notify := func(text string) { cmd.PrintErrln(text) }
	weights := weightfile.DesignWhenMissing(cmd.Context(), notify)
	return &score.Suite{
		Bench: score.Bench{Settings: settings, Weights: weights, Cache: f.cache, Pictures: f.pictures},
		Table: score.Table{}, Setup: setup, Seed: f.seed, Progress: notify,
		Adjust: func(c score.Case) score.Case {
			c.RPM, c.Slips = f.rpm, slips
			c.Duration = max(c.Duration, 2*time.Duration(float64(time.Minute)/math.Abs(f.rpm)))
			return c.With(func(s *scene.Scene) { f.world.apply(cmd, s) })
		},
	}, nil
}

func (f *scoreFlags) scoreScenes(cmd *cobra.Command, suite *score.Suite, names []string) error {
	// All are read first, so that a bad one is found before the long work.
	var cases []score.Case
	for i, name := range names {
		s, err := scene.Load(name)
		if err != nil {
			return err
		}
		stem := strings.ReplaceAll(strings.TrimSuffix(filepath.Base(name), ".yaml"), ":", "-")
		cases = append(cases, score.NewCase(fmt.Sprint(stem, "-", f.seed+uint64(i)), s, suite.Setup, f.seed+uint64(i)))
	}
	for i := 0; len(names) == 0 && i < f.rooms; i++ {
		cases = append(cases, score.Room(f.seed+uint64(i), suite.Setup))
	}
	if f.tour == 0 {
		return suite.Arrivals(cmd.Context(), cases, !f.drivingOnly, f.speeds)
	}
	return f.scoreTours(cmd, suite, len(cases), func(i int, speed float64) (score.Case, error) { return cases[i].Tour(f.tour, speed) })
}

func (f *scoreFlags) scoreTours(cmd *cobra.Command, suite *score.Suite, n int, tour func(int, float64) (score.Case, error)) error {
	for _, speed := range f.speeds {
		if err := suite.Drives(cmd.Context(), n, speed, func(i int) (score.Case, error) { return tour(i, speed) }); err != nil {
			return err
		}
	}
	return nil
}

func (f *scoreFlags) scoreBuilding(cmd *cobra.Command, suite *score.Suite) error {
	building, err := score.LoadBuilding(f.laser)
	if err != nil {
		return err
	}
	if f.tour > 0 {
		return f.scoreTours(cmd, suite, f.rooms, func(i int, speed float64) (score.Case, error) {
			return building.Drive(f.seed+uint64(i), suite.Setup, f.tour, speed)
		})
	}
	var cases []score.Case
	for i := range uint64(f.rooms) {
		cases = append(cases, building.Parked(f.seed+i, suite.Setup))
	}
	return suite.Arrivals(cmd.Context(), cases, true, nil)
}

func (f *scoreFlags) scoreBag(cmd *cobra.Command, suite *score.Suite, path string) error {
	truth, err := score.LoadTruth(f.truth)
	if err != nil {
		return err
	}
	options := source.Options{Warn: func(text string) { cmd.PrintErrln("warning:", text) }}
	if f.world.noOdometry {
		options.Odometry = source.NoOdometry
	}
	src, err := source.Open(path, options)
	if err != nil {
		return err
	}
	defer src.Close()
	all, err := suite.Recording(cmd.Context(), filepath.Base(path), src, truth)
	if err != nil {
		return err
	}
	suite.AddScores("Last rotation", all[len(all)-1], score.Goals{})
	return nil
}
