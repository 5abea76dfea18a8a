package main

import "github.com/spf13/cobra"

// warningLog prints each warning once, and keeps it for the report. The zero value is ready.
type warningLog struct {
	all  []string
	said map[string]bool
}

func (l *warningLog) add(cmd *cobra.Command, warning string) {
	if l.said[warning] {
		return
	}
	if l.said == nil {
		l.said = map[string]bool{}
	}
	l.said[warning] = true
	l.all = append(l.all, warning)
	cmd.PrintErrln("warning:", warning)
}
