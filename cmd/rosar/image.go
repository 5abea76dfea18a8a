package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/calibrate"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/stream"
	"rosar/internal/tool/report"
)

func init() { commands = append(commands, newImageCommand) }

type imageCommand struct {
	input        inputFlags
	settings     settingsFlags
	out          string
	every, limit int
}

func newImageCommand() *cobra.Command {
	var c imageCommand
	cmd := &cobra.Command{
		Use:   "image INPUT --out DIR",
		Short: "Image a raw capture or a bag",
		Long: `Image a recording as the imager node would, and write one folder a rotation.

INPUT is a raw .bin or a .pcap, which need --cfg and either --angles or --sweep,
or a bag: its folder, an .mcap or a .db3. A sweep of less than a turn is one
rotation. Each folder holds polar.npy, report.json, image.png, map.pgm and map.yaml.`,
		Example: `  rosar image my_bag --out images
  rosar image adc_data.bin --cfg radar.cfg --sweep 0:180 --radius auto:0.20 --out images`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("give one recording to image, not %d (see rosar image --help)", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	c.input.register(cmd)
	c.settings.register(cmd)
	cmd.Flags().StringVar(&c.out, "out", "", "`DIR` to write 0000/, 0001/, ... into")
	cmd.Flags().IntVar(&c.every, "every", 1, "image all rotations, but write only every `N`th")
	cmd.Flags().IntVar(&c.limit, "limit", 0, "stop after `N` rotations (default: all)")
	return cmd
}

func (c *imageCommand) run(cmd *cobra.Command, path string) error {
	switch {
	case c.out == "":
		return errors.New("say where to write the images with --out DIR")
	case c.every < 1 || c.limit < 0:
		return errors.New("--every must be 1 or more, and --limit 0 or more")
	}
	if info, err := os.Stat(c.out); err == nil && !info.IsDir() {
		return fmt.Errorf("--out %s is a file; give a folder", c.out)
	}
	settings, err := c.settings.resolve(cmd)
	if err != nil {
		return err
	}
	if c.input.radius.auto {
		if err := c.refineRadius(cmd, path); err != nil {
			return err
		}
	}
	if c.input.radius.metres != 0 && settings.Calibration.Radius != 0 {
		settings.Calibration.Radius = c.input.radius.metres
	}
	src, err := c.input.open(cmd, path)
	if err != nil {
		return err
	}
	defer src.Close()

	notify := func(text string) { cmd.PrintErrln("warning:", text) }
	said, frames := map[string]bool{}, 0
	err = pipeline.Run(cmd.Context(), src, settings, weightfile.DesignWhenMissing(cmd.Context(), notify), notify,
		func(f *pipeline.Frame) error {
			for _, warning := range f.Warnings {
				if !said[warning] && len(said) < imageMaxWarnings {
					said[warning] = true
					notify(fmt.Sprintf("rotation %d: %s", f.Index, warning))
				}
			}
			frames++
			if f.Index%c.every == 0 {
				if err := c.write(cmd, f); err != nil {
					return err
				}
			}
			if frames == c.limit {
				return stream.Stop
			}
			return nil
		})
	if err != nil {
		return err
	}
	if _, err := os.Stat(c.folder(frames)); err == nil {
		notify(fmt.Sprintf("%s and later folders are from an earlier run", c.folder(frames)))
	}
	return nil
}

// refineRadius replaces the guess in --radius by the arm that focuses best.
func (c *imageCommand) refineRadius(cmd *cobra.Command, path string) error {
	src, err := c.input.open(cmd, path)
	if err != nil {
		return err
	}
	defer src.Close()
	arm, err := calibrate.Radius(cmd.Context(), src)
	if err != nil {
		return err
	}
	if arm.Note != "" {
		cmd.PrintErrln("warning: arm length:", arm.Note)
	}
	if arm.Decided {
		fmt.Fprintf(cmd.OutOrStdout(), "arm length: %.5f ± %.5f m, from a guess of %g\n", arm.After, arm.Sigma, c.input.radius.metres)
	}
	c.input.radius.metres = arm.After
	return nil
}

// imageMaxWarnings bounds what is printed; each report.json has all of its own.
const imageMaxWarnings = 20

func (c *imageCommand) folder(rotation int) string {
	return filepath.Join(c.out, fmt.Sprintf("%04d", rotation))
}

func (c *imageCommand) write(cmd *cobra.Command, f *pipeline.Frame) error {
	s, err := report.Write(c.folder(f.Index), f)
	if err != nil {
		return err
	}
	strongest := "no peaks"
	if len(s.Peaks) > 0 {
		strongest = fmt.Sprintf("strongest at %.2f m, %.1f°", s.Peaks[0].Range, s.Peaks[0].Azimuth)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: %d chirps, %s in %.1f ms, entropy %.3f, %d cells occupied, %s\n",
		c.folder(f.Index), s.Chirps, s.Method, s.ImagingMs, s.Entropy, s.OccupiedCells, strongest)
	return err
}
