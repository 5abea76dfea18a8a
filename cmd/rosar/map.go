package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"time"

	"github.com/spf13/cobra"

	"rosar/internal/recording/bag"
	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/pipeline"
	"rosar/internal/tool/report"
)

func init() { commands = append(commands, newMapCommand) }

const (
	// mapMemory is the heap, in bytes, beyond which garbage is collected at once. Go would otherwise let a large map double.
	mapMemory = 240 << 20
	// progressEvery is the time between two lines of progress.
	progressEvery = 2 * time.Second
)

type mapCommand struct {
	input    inputFlags
	settings settingsFlags
	out      string

	atlas    atlas
	said     map[string]bool // the rotations' warnings that were printed
	duration time.Duration   // of the recording, or 0 if it is not known
	shown    time.Time       // the last line of progress
}

func newMapCommand() *cobra.Command {
	var c mapCommand
	cmd := &cobra.Command{
		Use:   "map BAG --out DIR",
		Short: "Fuse a whole drive into one map",
		Long: fmt.Sprintf(`Map follows the rover through a recording, by its echoes and by wheels if there
are any, and fuses the rotations into one map. It takes what rosar image takes.

DIR gets map.pgm and map.yaml for nav2, map.png with the path, and trajectory.tum:
a line a rotation, "seconds x y z qx qy qz qw", the pose of radar_base in the map.

A map is at most %d cells a side. A drive that outgrows it, or that loses track
and is not found again, gives several: each goes into DIR/part-N, and DIR has the
one with the most rotations. No loops are closed.`, mapping.MaxSize),
		Example: `  rosar map my_bag --out flat
  rosar map my_bag --odom none --set map.resolution=0.05 --out flat`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("give one recording to map (see rosar map --help)")
			}
			return nil
		},
		RunE: c.run,
	}
	c.input.register(cmd)
	c.settings.register(cmd)
	cmd.Flags().StringVar(&c.out, "out", "", "`DIR` to write the map into")
	return cmd
}

func (c *mapCommand) run(cmd *cobra.Command, paths []string) error {
	if c.out == "" {
		return errors.New("say where to write the map with --out DIR")
	}
	src, settings, err := prepareRun(cmd, &c.input, &c.settings, c.out, paths)
	if err != nil {
		return err
	}
	defer src.Close()
	if err := checkWritable(c.out); err != nil {
		return err
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(mapMemory))
	}
	settings.Fused = mapping.Options{Size: mapping.MaxSize, Keep: true}
	notify := func(text string) { c.input.warn(cmd, text) }
	c.atlas, c.said, c.duration = atlas{dir: c.out}, map[string]bool{}, bag.StatedDuration(paths[0])
	err = pipeline.Run(cmd.Context(), src, settings, weightfile.DesignWhenMissing(cmd.Context(), notify), notify,
		func(f *pipeline.Frame) error { return c.take(cmd, f) })
	if cmd.Context().Err() != nil || len(c.atlas.path) == 0 {
		return errors.Join(err, cmd.Context().Err())
	}
	// What came before a damaged end is still worth having.
	if failed := c.atlas.close(notify); failed != nil {
		return errors.Join(err, failed)
	}
	grid, path := c.atlas.largest.grid, c.atlas.path
	fmt.Fprintf(cmd.OutOrStdout(), "%s: %d rotations, %.1f m driven, a map of %.1f by %.1f m\n",
		c.out, len(path), report.Length(path), float64(grid.Width)*grid.Resolution, float64(grid.Height)*grid.Resolution)
	if err != nil {
		return fmt.Errorf("%w; the map holds the %d rotations before that", err, len(path))
	}
	return nil
}

// checkWritable makes a folder and tries it, so that a long run does not end with nowhere to write.
func checkWritable(dir string) error {
	err := os.MkdirAll(dir, 0o755)
	if err == nil {
		var probe string
		if probe, err = os.MkdirTemp(dir, ".probe"); err == nil {
			err = os.Remove(probe)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot write into --out %s: %w", dir, err)
	}
	return nil
}

// take notes a rotation, and prints its new warnings and any progress that is due.
func (c *mapCommand) take(cmd *cobra.Command, f *pipeline.Frame) error {
	for _, warning := range f.Warnings {
		if c.said[warning] || len(c.said) == imageMaxWarnings {
			continue
		}
		c.said[warning] = true
		cmd.PrintErrf("warning: rotation %d: %s\n", f.Index, warning)
	}
	if f.Odometry.Restarted && f.Index > 0 {
		c.input.warn(cmd, fmt.Sprintf("time goes backwards at rotation %d, so the path and the map begin anew", f.Index))
	}
	if err := c.atlas.add(f); err != nil {
		return err
	}
	if time.Since(c.shown) < progressEvery {
		return nil
	}
	c.shown = time.Now()
	done := time.Duration(f.Rotation.End() - c.atlas.path[0].Time)
	progress := done.Round(time.Second).String()
	if done >= 0 && done < c.duration {
		progress += fmt.Sprintf(" of %v (%.0f%%)", c.duration.Round(time.Second), 100*done.Seconds()/c.duration.Seconds())
	}
	cmd.PrintErrf("rotation %d: %s, %.1f m driven\n", f.Index, progress, report.Length(c.atlas.path))
	return nil
}
