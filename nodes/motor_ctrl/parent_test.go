//go:build ros

package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
	"rosar/internal/testenv"
)

// family is a real motor_ctrl, which starts an emulated plate, under a real parent.
type family struct {
	plate  *plate.Plate
	parent *exec.Cmd
	ended  chan struct{} // closed once both have ended
	log    []byte        // valid from then on
}

// startFamily appends motor_ctrl's command to the parent's, which must print the child's ID.
func startFamily(t *testing.T, parent []string, parameters ...string) *family {
	f := &family{plate: plate.New(plate.Options{}), ended: make(chan struct{})}
	drive := motiontest.Start(t, "cia402", f.plate, motion.Options{})
	args := append(parent, filepath.Join(os.Getenv("ROSAR_BIN"), "motor_ctrl"), "--ros-args")
	// With so slow a watchdog, only motor_ctrl itself can stop the plate in time.
	for _, p := range append(parameters, "port:="+drive.Port, "autostart:=true", "encoder_timeout:=0", "acceleration:=200", "watchdog:=10") {
		args = append(args, "-p", p)
	}
	f.parent = exec.Command(args[0], args[1:]...)
	f.parent.Env = append(os.Environ(), "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST", "ROS_DOMAIN_ID=38", "ROS_LOG_DIR="+t.TempDir())
	f.parent.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // as in a terminal of its own
	stdout, _ := f.parent.StdoutPipe()
	stderr, _ := f.parent.StderrPipe()
	if err := f.parent.Start(); err != nil {
		t.Fatal(err)
	}
	var child int
	if _, err := fmt.Fscan(stdout, &child); err != nil {
		t.Fatalf("%v; `make test` builds the nodes and sets ROSAR_BIN", err)
	}
	go func() {
		f.log, _ = io.ReadAll(stderr)
		close(f.ended)
	}()
	t.Cleanup(func() {
		if !f.over() {
			_ = syscall.Kill(child, syscall.SIGKILL)
		}
		_ = f.parent.Process.Kill()
		<-f.ended
		_ = f.parent.Wait() // It reports the signal.
	})
	return f
}

func (f *family) over() bool {
	select {
	case <-f.ended:
		return true
	default:
		return false
	}
}

func (f *family) turning() bool { return f.plate.Speed(time.Now()) > 59*plate.RPM }

func TestThePlateStopsWithTheParentProcess(t *testing.T) {
	tests := map[string]struct {
		signal syscall.Signal
		stops  bool
	}{"SIGTERM": {syscall.SIGTERM, true}, "SIGKILL": {syscall.SIGKILL, true}, "opted out": {syscall.SIGKILL, false}}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var parameters []string
			if !tt.stops {
				parameters = []string{"stop_with_parent:=false"}
			}
			f := startFamily(t, []string{testenv.Python(t), "testdata/parent.py"}, parameters...)
			motiontest.Wait(t, "the plate to turn", nil, f.turning)
			time.Sleep(1500 * time.Millisecond)
			if !f.turning() {
				t.Fatal("the end of the parent's thread stopped the plate")
			}
			if err := f.parent.Process.Signal(tt.signal); err != nil {
				t.Fatal(err)
			}
			if !tt.stops {
				time.Sleep(time.Second)
				if !f.turning() || f.over() {
					t.Error("the node did not carry on")
				}
				return
			}
			motiontest.Wait(t, "the node to end", nil, f.over)
			if speed := f.plate.Speed(time.Now()); speed != 0 || !strings.Contains(string(f.log), "stop_with_parent") {
				t.Errorf("it left the plate at %g rad/s, and said:\n%s", speed, f.log)
			}
		})
	}
}

func TestAnOrphanDoesNotStartThePlate(t *testing.T) {
	const startOnceGone = `(while kill -0 $$ 2>/dev/null && ! grep -q ') Z' /proc/$$/stat; do sleep 0.05; done; exec "$@") & echo $!`
	f := startFamily(t, []string{"sh", "-c", startOnceGone, "sh"})
	motiontest.Wait(t, "the node to end", nil, f.over)
	if angle := f.plate.Angle(time.Now()); angle != 0 || !strings.Contains(string(f.log), "stop_with_parent") {
		t.Errorf("it turned the plate by %g, and said:\n%s", angle, f.log)
	}
}
