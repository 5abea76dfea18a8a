package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"rosar/internal/recording/weightfile"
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

	frames    int             // imaged so far
	said      map[string]bool // the rotations' warnings that were printed
	unwritten []string        // those of them that no report has yet
	last      report.Summary  // the newest report
	lastDir   string
	lastKnew  int // how many of the recording's warnings it has
}

func newImageCommand() *cobra.Command {
	var c imageCommand
	cmd := &cobra.Command{
		Use:   "image INPUT... --out DIR",
		Short: "Image a raw capture or a bag",
		Long: `Image a recording as the imager node would, and write one folder a rotation.

INPUT is a raw .bin or a .pcap, which need the radar's settings and either --angles
or --sweep, or a bag: its folder, an .mcap or a .db3. Several raw captures are
the stops of one sweep. A sweep of less than a turn is one rotation.
Each folder holds polar.npy, report.json, image.png, returns.png, map.pgm and
map.yaml.`,
		Example: `  rosar image my_bag --out images
  rosar image adc_data.bin --cfg radar.cfg --sweep 0:180 --radius auto:0.20 --out images`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("give one recording to image (see rosar image --help)")
			}
			return nil
		},
		RunE: c.run,
	}
	c.input.register(cmd)
	c.settings.register(cmd)
	cmd.Flags().StringVar(&c.out, "out", "", "`DIR` to write 0000/, 0001/, ... into")
	cmd.Flags().IntVar(&c.every, "every", 1, "image all rotations, but write only every `N`th")
	cmd.Flags().IntVar(&c.limit, "limit", 0, "stop after `N` rotations (default: all)")
	return cmd
}

func (c *imageCommand) run(cmd *cobra.Command, paths []string) error {
	switch {
	case c.out == "":
		return errors.New("say where to write the images with --out DIR")
	case c.every < 1 || c.limit < 0:
		return errors.New("--every must be 1 or more, and --limit 0 or more")
	}
	src, settings, err := prepareRun(cmd, &c.input, &c.settings, c.out, paths)
	if err != nil {
		return err
	}
	defer src.Close()

	notify := func(text string) { c.input.warn(cmd, text) }
	c.said = map[string]bool{}
	err = pipeline.Run(cmd.Context(), src, settings, weightfile.DesignWhenMissing(cmd.Context(), notify), notify,
		func(f *pipeline.Frame) error { return c.take(cmd, f) })
	if _, absent := os.Stat(c.folder(c.frames)); err == nil && absent == nil {
		notify(fmt.Sprintf("%s and later folders are from an earlier run", c.folder(c.frames)))
	}
	return errors.Join(err, c.amendLastReport())
}

// take prints a rotation's new warnings, and writes its folder if it is due.
func (c *imageCommand) take(cmd *cobra.Command, f *pipeline.Frame) error {
	due := f.Index%c.every == 0
	for _, warning := range f.Warnings {
		if c.said[warning] || len(c.said) == imageMaxWarnings {
			continue
		}
		c.said[warning] = true
		text := fmt.Sprintf("rotation %d: %s", f.Index, warning)
		cmd.PrintErrln("warning:", text)
		if !due {
			c.unwritten = append(c.unwritten, text)
		}
	}
	c.frames++
	if due {
		if err := c.write(cmd, f); err != nil {
			return err
		}
	}
	if c.frames == c.limit {
		return stream.Stop
	}
	return nil
}

// amendLastReport adds the warnings that came after the last folder was written.
func (c *imageCommand) amendLastReport() error {
	late := slices.Concat(c.input.warnings.all[c.lastKnew:], c.unwritten)
	if c.lastDir == "" || len(late) == 0 {
		return nil
	}
	c.last.Warnings = append(c.last.Warnings, late...)
	return c.last.Save(c.lastDir)
}

// imageMaxWarnings bounds what is printed; each report.json has all of its own.
const imageMaxWarnings = 20

func (c *imageCommand) folder(rotation int) string {
	return filepath.Join(c.out, fmt.Sprintf("%04d", rotation))
}

func (c *imageCommand) write(cmd *cobra.Command, f *pipeline.Frame) error {
	s, err := report.Write(c.folder(f.Index), f, slices.Concat(c.settings.warnings.all, c.input.warnings.all, c.unwritten)...)
	if err != nil {
		return err
	}
	c.last, c.lastDir, c.lastKnew, c.unwritten = s, c.folder(f.Index), len(c.input.warnings.all), nil
	strongest := "no peaks"
	if len(s.Peaks) > 0 {
		strongest = fmt.Sprintf("strongest at %.2f m, %.1f°", s.Peaks[0].Range, s.Peaks[0].Azimuth)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: %d chirps, %s in %.1f ms, entropy %.3f, %d cells occupied, %s\n",
		c.folder(f.Index), s.Chirps, s.Method, s.ImagingMs, s.Entropy, s.OccupiedCells, strongest)
	return err
}
