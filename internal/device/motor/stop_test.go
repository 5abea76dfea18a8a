package motor_test

import (
	"bytes"
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"rosar/internal/device/motor"
	"rosar/internal/sim/motion"
)

// ticStop is "target velocity 0", and with "enter safe start" the Tic's quick stop.
const ticStop = "\xE3\x00\x00\x00\x00\x00"

// lose returns how many more of the host's writes that contain text are to be lost.
func (r *rig) lose(text string) *atomic.Int64 {
	left := new(atomic.Int64)
	r.cable.Tamper = func(toDevice bool, data []byte, deliver func([]byte, time.Duration)) {
		if !toDevice || !bytes.Contains(data, []byte(text)) || left.Add(-1) < 0 {
			deliver(data, 0)
		}
	}
	return left
}

func TestALostStopIsMadeGood(t *testing.T) {
	for name, lost := range map[string]int64{"one by repeating it": 1, "all by the watchdog": 1000} {
		t.Run(name, func(t *testing.T) {
			onRig(t, motor.Tic, motion.Options{}, func(t *testing.T, r *rig) {
				toLose := r.lose(ticStop)
				r.opts.EncoderTimeout = time.Second
				r.run()
				r.addEncoder(false)
				r.start()
				toLose.Store(lost)
				r.blind.Store(true)
				r.waitFor(motor.Fault)
				if err := r.Stop(); err != nil || r.trueRPM() != 0 {
					t.Errorf("Stop returned %v at %.0f RPM", err, r.trueRPM())
				}
				r.checkStaysStopped()
			})
		})
	}
}

func TestStopWaitsForAPlateThatCoasts(t *testing.T) {
	onRig(t, motor.Tic, motion.Options{}, func(t *testing.T, r *rig) {
		r.run()
		r.addEncoder(false)
		r.start()
		r.Inject("drive-fault")
		r.waitFor(motor.Fault)
		if err := r.Stop(); err == nil || !strings.Contains(err.Error(), "keep clear") {
			t.Errorf("Stop returned %v at %.0f RPM", err, r.trueRPM())
		}
		r.waitForRPM(0)
		time.Sleep(time.Second)
		if err := r.Stop(); err != nil {
			t.Error(err)
		}
	})
}

func TestALinkThatDiesAsRunEnds(t *testing.T) {
	for name, outage := range map[string]time.Duration{"and returns": time.Second, "for good": time.Minute} {
		t.Run(name, func(t *testing.T) {
			eachDriver(t, func(t *testing.T, r *rig) {
				r.create()
				var err error
				end := r.background(func(ctx context.Context) { err = r.Run(ctx, r.publish) })
				r.start()
				r.Inject("unplug")
				defer time.AfterFunc(outage, func() { r.Clear("unplug") }).Stop()
				r.waitFor(motor.Disconnected)
				end()
				if seen := outage == time.Second; (err == nil) != seen || r.trueRPM() != 0 {
					t.Errorf("Run returned %v at %.0f RPM", err, r.trueRPM())
				}
			})
		})
	}
}

func TestAJammedClosedLoopDriveIsNotLeftPushing(t *testing.T) {
	for _, when := range []string{"at speed", "at speed, without an encoder", "from the start"} {
		t.Run(when, func(t *testing.T) {
			onRig(t, motor.CiA402, motion.Options{ClosedLoop: true}, func(t *testing.T, r *rig) {
				r.opts.Acceleration, r.opts.Autostart = 30, true
				r.blind.Store(strings.Contains(when, "without"))
				r.run()
				r.addEncoder(false)
				if when != "from the start" {
					r.waitFor(motor.Running)
					time.Sleep(3 * time.Second)
				}
				r.Inject("stall")
				jammed := time.Now()
				r.checkFault("stall", "stalls")
				if took := time.Since(jammed); took > 1200*time.Millisecond {
					t.Errorf("that took %v", took)
				}
				time.Sleep(time.Second)
				r.Clear("stall")
				r.checkStaysStopped()
			})
		})
	}
}

func TestAClosedLoopDriveMayChangeSpeedFreely(t *testing.T) {
	onRig(t, motor.CiA402, motion.Options{ClosedLoop: true}, func(t *testing.T, r *rig) {
		r.opts.Acceleration = 30
		r.run()
		r.addEncoder(false)
		r.start()
		for _, rpm := range []float64{120, 10, -120, 0, 2.4, -60, 60, 0, 0, 0, 2.4} {
			if err := r.SetRPM(rpm); err != nil {
				t.Fatal(err)
			}
			time.Sleep(1700 * time.Millisecond)
		}
		r.waitFor(motor.Running)
	})
}
