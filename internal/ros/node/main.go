//go:build ros

package node

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"syscall"
	"time"

	"rosar/internal/diag/version"
	"rosar/internal/param"
	"rosar/internal/ros/rcl"
)

// Program is what one node does. Its methods are called once, in this order.
type Program interface {
	// Declare declares the parameters, with their defaults in place.
	Declare(*param.Set)
	// Setup finds the parameters loaded. It creates publishers, subscriptions
	// and services, and registers [param.Set.OnChange] and [Node.Diagnose]
	// functions. No callback runs and no parameter changes until it returns.
	// It should leave the hardware alone and return promptly.
	Setup(*Node) error
	// Run works until ctx is cancelled, then makes the hardware safe and
	// returns. Callbacks and publishers keep working until it has.
	Run(ctx context.Context) error
}

// Attended marks a [Program] that must not be left running by itself, so that
// stop_with_parent is on by default.
type Attended interface{ Attended() }

// stopTime is how long a node may take to end after a signal.
const stopTime = 30 * time.Second

// Main runs p as the process's node, and exits: with 0 after SIGINT, SIGTERM or
// SIGHUP, and with 1 after an error. The summary opens the text of --help.
//
// Further signals do not cut the shutdown short, since ros2 launch repeats the
// terminal's, and a closed stdout or stderr does not end the process.
func Main(name, summary string, p Program) {
	signal.Ignore(syscall.SIGPIPE)
	signals := []os.Signal{syscall.SIGINT, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, _ := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, func() {
		time.Sleep(stopTime)
		exit(name, fmt.Errorf("still not finished %v after the signal to stop", stopTime))
	})
	exit(name, Run(ctx, name, summary, os.Args[1:], p))
}

// UseOneProcessor suits a node that mostly waits: call it before [Main]. With
// more processors, the runtime wakes a thread to look for work whenever a
// goroutine becomes ready, which costs more than the work. GOMAXPROCS in the
// environment overrides it.
func UseOneProcessor() {
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(1)
	}
}

func exit(name string, err error) {
	if err == nil {
		os.Exit(0)
	}
	time.AfterFunc(time.Second, func() { os.Exit(1) }) // stderr may be stuck
	if !errors.As(err, new(logged)) {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
	}
	os.Exit(1)
}

// logged marks an error that is already in the node's log.
type logged struct{ error }

func (l logged) Unwrap() error { return l.error }

// Run is [Main] without the signals and the exit: it ends when ctx does.
func Run(ctx context.Context, name, summary string, args []string, p Program) error {
	a, err := parseArguments(args)
	if err != nil {
		return err
	}
	n := &Node{Params: new(param.Set)}
	n.declare(p)
	p.Declare(n.Params)
	switch {
	case a.help:
		printHelp(os.Stdout, name, summary, n.Params)
		return nil
	case a.version:
		fmt.Println(name, "version", version.String())
		return nil
	}
	n.Node, err = rcl.Open(name, a.rcl)
	if err != nil {
		return err
	}
	err = n.run(ctx, a, p)
	if err != nil {
		n.Errorf("%v", err)
		return errors.Join(logged{err}, n.Close())
	}
	return n.Close()
}

func (n *Node) run(ctx context.Context, a arguments, p Program) error {
	warnings, err := a.apply(n.Params, n.FullName())
	for _, w := range warnings {
		n.Warnf("%s", w)
	}
	if err != nil {
		return err
	}
	for _, step := range []func() error{n.followClock, n.openDiagnostics, func() error { return p.Setup(n) }, n.serveParameters} {
		if err := step(); err != nil {
			return err
		}
	}
	if ctx.Err() != nil {
		return nil //nolint:nilerr // stopped before it began
	}
	if n.stopWithParent && orphaned() {
		return errOrphan
	}

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	finished := make(chan struct{})
	var failure error
	var watcher sync.WaitGroup
	watcher.Go(func() {
		select {
		case failure = <-n.Failed():
			cancel()
		case <-finished:
		}
	})
	var reportFailure error
	watcher.Go(func() {
		reportFailure = n.report(finished)
		if reportFailure != nil {
			cancel()
		}
	})
	if n.stopWithParent {
		watcher.Go(func() { n.watchParent(ctx, cancel) })
	}
	n.Start()
	err = p.Run(ctx)
	if errors.Is(err, context.Canceled) && ctx.Err() != nil {
		err = nil
	}
	close(finished)
	cancel()
	watcher.Wait()
	return errors.Join(failure, reportFailure, err)
}
