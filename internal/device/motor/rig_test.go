package motor_test

import (
	"context"
	"flag"
	"math"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"rosar/internal/device/encoder"
	"rosar/internal/device/motor"
	"rosar/internal/diag"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
)

// TestMain lets many tests run at once, since they only wait.
func TestMain(m *testing.M) {
	if port := os.Getenv(victimPort); port != "" {
		runVictim(os.Getenv(victimDriver), port)
	}
	_ = flag.Set("test.parallel", "12")
	os.Exit(m.Run())
}

var drivers = []string{motor.CiA402, motor.Tic}

// eachDriver runs a test in parallel for both kinds of drive.
func eachDriver(t *testing.T, test func(*testing.T, *rig)) {
	t.Parallel()
	for _, driver := range drivers {
		t.Run(driver, func(t *testing.T) {
			t.Parallel()
			test(t, newRig(t, driver, motion.Options{}))
		})
	}
}

// rig is a real controller on an emulated drive. Change opts before run.
type rig struct {
	*motiontest.Device
	*motor.Controller
	t       *testing.T
	plate   *plate.Plate
	opts    motor.Options
	publish func(motor.State)
	end     func() // ends Run, and waits for it
}

func newRig(t *testing.T, driver string, device motion.Options) *rig {
	r := &rig{t: t, plate: plate.New(plate.DefaultOptions()), opts: motor.DefaultOptions(), publish: func(motor.State) {}}
	r.Device = motiontest.Start(t, driver, r.plate, device)
	r.opts.Driver, r.opts.Port, r.opts.Acceleration, r.opts.EncoderTimeout = driver, r.Port, 200, 0
	return r
}

// background runs work until the test ends or the result is called.
func (r *rig) background(work func(context.Context)) (end func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { work(ctx) })
	end = func() {
		cancel()
		running.Wait()
	}
	r.t.Cleanup(end)
	return end
}

func (r *rig) create() {
	r.t.Helper()
	var err error
	r.Controller, err = motor.New(r.opts)
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) run() {
	r.t.Helper()
	r.create()
	r.end = r.background(func(ctx context.Context) {
		if err := r.Run(ctx, r.publish); err != nil {
			r.t.Error(err)
		}
	})
}

// addEncoder feeds the controller from a real reader on an emulated encoder.
func (r *rig) addEncoder(reverse bool) *motiontest.Device {
	r.t.Helper()
	device := motiontest.Start(r.t, encoder.CiA406, r.plate, motion.Options{})
	opts := encoder.DefaultOptions()
	opts.Port, opts.Reverse, opts.Rate = device.Port, reverse, 50
	reader, err := encoder.NewReader(opts)
	if err != nil {
		r.t.Fatal(err)
	}
	controller := r.Controller
	r.background(func(ctx context.Context) {
		reader.Run(ctx, func(readings []sweep.Reading) { controller.Observe(readings, true) })
	})
	r.waitForCount(reader.Status, "readings", 5)
	return device
}

func (r *rig) wait(what string, condition func() bool) {
	r.t.Helper()
	motiontest.Wait(r.t, what, r.Status, condition)
}

func (r *rig) waitFor(phase motor.Phase) {
	r.t.Helper()
	r.wait("the phase "+phase.String(), func() bool { return r.State().Phase == phase })
}

func (r *rig) waitForCount(status func() diag.Status, key string, least float64) {
	r.t.Helper()
	motiontest.Wait(r.t, key, status, func() bool { return motiontest.Number(status(), key) >= least })
}

func (r *rig) trueRPM() float64 { return r.plate.Speed(time.Now()) / plate.RPM }

// waitForRPM waits until the plate really turns at rpm, but for its ripple.
func (r *rig) waitForRPM(rpm float64) {
	r.t.Helper()
	r.wait("the plate's speed", func() bool { return math.Abs(r.trueRPM()-rpm) <= 0.021*math.Abs(rpm) })
}

// start starts a plate at rest, and waits until it runs.
func (r *rig) start() {
	r.t.Helper()
	r.wait("a drive at rest", func() bool { s := r.State(); return s.Phase != motor.Disconnected && s.DriveRPM == 0 })
	if err := r.Start(); err != nil {
		r.t.Fatal(err)
	}
	r.waitFor(motor.Running)
}

// checkFault waits for a fault and checks how it is reported.
func (r *rig) checkFault(text, counter string) {
	r.t.Helper()
	r.waitFor(motor.Fault)
	s := r.Status()
	if s.Level != diag.Error || !strings.Contains(s.Message, text) || !(motiontest.Number(s, counter) >= 1) {
		r.t.Fatalf("want an error with %q, counted in %s; got %+v", text, counter, s)
	}
}

// checkStaysStopped waits for the drive to stop, and sees that it stays so,
// also when the set speed changes.
func (r *rig) checkStaysStopped() {
	r.t.Helper()
	commanded := func() (angle, speed float64) { return r.plate.Commanded(time.Now()) }
	r.wait("rest", func() bool { _, speed := commanded(); return speed == 0 })
	before, _ := commanded()
	if err := r.SetRPM(50); err != nil {
		r.t.Fatal(err)
	}
	since := time.Now().Add(400 * time.Millisecond).UnixNano()
	r.wait("more polls", func() bool { return r.State().Stamp > since })
	if after, _ := commanded(); after != before {
		r.t.Fatalf("the motor has moved by itself: %+v", r.Status())
	}
}
