package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/plate"
	"rosar/internal/sim/rig"
	"rosar/internal/sim/scene"
)

func init() { commands = append(commands, newRigCommand) }

// rigLinger is the longest that the devices go on answering after a signal.
const rigLinger = 3 * time.Second

type rigCommand struct {
	options         rig.Options
	input           inputFlags
	scene, capture  string
	faults          []string
	duration        time.Duration
	console, listed bool
}

func newRigCommand() *cobra.Command {
	c := rigCommand{options: rig.Options{Plate: plate.DefaultOptions()}}
	cmd := &cobra.Command{
		Use:   "rig",
		Short: "Emulate the radar, the capture card, the motor and the encoder",
		Long: `Emulate the hardware at the wire, on pseudo-terminals and loopback UDP.

The rig prints "ready" and the path of a parameter file that leads the nodes to
it. The radar sees a scene, or repeats the first sweep of a real recording:
--capture takes the input flags of rosar image. For a scene, --radius is the
true arm, which the nodes are not told.`,
		Example: `  rosar rig --dir /tmp/rig --scene lab --fault card:loss@10s-20s
  rosar rig --capture adc_data.bin --cfg radar.cfg --sweep 0:180 --radius 0.213`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&c.options.Dir, "dir", "", "`DIR` for the ports and "+rig.ParamsFile+" (default: a temporary one)")
	flags.StringVar(&c.scene, "scene", "room", "`SCENE`: a file, random:SEED, or one of "+strings.Join(scene.Shipped(), ", "))
	flags.StringVar(&c.capture, "capture", "", "stream this `RECORDING` instead of a scene")
	flags.Uint64Var(&c.options.Seed, "seed", 1, "seed `N` of the walls' roughness and the noise")
	flags.Float64Var(&c.options.Plate.Ripple, "ripple", c.options.Plate.Ripple, "the plate's speed varies by this `FRACTION`")
	flags.StringVar(&c.options.Drive, "drive", "cia402", "`KIND` of drive: "+strings.Join(motion.DriveKinds(), ", "))
	flags.StringVar(&c.options.Encoder, "encoder", "cia406",
		"`KIND` of encoder: "+strings.Join(append(motion.EncoderKinds(), rig.NoEncoder), ", "))
	flags.StringArrayVar(&c.faults, "fault", nil, "inject `NAME[@FROM[-TO]]`, such as motor:stall@5s-8s (repeatable)")
	flags.BoolVar(&c.listed, "list-faults", false, "print the faults of the chosen devices, and exit")
	flags.BoolVar(&c.console, "console", false, "obey inject FAULT, clear FAULT, faults and rpm on standard input, until it ends")
	flags.DurationVar(&c.duration, "duration", 0, "stop after this `TIME`, such as 30s (default: on Ctrl-C)")
	c.input.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("scene", "capture")
	return cmd
}

func (c *rigCommand) run(cmd *cobra.Command) (err error) {
	episodes := make([]rig.Episode, len(c.faults))
	for i, text := range c.faults {
		episodes[i], err = rig.ParseEpisode(text)
		if err != nil {
			return err
		}
	}
	if err := c.load(cmd); err != nil {
		return err
	}
	if c.options.Dir == "" {
		c.options.Dir, err = os.MkdirTemp("", "rosar-rig-")
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(c.options.Dir)) }()
	}
	r, err := rig.New(c.options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	if c.listed {
		_, err := fmt.Fprintln(cmd.OutOrStdout(), strings.Join(r.Faults(), "\n"))
		return err
	}
	return c.play(cmd, r, episodes)
}

// load reads what the radar will see.
func (c *rigCommand) load(cmd *cobra.Command) (err error) {
	switch ripple := c.options.Plate.Ripple; {
	case !(ripple >= 0 && ripple <= 0.2):
		return fmt.Errorf("--ripple %g is outside 0 to 0.2; 2%% is 0.02", ripple)
	case c.duration < 0:
		return errors.New("--duration must not be negative")
	case c.input.radius.auto:
		return errors.New("the rig needs the true arm: give --radius in metres, without auto")
	}
	if c.capture == "" {
		for _, name := range []string{"cfg", "iq", "angles", "sweep", "beam", "namespace", "odom"} {
			if cmd.Flags().Changed(name) {
				return fmt.Errorf("--%s describes a --capture; in a scene the radar takes its settings from radar_driver", name)
			}
		}
		c.options.Radius = cmp.Or(c.input.radius.metres, cfg.DefaultRadius)
		c.options.Scene, err = scene.Load(c.scene)
		return err
	}
	src, err := c.input.open(cmd, c.capture)
	if err != nil {
		return err
	}
	defer src.Close()
	c.options.Capture, err = rig.LoadCapture(src)
	return err
}

func (c *rigCommand) play(cmd *cobra.Command, r *rig.Rig, episodes []rig.Episode) error {
	lingerAfterSignal(cmd.Context(), rigLinger)
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	if c.duration > 0 {
		defer time.AfterFunc(c.duration, cancel).Stop()
	}
	var mu sync.Mutex
	say := func(line string) {
		mu.Lock()
		defer mu.Unlock()
		fmt.Fprintln(cmd.OutOrStdout(), line)
	}
	ready := func() {
		say("ready: start the nodes with --ros-args --params-file " + r.Params())
		if c.console {
			// A read of standard input cannot be interrupted, so this ends with the process.
			go func() {
				defer cancel()
				if err := r.Serve(cmd.InOrStdin(), say); err != nil {
					say("error " + err.Error())
				}
			}()
		}
	}
	err := r.Play(ctx, episodes, ready, say)
	if cmd.Context().Err() != nil {
		// Ctrl-C reaches the nodes too, and motor_ctrl needs the drive to stop the plate.
		r.AwaitRest(rigLinger)
	}
	say(fmt.Sprintf("stopped with the plate at %.1f RPM", r.RPM()))
	return err
}
