package main

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"rosar/internal/recording/bag"
)

func init() { commands = append(commands, newBagCommand) }

func newBagCommand() *cobra.Command {
	var asJSON bool
	info := &cobra.Command{
		Use:   "info BAG",
		Short: "Count a bag's messages by topic",
		Long: `Count the messages in a bag folder, an .mcap or a .db3, by reading them all.
Of a bag that was cut short it counts those that are whole, with a warning.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			b, err := bag.Open(args[0], func(warning string) { cmd.PrintErrln("warning:", warning) })
			if err != nil {
				return err
			}
			defer b.Close()
			info, err := b.Info(cmd.Context())
			if err != nil {
				return err
			}
			if !asJSON {
				return bagPrint(cmd.OutOrStdout(), info)
			}
			return json.NewEncoder(cmd.OutOrStdout()).Encode(struct {
				Messages int64            `json:"messages"`
				Topics   map[string]int64 `json:"topics"`
			}{info.Messages, info.Counts})
		},
	}
	info.Flags().BoolVar(&asJSON, "json", false, `print {"messages": n, "topics": {"/name": n}}, of the topics that have messages`)
	// Args and RunE make a mistyped subcommand an error.
	cmd := &cobra.Command{
		Use: "bag", Short: "Inspect rosbag2 recordings", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(info)
	return cmd
}

func bagPrint(out io.Writer, info bag.Info) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "storage\t%s, %d file(s)\n", info.Storage, info.Files)
	if info.Version > 0 {
		fmt.Fprintf(w, "metadata\tversion %d\n", info.Version)
	}
	if info.Messages > 0 {
		fmt.Fprintf(w, "start\t%s\n", time.Unix(0, info.Start).UTC().Format("2006-01-02 15:04:05.000 MST"))
		fmt.Fprintf(w, "duration\t%.3f s\n", time.Duration(info.End-info.Start).Seconds())
	}
	fmt.Fprintf(w, "messages\t%d\n\n", info.Messages)
	for _, topic := range info.Topics {
		fmt.Fprintf(w, "%s\t%d\t%s\n", topic.Name, info.Counts[topic.Name], topic.Type)
	}
	return w.Flush()
}
