package motiontest

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"rosar/internal/sim/ptyport"
	"rosar/internal/testenv"
)

// PythonBus starts testdata/devices.py with args, and returns a port that leads to it.
// Both sides take themselves for the host, and ignore the other's opening commands.
// Calling finish ends the script and returns the rest of its output.
func PythonBus(t *testing.T, args ...string) (port string, finish func() string) {
	t.Helper()
	python := testenv.Python(t)
	var ends [2]*ptyport.Port
	paths := []string{filepath.Join(t.TempDir(), "go"), filepath.Join(t.TempDir(), "python")}
	for i, path := range paths {
		var err error
		ends[i], err = ptyport.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { ends[i].Close() })
	}
	for i := range ends {
		go func() { _, _ = io.Copy(ends[i], ends[1-i]) }() // until the ports close
	}
	script := testenv.Checkout(t, "internal", "sim", "motion", "motiontest", "testdata", "devices.py")
	cmd := exec.Command(python, append([]string{script, paths[1]}, args...)...)
	cmd.Stderr = os.Stderr
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	output := bufio.NewReader(stdout)
	finish = func() string {
		stdin.Close()
		rest, _ := io.ReadAll(output)
		return string(rest)
	}
	t.Cleanup(func() {
		finish()
		if err := cmd.Wait(); err != nil {
			t.Error(err)
		}
	})
	if line, err := output.ReadString('\n'); line != "ready\n" {
		t.Fatalf("the script said %q, %v", line, err)
	}
	return paths[0], finish
}
