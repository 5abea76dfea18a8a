package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"rosar/internal/tool/paper"
)

func init() { commands = append(commands, newPaperCommand) }

func newPaperCommand() *cobra.Command {
	var out string
	options := paper.DefaultOptions()
	cmd := &cobra.Command{
		Use:   "paper --out DIR",
		Short: "Reproduce the simulation tables and figures of the paper",
		Long: `Reproduce the simulations of Zhao, Wen, Yuan and Zheng, "Efficient Rotating
Synthetic Aperture Radar Imaging via Robust Sparse Array Synthesis" (arXiv
2309.08038), with our values beside theirs. It takes a few minutes, nearly all
of them in the paper's design algorithm.

DIR gets tables.md, delta.png, solutions.png, patterns.png, ranges.png and point.png.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch {
			case out == "":
				return errors.New("say where to write the tables and figures with --out DIR")
			case options.Threads < 0:
				return errors.New("--threads must be 0 or more")
			}
			options.Progress = weightsProgress(cmd.ErrOrStderr(), "reproducing")
			tables, err := paper.Reproduce(cmd.Context(), out, options)
			if errors.Is(err, context.Canceled) {
				return errors.New("interrupted before the tables were written")
			} else if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\nThese tables and the figures are in %s.\n", tables, out)
			return err
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "`DIR` to write the tables and figures into")
	cmd.Flags().IntVar(&options.Threads, "threads", 0, "run `N` designs at once (default: one for each core)")
	return cmd
}
