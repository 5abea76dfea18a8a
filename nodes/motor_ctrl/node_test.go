//go:build ros

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
	"rosar/internal/testenv"
)

// The end-to-end tests have the default hardware. This is the other extreme: a
// Tic and no encoder, so that the two nodes feed each other.
func TestATicWithoutAnEncoderServesRclpy(t *testing.T) {
	python := testenv.Python(t)
	t.Setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
	t.Setenv("ROS_DOMAIN_ID", "39")
	t.Setenv("ROS_LOG_DIR", t.TempDir())
	namespace := fmt.Sprintf("/run%d", os.Getpid())
	p := plate.New(plate.DefaultOptions())
	tic := motiontest.Start(t, "tic", p, motion.Options{})

	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	start := func(name string, parameters ...string) {
		args := []string{"--ros-args", "-r", "__ns:=" + namespace, "-p", "frame_prefix:=front/"}
		for _, parameter := range parameters {
			args = append(args, "-p", parameter)
		}
		cmd := exec.Command(filepath.Join(os.Getenv("ROSAR_BIN"), name), args...)
		if err := cmd.Start(); err != nil {
			t.Fatalf("%v; `make test` builds the nodes and sets ROSAR_BIN", err)
		}
		context.AfterFunc(ctx, func() { _ = cmd.Process.Signal(syscall.SIGINT) })
		running.Go(func() {
			if err := cmd.Wait(); err != nil {
				t.Error(name, err)
			}
		})
	}
	start("motor_ctrl", "driver:=tic", "port:="+tic.Port, "acceleration:=200")
	start("encoder", "driver:=motor")

	if out, err := exec.CommandContext(ctx, python, "testdata/client.py", namespace).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	before := p.Speed(time.Now()) / plate.RPM
	cancel()
	running.Wait()
	if after := p.Speed(time.Now()) / plate.RPM; before > -39 || after < -0.2 {
		t.Errorf("the plate turned at %g RPM, and at %g once the nodes had ended; want -40 and 0", before, after)
	}
}
