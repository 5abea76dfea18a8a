package main

import (
	"math"

	"github.com/spf13/cobra"

	"rosar/internal/sim/scene"
)

// sceneFlags change any scene that is simulated or scored.
type sceneFlags struct {
	plasterboard, mismatchDeg, shake float64
	noOdometry                       bool
}

func (f *sceneFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Float64Var(&f.plasterboard, "plasterboard", 0, "σ⁰ of all plasterboard in `DB` (default: the scene's, usually -29)")
	flags.Float64Var(&f.mismatchDeg, "mismatch", 0, "`DEGREES` rms of phase among the channels (default: the scene's, usually 8)")
	flags.Float64Var(&f.shake, "shake", 0, "`METRES` rms that the rover shakes by (default: the scene's, usually 0.0005)")
	flags.BoolVar(&f.noOdometry, "no-odometry", false, "leave out the rover's odometry")
}

func (f *sceneFlags) apply(cmd *cobra.Command, s *scene.Scene) {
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
