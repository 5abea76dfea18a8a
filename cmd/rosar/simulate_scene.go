package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rosar/internal/sim/scene"
)

// sceneFlags change any scene that is simulated or scored.
type sceneFlags struct {
	plasterboard, mismatchDeg, shake float64
	noOdometry                       bool
	without                          []string
}

// sceneEffects turn one thing off each, to find which is to blame.
var sceneEffects = map[string]func(*scene.Scene){
	"multipath": func(s *scene.Scene) { s.NoMultipath = true },
	"floor":     func(s *scene.Scene) { s.Floor = nil },
	"ghosts":    func(s *scene.Scene) { s.Radar.Ghost = 0 },
	"spurs":     func(s *scene.Scene) { s.Radar.Spurs = nil },
	"ripple":    func(s *scene.Scene) { s.Radar.Ripple = 0 },
	"drift":     func(s *scene.Scene) { s.Radar.Drift = 0 },
	"angles":    func(s *scene.Scene) { s.Radar.AngleError, s.Radar.AngleJitter = 0, 0 },
}

func sceneEffectNames() string { return strings.Join(slices.Sorted(maps.Keys(sceneEffects)), ", ") }

func (f *sceneFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Float64Var(&f.plasterboard, "plasterboard", 0, "σ⁰ of all plasterboard in `DB` (default: the scene's, usually -29)")
	flags.Float64Var(&f.mismatchDeg, "mismatch", 0, "`DEGREES` rms of phase among the channels (default: the scene's, usually 8)")
	flags.Float64Var(&f.shake, "shake", 0, "`METRES` rms that the rover shakes by (default: the scene's, usually 0.0005)")
	flags.BoolVar(&f.noOdometry, "no-odometry", false, "leave out the rover's odometry")
	flags.StringSliceVar(&f.without, "without", nil, "leave out `EFFECTS`, with commas between: "+sceneEffectNames())
}

func (f *sceneFlags) check() error {
	for _, name := range f.without {
		if sceneEffects[name] == nil {
			return fmt.Errorf("--without %q: the effects are %s", name, sceneEffectNames())
		}
	}
	return nil
}

func (f *sceneFlags) apply(cmd *cobra.Command, s *scene.Scene) {
	for _, name := range f.without {
		sceneEffects[name](s)
	}
	if cmd.Flag("plasterboard").Changed {
		s.SetPlasterboard(f.plasterboard)
	}
	if cmd.Flag("mismatch").Changed {
		s.Radar.PhaseMismatch = f.mismatchDeg * math.Pi / 180
	}
	if cmd.Flag("shake").Changed {
		s.Rover.Shake = f.shake
	}
	s.Rover.Odometry.None = s.Rover.Odometry.None || f.noOdometry
}
