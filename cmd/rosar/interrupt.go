package main

import (
	"context"
	"errors"
	"os"
	"strings"
	"syscall"
	"time"

	"rosar/internal/recording/atomicfile"
)

// interruptGrace is how long a command has to end by itself after a signal. It
// leaves time to clear up and exit within a second.
const interruptGrace = 600 * time.Millisecond

var errInterrupted = errors.New("interrupted; no file is left half-written")

// lingerKey finds, in a command's context, the channel that holds its extra time.
type lingerKey struct{}

// lingerAfterSignal gives the running command longer to end. It is for one that
// others need in order to stop safely. Only the first call counts.
func lingerAfterSignal(ctx context.Context, extra time.Duration) {
	linger, _ := ctx.Value(lingerKey{}).(chan time.Duration)
	select {
	case linger <- extra:
	default:
	}
}

// runUntilSignal runs a command and returns the process's exit status. A signal
// cancels the command. One that does not notice, being busy or blocked in a read,
// is left behind without its unfinished files, so the caller must exit.
func runUntilSignal(signals <-chan os.Signal, command func(context.Context) error) (status int, err error) {
	linger := make(chan time.Duration, 1)
	ctx, cancel := context.WithCancel(context.WithValue(context.Background(), lingerKey{}, linger))
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- command(ctx) }()
	select {
	case err = <-done:
		if err != nil {
			return 1, err
		}
		return 0, nil
	case received := <-signals:
		number, _ := received.(syscall.Signal)
		status = 128 + int(number) // as a shell reports it
	}
	cancel()
	grace := interruptGrace
	if len(linger) > 0 {
		grace += <-linger
	}
	select {
	case err = <-done:
	case <-time.After(grace):
		return status, errors.Join(errInterrupted, atomicfile.Abandon())
	}
	switch {
	case err == nil:
		return 0, nil
	case strings.HasPrefix(err.Error(), "interrupted"): // the command says what it kept
		return status, err
	}
	return status, errInterrupted
}
