package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
	"rosar/internal/tool/chart"
)

func init() { commands = append(commands, newWeightsCommand) }

type weightsCommand struct {
	config                  string
	frequencyGHz            float64
	radius, beamDeg         float64
	options                 synthesis.Options
	relax, force            bool
	out, plot, existingFile string
}

// weightsDemands are the flags that make a request strict.
var weightsDemands = []string{"range", "main-lobe", "sidelobe", "gain", "threshold", "delta", "sigma", "penalty"}

// weightsThinning are the flags that only mean something where holes are made.
var weightsThinning = []string{"threshold", "grid", "rounds"}

func newWeightsCommand() *cobra.Command {
	c := weightsCommand{options: synthesis.DefaultOptions()}
	cmd := &cobra.Command{
		Use:   "weights",
		Short: "Design and verify the weights that fft-sas applies",
		Long: `Design weights for every range of a rig, and verify them on a 0.01° grid. By
default their sidelobes fall with the angle. --algorithm reweighted makes the
paper's, which are fewer and have one level of sidelobes all the way round.

Without --out they go into the cache, where rosar image and the imager node find
them. With the default request a design always comes out: a range that needs it
gets a wider main lobe or less gain, and the file says so. A request of your own
that cannot be met is an error, which says what would be feasible.`,
		Example: `  rosar weights --cfg radar.cfg --radius 0.213
  rosar weights --sidelobe -40 --main-lobe 1.3 --out quiet.json --plot quiet.png
  rosar weights --range 2 --algorithm fpp-sca`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd) },
	}
	flags, o := cmd.Flags(), &c.options
	flags.SortFlags = false
	flags.StringVar(&c.config, "cfg", cfg.Default, "TI .cfg `FILE`, or the name of a shipped one")
	flags.Float64Var(&c.frequencyGHz, "frequency", 0, "instead of --cfg: the frequency in mid-chirp, in `GHZ`")
	flags.Float64Var(&c.radius, "radius", cfg.DefaultRadius, "arm length in `METRES`")
	flags.Float64Var(&c.beamDeg, "beam", 0, "use a flat beam of this full width in `DEGREES` instead of the cosine")
	flags.Float64Var(&o.MaxRange, "max-range", 0, "design only out to this range in `METRES` (default: any range)")
	flags.Float64Var(&o.Range, "range", 0, "design this one range in `METRES`, for study")
	flags.StringVar(&c.out, "out", "", "write the weights to `FILE` instead of the cache")
	flags.StringVar(&c.plot, "plot", "", "plot pattern, weights, sparsity and gain to `FILE` (.png, .svg or .pdf)")
	flags.StringVar(&c.existingFile, "show", "", "design nothing: describe, and with --plot draw, the weights in `FILE`")
	flags.StringVar((*string)(&o.Algorithm), "algorithm", string(o.Algorithm),
		"`NAME`: smooth (falling sidelobes), or for one level reweighted, fpp-sca (the paper's) or max-gain (no holes)")
	flags.Float64Var(&o.MainLobeDeg, "main-lobe", o.MainLobeDeg, "half width of the main lobe in `DEGREES`")
	flags.Float64Var(&o.SidelobeDB, "sidelobe", o.SidelobeDB, "highest sidelobe under the worst errors, in `DB`")
	flags.Float64Var(&o.Gain, "gain", o.Gain, "least `GAIN` U′ of the main lobe, for weights of norm 1")
	flags.Float64Var(&o.Threshold, "threshold", o.Threshold, "weights below this `SIZE`, at norm 1, become zero")
	flags.Float64Var(&o.Delta, "delta", o.Delta, "`NORM` Δ of the array errors to withstand")
	flags.Float64Var(&o.SigmaDeg, "sigma", 0, "instead of --delta: deviation of the angles in `DEGREES`, which gives Δ by Monte Carlo")
	flags.Float64Var(&o.GridDeg, "grid", 0, "constrain sidelobes only every so many `DEGREES`, as the paper does with 0.5")
	flags.IntVar(&o.Rounds, "rounds", 0, "`N` rounds of thinning (default 10, or 50 for fpp-sca)")
	flags.Float64Var(&o.Penalty, "penalty", 0, "fix fpp-sca's `COST` of slack (default: 50, raised until the slack check passes)")
	flags.BoolVar(&c.relax, "relax", false, "relax your request where it cannot be met, instead of failing")
	flags.BoolVar(&c.force, "force", false, "design again even if the cache holds the result")
	flags.IntVar(&o.Threads, "threads", 0, "use `N` threads (default: all cores)")
	for _, pair := range [][]string{{"cfg", "frequency"}, {"delta", "sigma"}, {"range", "max-range"}, {"show", "out"}} {
		cmd.MarkFlagsMutuallyExclusive(pair...)
	}
	return cmd
}

func (c *weightsCommand) run(cmd *cobra.Command) error {
	if _, err := chart.Format(c.plot); c.plot != "" && err != nil {
		return err
	}
	if info, err := os.Stat(c.out); err == nil && info.IsDir() {
		return fmt.Errorf("--out %s is a folder; give the name of a file, such as weights.json", c.out)
	}
	set, closing, err := c.obtain(cmd)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprint(cmd.OutOrStdout(), set.Table(), closing); err != nil || c.plot == "" {
		return err
	}
	return chart.Save(c.plot, 3, chart.Summary(set)...)
}

// obtain reads or designs the weights and stores them. It also returns what to
// say of them after their table.
func (c *weightsCommand) obtain(cmd *cobra.Command) (*weights.Set, string, error) {
	if c.existingFile != "" {
		set, err := weightfile.Load(c.existingFile)
		return set, "", err
	}
	rig, err := c.rig(cmd)
	if err != nil {
		return nil, "", err
	}
	o := c.options
	o.Strict = !c.relax && slices.ContainsFunc(weightsDemands, cmd.Flags().Changed)
	if cmd.Flags().Changed("sigma") {
		o.Delta = 0
	}
	if o.Algorithm == synthesis.Smooth && slices.ContainsFunc(weightsThinning, cmd.Flags().Changed) {
		if cmd.Flags().Changed("algorithm") {
			return nil, "", errors.New("--threshold, --grid and --rounds need an algorithm that makes holes, such as reweighted")
		}
		o.Algorithm = synthesis.Reweighted
	}
	if o.Penalty != 0 && o.Algorithm != synthesis.FPPSCA {
		return nil, "", errors.New("--penalty needs --algorithm fpp-sca")
	}
	toCache := c.out == "" && o.Range == 0
	if toCache && !c.force {
		if set, path := weightfile.Cached(rig, o); set != nil {
			return set, fmt.Sprintf("\nAlready in %s (--force designs them again).\n", path) + weightsNote(rig, o, path), nil
		}
	}

	start := time.Now()
	o.Progress = weightsProgress(cmd.ErrOrStderr(), "designing")
	set, err := synthesis.Design(cmd.Context(), rig, o)
	if _, infeasible := errors.AsType[*synthesis.InfeasibleError](err); infeasible && !cmd.Flags().Changed("algorithm") {
		level := o
		level.Algorithm = synthesis.Reweighted
		if thinned, levelErr := synthesis.Design(cmd.Context(), rig, level); levelErr == nil {
			cmd.PrintErrln("warning: sidelobes that fall cannot meet this request, so these are level, as with --algorithm reweighted")
			set, o, err = thinned, level, nil
		}
	}
	if errors.Is(err, context.Canceled) {
		return nil, "", errors.New("interrupted; no file was written or changed")
	} else if err != nil {
		return nil, "", err
	}
	took := fmt.Sprintf("\nDesigned in %.1f s", time.Since(start).Seconds())
	switch {
	case toCache:
		path, err := weightfile.Store(set)
		return set, fmt.Sprintf("%s and cached as %s.\n", took, path) + weightsNote(rig, o, path), err
	case c.out != "":
		return set, fmt.Sprintf("%s and written to %s.\n", took, c.out), weightfile.Save(c.out, set)
	}
	return set, took + ". One range is not cached; --out FILE keeps it.\n", nil
}

func (c *weightsCommand) rig(cmd *cobra.Command) (sensor.Rig, error) {
	if cmd.Flags().Changed("beam") && !(c.beamDeg > 0 && c.beamDeg <= 180) {
		return sensor.Rig{}, fmt.Errorf("--beam %g is not a width above 0 and up to 180 degrees", c.beamDeg)
	}
	rig := sensor.Mono(synthesis.Tone(c.frequencyGHz*1e9), c.radius)
	if !cmd.Flags().Changed("frequency") {
		config, err := cfg.Open(c.config)
		if err != nil {
			return rig, err
		}
		setup, err := config.Setup(c.radius)
		if err != nil {
			return rig, err
		}
		rig = setup.Rig
	} else if !(c.frequencyGHz > 1 && c.frequencyGHz <= 300) {
		return rig, fmt.Errorf("--frequency %g is not above 1 and up to 300; give it in GHz", c.frequencyGHz)
	}
	rig.Beam.FlatWidth = min(c.beamDeg*math.Pi/180, math.Pi)
	return rig, rig.Validate()
}

// weightsNote says how to use the cached file at path, if imaging would prefer another.
func weightsNote(rig sensor.Rig, o synthesis.Options, path string) string {
	if weightfile.IsPaper(o.Request()) {
		return fmt.Sprintf("These are the paper's thinned weights. To use them, give --weights %s\n", weightfile.Paper)
	}
	if _, origin, err := weightfile.Find(rig, o.MaxRange); err != nil || !strings.HasPrefix(origin, weightfile.ShippedPrefix) {
		return ""
	}
	return fmt.Sprintf("The shipped weights also fit this rig, and come first. To use these, give --weights %s\n", path)
}

// weightsProgress returns a reporter that draws a bar on a terminal, and prints
// lines anywhere else.
func weightsProgress(w io.Writer, doing string) func(done, total int) {
	if f, ok := w.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return func(done, total int) { fmt.Fprintf(w, "%s: %d of %d\n", doing, done, total) }
	}
	var bar *progressbar.ProgressBar
	return func(done, total int) {
		if bar == nil {
			bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(doing),
				progressbar.OptionShowCount(), progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())
		}
		_ = bar.Set(done) // a bar that cannot be drawn is no reason to stop
	}
}
