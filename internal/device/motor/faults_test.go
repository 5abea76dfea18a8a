package motor_test

import (
	"context"
	"log"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/motor"
	"rosar/internal/diag"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
)

func TestFaultsLatchUntilTheNextStart(t *testing.T) {
	tests := []struct {
		driver, fault string
		text, counter string
		breaksLink    bool // and so must be cleared before the fault shows as such
	}{
		{motor.CiA402, "stall", "stall", "stalls", false},
		{motor.Tic, "stall", "stall", "stalls", false},
		{motor.CiA402, "overspeed", "overspeed", "overspeeds", false},
		{motor.Tic, "overspeed", "overspeed", "overspeeds", false},
		{motor.CiA402, "drive-fault", "0x2310 (current)", "drive_faults", false},
		{motor.Tic, "drive-fault", "motor driver error", "drive_faults", false},
		{motor.CiA402, "reboot", "restart", "device_reboots", false},
		{motor.Tic, "reboot", "safe start", "drive_faults", false},
		{motor.CiA402, "bus-off", "bus-off", "can_bus_off", false},
		{motor.CiA402, "no-ack", "queue is full", "can_queue_full", true},
		{motor.CiA402, "silence", "no reply", "sdo_timeouts", true},
		{motor.Tic, "silence", "no reply", "bad_replies", true},
		{motor.CiA402, "unplug", "not plugged in", "disconnects", true},
		{motor.Tic, "unplug", "not plugged in", "disconnects", true},
	}
	for _, tt := range tests {
		t.Run(tt.driver+" "+tt.fault, func(t *testing.T) {
			onRig(t, tt.driver, motion.Options{}, func(t *testing.T, r *rig) {
				r.run()
				r.addEncoder(false)
				r.start()
				r.Inject(tt.fault)
				if tt.breaksLink {
					r.waitFor(motor.Disconnected)
					r.waitForRPM(0) // by the watchdog, where no command gets through
					if s := r.Status(); s.Level != diag.Error {
						t.Errorf("without a link: %+v", s)
					}
					r.Clear(tt.fault)
				}
				r.checkFault(tt.text, tt.counter)
				r.Clear(tt.fault)
				r.checkStaysStopped()
				r.waitForRPM(0)
				r.start()
				r.waitForRPM(50)
			})
		})
	}
}

func TestABriefFullQueueDoesNotStopThePlate(t *testing.T) {
	onRig(t, motor.CiA402, motion.Options{}, func(t *testing.T, r *rig) {
		r.opts.Watchdog = 2 * time.Second
		r.run()
		r.addEncoder(false)
		r.start()
		r.wait("the host to meet the full queue", func() bool {
			r.Inject("enobufs")
			return motiontest.Number(r.Status(), "can_queue_full") > 0
		})
		after := time.Now().Add(300 * time.Millisecond).UnixNano()
		r.wait("more polls", func() bool { return r.State().Stamp > after })
		if s := r.Status(); r.State().Phase != motor.Running || s.Level != diag.Warn {
			t.Errorf("got %+v", s)
		}
	})
}

func TestASilentEncoderWarnsAndThenStopsThePlate(t *testing.T) {
	onRig(t, motor.CiA402, motion.Options{}, func(t *testing.T, r *rig) {
		r.opts.EncoderTimeout = 2 * time.Second
		r.run()
		r.addEncoder(false)
		r.start()
		r.blind.Store(true)
		r.wait("a warning", func() bool {
			s := r.Status()
			return s.Level == diag.Warn && s.Value("state") == "running" && strings.Contains(s.Message, "no angles")
		})
		r.checkFault("no angles", "encoder_timeouts")
		r.blind.Store(false)
		r.checkStaysStopped()
	})
}

func TestOpposedDirectionsStopThePlate(t *testing.T) {
	onRig(t, motor.CiA402, motion.Options{}, func(t *testing.T, r *rig) {
		r.run()
		r.addEncoder(true)
		r.waitFor(motor.Stopped)
		if err := r.Start(); err != nil {
			t.Fatal(err)
		}
		r.checkFault("wrong direction", "wrong_directions")
		r.checkStaysStopped()
	})
}

func TestAutostartDoesNotClearAFault(t *testing.T) {
	eachDriver(t, func(_ *testing.T, r *rig) {
		r.Inject("drive-fault")
		r.opts.Autostart = true
		r.run()
		r.checkFault("error", "drive_faults")
		r.checkStaysStopped()
	})
}

func TestAnUnsafeTicIsNotStarted(t *testing.T) {
	onRig(t, motor.Tic, motion.Options{CommandTimeout: -1}, func(t *testing.T, r *rig) {
		r.opts.Autostart = true
		r.run()
		r.checkFault("timeout is off", "drive_faults")
		r.checkStaysStopped()
	})
}

func TestThePlateIsAtRestWhenRunReturns(t *testing.T) {
	eachDriver(t, func(t *testing.T, r *rig) {
		r.run()
		r.start()
		r.end()
		if rpm := r.trueRPM(); rpm > 0.2 {
			t.Errorf("it turns at %g RPM", rpm)
		}
		if err := r.Start(); err == nil {
			t.Error("Start succeeded after Run")
		}
	})
}

func TestThePlateIsAtRestWhenRunPanics(t *testing.T) {
	eachDriver(t, func(t *testing.T, r *rig) {
		r.opts.Autostart = true
		r.create()
		defer func() {
			if cause, rpm := recover(), r.trueRPM(); cause != "a bug" || rpm > 0.2 {
				t.Errorf("after panic %v it turns at %g RPM", cause, rpm)
			}
		}()
		ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
		defer cancel()
		_ = r.Run(ctx, func(s motor.State) {
			if s.Phase == motor.Running {
				panic("a bug")
			}
		})
	})
}

// These make the test binary a controller that exists to be killed.
const victimPort, victimDriver = "ROSAR_TEST_VICTIM_PORT", "ROSAR_TEST_VICTIM_DRIVER"

func runVictim(driver, port string) {
	opts := motor.DefaultOptions()
	opts.Driver, opts.Port, opts.Autostart, opts.EncoderTimeout, opts.Acceleration = driver, port, true, 0, 200
	c, err := motor.New(opts)
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	err = c.Run(ctx, func(motor.State) {})
	cancel()
	log.Fatal("not killed: ", err)
}

func TestTheWatchdogStopsThePlateAfterKill(t *testing.T) {
	for _, driver := range drivers {
		t.Run(driver, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, driver, motion.Options{}, nil)
			r.create()
			victim := exec.CommandContext(t.Context(), os.Args[0])
			victim.Env = append(os.Environ(), victimPort+"="+r.Port, victimDriver+"="+r.opts.Driver)
			if err := victim.Start(); err != nil {
				t.Fatal(err)
			}
			r.waitForRPM(60)
			if err := victim.Process.Kill(); err != nil {
				t.Fatal(err)
			}
			killed := time.Now()
			_ = victim.Wait() // It reports the signal.
			r.waitForRPM(0)

			// The plate's history is exact, however late this test gets to look.
			var took time.Duration
			for r.plate.Speed(killed.Add(took)) != 0 {
				took += time.Millisecond
			}
			t.Logf("at rest %v after the kill", took)
			if took > time.Second {
				t.Error("that is more than a second")
			}
			r.run()
			r.waitFor(motor.Stopped)
			r.checkStaysStopped()
			r.start()
		})
	}
}
