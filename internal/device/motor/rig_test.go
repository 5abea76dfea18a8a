package motor_test

import (
	"context"
	"math"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"rosar/internal/device/motor"
	"rosar/internal/diag"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
)

func TestMain(m *testing.M) {
	if port := os.Getenv(victimPort); port != "" {
		runVictim(os.Getenv(victimDriver), port)
	}
	os.Exit(m.Run())
}

var drivers = []string{motor.CiA402, motor.Tic}

// onRig runs a test on a controlled clock.
func onRig(t *testing.T, driver string, device motion.Options, test func(*testing.T, *rig)) {
	synctest.Test(t, func(t *testing.T) { test(t, newRig(t, driver, device, motiontest.NewCable())) })
}

// eachDriver is onRig for both kinds of drive.
func eachDriver(t *testing.T, test func(*testing.T, *rig)) {
	for _, driver := range drivers {
		t.Run(driver, func(t *testing.T) { onRig(t, driver, motion.Options{}, test) })
	}
}

// rig is a real controller on an emulated drive. Change opts before run.
type rig struct {
	*motiontest.Device
	*motor.Controller
	t       *testing.T
	plate   *plate.Plate
	cable   *motiontest.Cable
	blind   atomic.Bool // the encoder is silent
	opts    motor.Options
	publish func(motor.State)
	end     func() // ends Run, and waits for it
}

// newRig connects the two by cable or, if that is nil, by a pseudo-terminal.
func newRig(t *testing.T, driver string, device motion.Options, cable *motiontest.Cable) *rig {
	r := &rig{t: t, plate: plate.New(plate.DefaultOptions()), opts: motor.DefaultOptions(), publish: func(motor.State) {}}
	if cable == nil {
		r.Device = motiontest.Start(t, driver, r.plate, device)
	} else {
		r.Device = motiontest.StartOnCable(t, driver, r.plate, device, cable)
		r.cable, r.opts.Dial = cable, cable.Dial
	}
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

// addEncoder gives the controller the plate's angle, as often as the encoder node does.
func (r *rig) addEncoder(reverse bool) {
	const period = 30 * time.Millisecond
	controller := r.Controller
	r.background(func(ctx context.Context) {
		for ; ctx.Err() == nil; time.Sleep(period) {
			now := time.Now()
			angle := r.plate.Angle(now)
			if reverse {
				angle = -angle
			}
			if !r.blind.Load() {
				controller.Observe([]sweep.Reading{{Time: now.UnixNano(), Angle: sweep.Wrap(angle)}}, true)
			}
		}
	})
	synctest.Wait()
}

func (r *rig) wait(what string, condition func() bool) {
	r.t.Helper()
	motiontest.Wait(r.t, what, r.Status, condition)
}

func (r *rig) waitFor(phase motor.Phase) {
	r.t.Helper()
	r.wait("the phase "+phase.String(), func() bool { return r.State().Phase == phase })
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
