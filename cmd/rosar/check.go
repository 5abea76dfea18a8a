package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/sensor"
)

func init() { commands = append(commands, newCheckCommand) }

type checkOptions struct {
	radius, rpm     float64
	platform        string
	carrier, asJSON bool
}

// checkVerdict is the output of --json. Scripts depend on its fields.
type checkVerdict struct {
	Samples    int      `json:"samples"`
	Resolution float64  `json:"range_resolution_m"`
	Usable     bool     `json:"usable"`
	Problems   []string `json:"problems"`
}

func newCheckCommand() *cobra.Command {
	var o checkOptions
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Explain a radar configuration, and find what would stop it from working",
		Long: `Check explains a TI .cfg file, or the shipped "dca1000", "dca1000-4rx" or "serial": its
resolution, reach, data rate, and fastest turning and driving. It lists what the firmware
would refuse or hang on, and what radar_driver cannot use. Nothing is sent to a radar.

It also takes mmWave Studio's LogFile.txt, .mmwave.json or .lua, and then judges only
whether a capture made with it can be imaged.

It exits with 1 if the configuration cannot be used, also with --json.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Float64Var(&o.radius, "radius", cfg.DefaultRadius, "length of the arm in `METRES`")
	flags.Float64Var(&o.rpm, "rpm", 0, "speed of the plate in `RPM` (default: 60, or the fastest that has no ghosts if that is less)")
	flags.StringVar(&o.platform, "platform", cfg.XWR68xx.Name, "the `CHIP` to judge for: xWR68xx, xWR16xx or xWR18xx")
	flags.BoolVar(&o.carrier, "carrier", false, "the data port goes through an MMWAVEICBOOST, which carries more than 921600 baud")
	flags.BoolVar(&o.asJSON, "json", false, `print {"samples": n, "range_resolution_m": x, "usable": bool, "problems": [...]}`)
	return cmd
}

func (o checkOptions) run(cmd *cobra.Command, name string) error {
	platform, known := cfg.PlatformNamed(o.platform)
	switch {
	case !known:
		return fmt.Errorf("unknown --platform %q; use xWR68xx, xWR16xx or xWR18xx", o.platform)
	case !(o.radius >= sensor.MinRadius && o.radius <= sensor.MaxRadius):
		return fmt.Errorf("--radius %g is outside %g to %g m (give it in metres)", o.radius, sensor.MinRadius, sensor.MaxRadius)
	case cmd.Flags().Changed("rpm") && !(math.Abs(o.rpm) >= 0.01 && math.Abs(o.rpm) <= 1e4):
		return fmt.Errorf("--rpm %g is outside 0.01 to 10000, in either direction", o.rpm)
	}
	if o.carrier {
		platform = platform.OnCarrier()
	}
	out := cmd.OutOrStdout()
	config, err := cfg.Open(name)
	if err != nil {
		if o.asJSON {
			_ = json.NewEncoder(out).Encode(checkVerdict{Problems: []string{err.Error()}}) // err says more
		}
		return err
	}

	problems, purpose := config.CheckFor(platform), "used with an "+platform.Name
	if config.Studio {
		problems, purpose = recordingProblems(config, o.radius), "imaged"
	}
	verdict := checkVerdict{Samples: config.Profile.Samples, Usable: problems.Err() == nil, Problems: []string{}}
	if config.Profile.Validate() == nil {
		verdict.Resolution = config.Profile.Resolution()
	}
	for _, p := range problems.Blocking() {
		verdict.Problems = append(verdict.Problems, p.String())
	}
	if o.asJSON {
		err = json.NewEncoder(out).Encode(verdict)
	} else {
		err = o.explain(out, config, problems)
	}
	if err == nil && !verdict.Usable {
		err = fmt.Errorf("%s cannot be %s as it is", name, purpose)
	}
	return err
}

// recordingProblems judges settings that only describe a capture.
func recordingProblems(config *cfg.Config, radius float64) (problems cfg.Problems) {
	for _, warning := range config.Warnings {
		problems = append(problems, cfg.Problem{Effect: cfg.Advice, Text: warning})
	}
	if _, err := config.Setup(radius); err != nil {
		problems = append(problems, cfg.Problem{Effect: cfg.Unsupported, Text: err.Error()})
	}
	return problems
}

func (o checkOptions) explain(out io.Writer, config *cfg.Config, problems cfg.Problems) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	row := func(label, format string, args ...any) { fmt.Fprintf(table, label+"\t"+format+"\n", args...) }
	if w := config.Profile.Waveform; w.Validate() == nil {
		first := w.StartFrequency + w.Slope*w.ADCStart
		row("Chirp", "%d samples over %.3f to %.3f GHz", w.Samples, first/1e9, (first+w.Slope*float64(w.Samples)/w.SampleRate)/1e9)
		row("Ramp", "%.2f MHz/µs from %.6g GHz, sampled at %.6g ksps", w.Slope/1e12, w.StartFrequency/1e9, w.SampleRate/1e3)
		row("Resolution", "%.2f cm", 100*w.Resolution())
		row("Reach", "%.2f m; echoes wrap round at %.2f m", config.Reach(), w.WrapRange())
	}
	var tooFast string
	setupOf := config.StreamSetup
	if config.Studio {
		setupOf = config.Setup
	}
	if setup, err := setupOf(o.radius); err == nil && setup.Timing.Rate() > 0 {
		rig, timing, fastest := setup.Rig, setup.Timing, cfg.FastestRPM(setup)
		rpm := math.Abs(o.rpm)
		if rpm == 0 {
			rpm = min(60, fastest)
		}
		describeStream(row, config, setup)
		row("Chirps a turn", "%.0f for each channel at %.3g RPM; a %g m arm needs %d with one receiver",
			60*timing.Rate()/float64(rig.Slots())/rpm, rpm, o.radius, rig.MinChirps())
		row("Fastest speed", "%.3g RPM", fastest)
		driving, blurs := cfg.FastestDriving(setup, rpm)
		beyond := "reflectors have ghosts"
		if blurs {
			beyond = "the rover outruns the antenna, and one side blurs"
		}
		row("Fastest driving", "%.2f m/s at %.3g RPM; beyond that %s", driving, rpm, beyond)
		if rpm > fastest {
			tooFast = fmt.Sprintf("Note: at %.3g RPM reflectors will have ghosts; turn at %.3g RPM or less\n", rpm, fastest)
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprint(out, "\n", tooFast)
	for _, p := range problems {
		label := "Problem"
		if p.Effect == cfg.Advice {
			label = "Note"
		}
		fmt.Fprintf(out, "%s: %s\n", label, p)
	}
	switch {
	case len(problems.Blocking()) > 0:
	case config.Studio:
		fmt.Fprintf(out, "%s holds settings of mmWave Studio. They can be used with rosar image --cfg, but not by radar_driver.\n", config.Name)
	default:
		fmt.Fprintf(out, "%s can be used.\n", config.Name)
	}
	return nil
}

func describeStream(row func(label, format string, args ...any), config *cfg.Config, setup sensor.Setup) {
	rig, timing, format := setup.Rig, setup.Timing, config.Format()
	row("Channels", "%d, from %d receiver(s) and %d transmitter(s) in turn", len(rig.Channels), rig.Receivers, rig.Slots())
	words, kind := rig.ChirpWords(), "complex"
	if format.Real {
		words, kind = words/2, "real"
	}
	switch {
	case config.Studio, config.Link() == cfg.Card:
		row("Link", "DCA1000, %.1f Mbit/s of %s %d-bit samples", 16*float64(words)*timing.Rate()/1e6, kind, format.Bits)
	case config.Link() == cfg.Serial:
		row("Link", "serial data port; the firmware averages each frame into one chirp")
	default:
		row("Link", "none")
	}
	frame := fmt.Sprintf("%d loops in %v, every %v", config.Loops(), config.Burst(), timing.FramePeriod)
	if config.Frames() > 0 {
		frame += fmt.Sprintf(", for %d frames", config.Frames())
	}
	if !config.Studio {
		frame += fmt.Sprintf("; the firmware needs about %.1f ms between frames", config.Delay().Seconds()*1e3)
	}
	row("Frame", "%s", frame)
}
