package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"rosar/internal/tool/bench"
)

func init() { commands = append(commands, newBenchCommand) }

func newBenchCommand() *cobra.Command {
	opts, asJSON := bench.DefaultOptions(), false
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Time imaging on this machine",
		Long: `Time one rotation, from raw samples at uneven angles, on the paper's rig, the
default one with one receiver, and the shipped array of four. Each row gives
the time of every stage, the allocations of a warm run, and a bound on the
memory. The groups of jobs are:

  parked    the fft methods, to the polar image
  moving    to the polar image along a path that is given
  pipeline  to all outputs, parked and moving, with the path found
  scaling   ten times the chirps, and the samples
  direct    the methods that take seconds, once each

Run it on an idle machine.`,
		Example: `  rosar bench
  rosar bench --only parked,pipeline --rig array --pause 1s --runs 10`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := opts.Validate(); err != nil {
				return err
			}
			if asJSON {
				return benchJSON(cmd, opts)
			}
			fmt.Fprintln(cmd.OutOrStdout(), bench.ThisMachine())
			table := bench.Table{Out: cmd.OutOrStdout()}
			return bench.Run(cmd.Context(), opts, table.Add)
		},
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&opts.Groups, "only", opts.Groups, "`GROUPS` of jobs to run")
	flags.StringSliceVar(&opts.Rigs, "rig", opts.Rigs, "`RIGS` to run them on")
	flags.IntSliceVar(&opts.Threads, "threads", opts.Threads, "`NUMBERS` of threads to compare")
	flags.IntVar(&opts.Runs, "runs", opts.Runs, "rotations to time for each fast job")
	flags.DurationVar(&opts.Pause, "pause", 0, "idle time before each rotation, to let the caches go cold as on a live rig")
	flags.DurationVar(&opts.Floor, "floor", 0, "also give times in this unit, which scripts/baselines.py measures")
	flags.BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func benchJSON(cmd *cobra.Command, opts bench.Options) error {
	report := bench.Report{Version: bench.ReportVersion, Machine: bench.ThisMachine()}
	err := bench.Run(cmd.Context(), opts, func(r bench.Result) error {
		report.Results = append(report.Results, r)
		return nil
	})
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}
