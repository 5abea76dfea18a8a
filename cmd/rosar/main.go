// Command rosar images, tunes and calibrates recordings of a rotating radar,
// designs its weights, checks its hardware and emulates it. It needs no ROS.
package main

import (
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"rosar/internal/diag/version"
)

// commands holds a constructor for each subcommand. Every file adds its own.
var commands []func() *cobra.Command

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:           "rosar",
		Short:         "Offline tools and hardware emulator for a rotating SAR radar",
		Version:       version.String(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (see %s --help)", err, cmd.CommandPath())
	})
	for _, command := range commands {
		root.AddCommand(command())
	}
	return root
}

func main() {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	status, err := runUntilSignal(signals, newRoot().ExecuteContext)
	if err != nil {
		fmt.Fprintln(os.Stderr, "rosar:", err)
	}
	os.Exit(status)
}
