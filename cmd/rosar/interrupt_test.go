package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/recording/bag"
)

const childArgs = "ROSAR_TEST_ARGS"

// TestChildProcess is the tool, when the test binary is started as it. It has one
// more command, which hangs while it writes a bag and a file.
func TestChildProcess(t *testing.T) {
	args := os.Getenv(childArgs)
	if args == "" {
		t.Skip("only for TestCtrlCEndsEveryCommand to start")
	}
	commands = append(commands, func() *cobra.Command {
		return &cobra.Command{Use: "hang", RunE: func(*cobra.Command, []string) error {
			return bag.Write("bag", bag.WriteOptions{Storage: bag.MCAP}, func(*bag.Writer) error {
				return atomicfile.Write("file", func(io.Writer) error { select {} })
			})
		}}
	})
	cobra.OnInitialize(func() { fmt.Println("started") })
	os.Args = strings.Fields("rosar " + args)
	main()
}

// Nothing writes to the pipe, so a command that reads it cannot notice a signal.
func TestCtrlCEndsEveryCommand(t *testing.T) {
	const raw = " pipe --cfg pipe --sweep 0:180"
	for _, args := range []string{
		"hang", "bag info bag_with_pipe", "bench --pause 1h", "calibrate" + raw, "check pipe", "doctor --params-file pipe",
		"image --out out" + raw, "map --out out" + raw, "map bag_with_pipe --out out", "paper --out out", "rig --capture" + raw,
		"score pipe", "simulate --out out --turns 1000", "simulate --out out.bin --turns 1000", "tune --out out" + raw, "weights --cfg pipe",
	} {
		t.Run(args, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			err := errors.Join(os.Mkdir(dir+"/bag_with_pipe", 0o700),
				syscall.Mkfifo(dir+"/pipe", 0o600), syscall.Mkfifo(dir+"/bag_with_pipe/metadata.yaml", 0o600))
			if err != nil {
				t.Fatal(err)
			}
			status, said := interrupt(t, dir, args)
			if status != 130 || !strings.Contains(said, "rosar: interrupted") || strings.Contains(said, "context") {
				t.Errorf("exit status %d, after %q", status, said)
			}
			err = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
				if err == nil && (strings.HasPrefix(entry.Name(), ".") || args == "hang" && entry.Type().IsRegular()) {
					t.Errorf("%s was left", path)
				}
				return err
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
}

// interrupt starts the tool in dir, and sends it one SIGINT once it is at work.
func interrupt(t *testing.T, dir, args string) (status int, stderr string) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	var said strings.Builder
	child := exec.CommandContext(ctx, self, "-test.run=^TestChildProcess$")
	child.Dir, child.Env, child.Stderr = dir, append(os.Environ(), childArgs+"="+args), &said
	stdout, err := child.StdoutPipe()
	if err == nil {
		err = child.Start()
	}
	if err == nil {
		_, err = bufio.NewReader(stdout).ReadString('\n')
	}
	if err != nil {
		t.Fatal(err)
	}
	time.Sleep(100 * time.Millisecond)
	if err := child.Process.Signal(os.Interrupt); err != nil {
		t.Error(err)
	}
	_ = child.Wait() // the status tells
	return child.ProcessState.ExitCode(), said.String()
}

func TestACommandMayLingerAfterASignal(t *testing.T) {
	t.Parallel()
	signals := make(chan os.Signal, 1)
	status, err := runUntilSignal(signals, func(ctx context.Context) error {
		lingerAfterSignal(ctx, time.Minute)
		signals <- os.Interrupt
		time.Sleep(interruptGrace + 100*time.Millisecond)
		return nil
	})
	if status != 0 || err != nil {
		t.Errorf("status %d, %v", status, err)
	}
}
