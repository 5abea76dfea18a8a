//go:build vcan

// Package vcan_test runs the drivers over the kernel's SocketCAN. It creates
// network interfaces, so run it through run.sh, in a machine of its own.
package vcan_test

import (
	"context"
	"encoding/binary"
	"math"
	"net"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"rosar/internal/device/encoder"
	"rosar/internal/device/motor"
	"rosar/internal/diag"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
)

const bus = "vcan-rosar"

func run(t *testing.T, command string) {
	t.Helper()
	words := strings.Fields(command)
	if out, err := exec.Command(words[0], words[1:]...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, out)
	}
}

// rig has the drive, the encoder and both their drivers on one bus.
type rig struct {
	t          *testing.T
	plate      *plate.Plate
	controller *motor.Controller
	reader     *encoder.Reader

	mu     sync.Mutex
	misses []float64 // of the readings, in degrees
}

// spinning returns a rig whose plate turns at 60 RPM.
func spinning(t *testing.T) *rig {
	run(t, "ip link add "+bus+" up type vcan")
	t.Cleanup(func() { run(t, "ip link delete "+bus) })
	r := &rig{t: t, plate: plate.New(plate.DefaultOptions())}
	for _, kind := range []string{motor.CiA402, encoder.CiA406} {
		motiontest.StartAt(t, kind, r.plate, motion.Options{SocketCAN: true}, bus)
	}
	motorOptions, encoderOptions := motor.DefaultOptions(), encoder.DefaultOptions()
	motorOptions.Port, motorOptions.Autostart, encoderOptions.Port = bus, true, bus
	// A system call of the guest can take milliseconds, and it can pause for longer.
	motorOptions.Watchdog, motorOptions.Acceleration, encoderOptions.Rate = 3*time.Second, 100, 50
	var err error
	r.controller, err = motor.New(motorOptions)
	if err != nil {
		t.Fatal(err)
	}
	r.reader, err = encoder.NewReader(encoderOptions)
	if err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	ctx, cancel := context.WithCancel(context.Background())
	running.Go(func() { r.reader.Run(ctx, r.take) })
	running.Go(func() {
		if err := r.controller.Run(ctx, func(motor.State) {}); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() {
		cancel()
		running.Wait()
		if rpm := r.plate.Speed(time.Now()) / plate.RPM; rpm > 0.2 {
			t.Errorf("the plate was left at %g RPM", rpm)
		}
	})
	r.waitFor(motor.Running)
	return r
}

func (r *rig) take(readings []sweep.Reading) {
	r.controller.Observe(readings, true)
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, reading := range readings {
		r.misses = append(r.misses, math.Abs(sweep.Diff(reading.Angle, r.plate.Angle(time.Unix(0, reading.Time))))*180/math.Pi)
	}
}

func (r *rig) waitFor(phase motor.Phase) {
	r.t.Helper()
	motiontest.Wait(r.t, phase.String(), r.controller.Status, func() bool { return r.controller.State().Phase == phase })
}

func (r *rig) checkAngles() {
	r.t.Helper()
	var misses []float64
	r.mu.Lock()
	r.misses = nil
	r.mu.Unlock()
	motiontest.Wait(r.t, "readings", r.reader.Status, func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		misses = slices.Sorted(slices.Values(r.misses))
		return len(misses) >= 50
	})
	r.t.Logf("the median reading is %.3f° out", misses[len(misses)/2])
	if misses[len(misses)/2] > 0.5 {
		r.t.Error("that is too much")
	}
}

func TestSamplesAreBoundedByTheEchoOfSyncAndTheReply(t *testing.T) {
	r := spinning(t)
	r.checkAngles()
	if s := r.reader.Status(); !(motiontest.Number(s, "round_trip_ms") > 0) {
		t.Errorf("the stamps pass for exact: %+v", s)
	}
}

// sendBusOff puts the frame on the bus with which a controller's driver reports bus-off.
func sendBusOff(t *testing.T) {
	link, err := net.InterfaceByName(bus)
	if err != nil {
		t.Fatal(err)
	}
	fd, err := unix.Socket(unix.AF_CAN, unix.SOCK_RAW, unix.CAN_RAW)
	if err != nil {
		t.Fatal(err)
	}
	defer unix.Close(fd)
	frame := [16]byte{4: 8}
	binary.NativeEndian.PutUint32(frame[:], unix.CAN_ERR_FLAG|unix.CAN_ERR_BUSOFF)
	if err := unix.Sendto(fd, frame[:], 0, &unix.SockaddrCAN{Ifindex: link.Index}); err != nil {
		t.Fatal(err)
	}
}

func TestBusFaultsStopThePlateAndAnglesResume(t *testing.T) {
	tests := map[string]struct{ start, end, text, counter string }{
		"ENOBUFS":   {"tc qdisc add dev " + bus + " root pfifo limit 0", "tc qdisc del dev " + bus + " root", "queue is full", "can_queue_full"},
		"link down": {"ip link set " + bus + " down", "ip link set " + bus + " up", "is down", "disconnects"},
		"bus-off":   {text: "bus-off", counter: "can_bus_off"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			r := spinning(t)
			if tt.start == "" {
				sendBusOff(t)
			} else {
				run(t, tt.start)
			}
			motiontest.Wait(t, "rest", r.controller.Status, func() bool { return r.plate.Speed(time.Now()) == 0 })
			if tt.end != "" {
				r.waitFor(motor.Disconnected)
				run(t, tt.end)
			}
			r.waitFor(motor.Fault)
			for _, s := range []diag.Status{r.controller.Status(), r.reader.Status()} {
				if !(motiontest.Number(s, tt.counter) > 0) {
					t.Errorf("%s has not counted it: %+v", tt.counter, s)
				}
			}
			if fault := r.controller.State().Fault; !strings.Contains(fault, tt.text) {
				t.Errorf("the fault is %q", fault)
			}
			motiontest.Wait(t, "a start, which needs angles", r.controller.Status, func() bool { return r.controller.Start() == nil })
			r.waitFor(motor.Running)
			r.checkAngles()
		})
	}
}
