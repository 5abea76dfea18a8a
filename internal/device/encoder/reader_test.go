package encoder_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/encoder"
	"rosar/internal/diag"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
)

func each(t *testing.T, drivers []string, test func(t *testing.T, driver string)) {
	t.Parallel()
	for _, driver := range drivers {
		t.Run(driver, func(t *testing.T) {
			t.Parallel()
			test(t, driver)
		})
	}
}

func zeroKnown(s diag.Status) bool { return s.Value("zero_known") == "true" }

func warns(text string) func(diag.Status) bool {
	return func(s diag.Status) bool { return s.Level == diag.Warn && strings.Contains(s.Message, text) }
}

func TestGearRatioDirectionAndZero(t *testing.T) {
	each(t, motion.EncoderKinds(), func(t *testing.T, driver string) {
		// An absolute encoder has a zero only if its range is a whole number of the plate's turns.
		gear := map[string]float64{encoder.CiA406: 4, encoder.AMT21: 0.5, encoder.Arduino: 2.5, encoder.TimedLine: 2.5}[driver]
		r := newRig(t, driver, 60, motion.Options{GearRatio: -gear, Zero: 0.7}, func(o *encoder.Options) {
			o.GearRatio, o.Reverse, o.Zero = gear, true, 0.7
		})
		if driver != encoder.Arduino {
			r.wait("the zero", zeroKnown)
		}
		r.checkAngles()
	})
}

func TestWrapInBothDirections(t *testing.T) {
	each(t, motion.EncoderKinds(), func(t *testing.T, driver string) {
		r := newRig(t, driver, 0, motion.Options{CounterBits: 16}, func(o *encoder.Options) {
			if driver == encoder.TimedLine {
				o.CounterBits = 16
			}
		})
		r.next(1)
		if driver != encoder.AMT21 {
			r.Inject("wrap")
		}
		for _, rpm := range []float64{90, -90} {
			r.wait("rest", func(diag.Status) bool { return r.plate.Speed(time.Now()) == 0 })
			r.next(5)
			before := motiontest.Number(r.reader.Status(), "wraps")
			r.plate.Drive(rpm*plate.RPM, 300*plate.RPM)
			r.waitForCount("wraps", before+1)
			r.checkAngles()
			r.plate.Drive(0, 300*plate.RPM)
		}
		if s := r.reader.Status(); s.Value("jumps") != "0" || s.Value("index_slips") != "0" {
			t.Errorf("a wrap looked like a jump: %+v", s)
		}
	})
}

func TestAnglesSurviveFaults(t *testing.T) {
	t.Parallel()
	tests := []struct{ driver, fault, counter, warning string }{
		{encoder.CiA406, "bursts", "held_replies", "latency_timer"},
		{encoder.Arduino, "bursts", "held_replies", "latency_timer"},
		{encoder.AMT21, "bursts", "held_replies", "latency_timer"},
		{encoder.TimedLine, "bursts", "bursts", ""},
		{encoder.CiA406, "torn-lines", "bad_lines", "damaged"},
		{encoder.Arduino, "torn-lines", "bad_lines", "damaged"},
		{encoder.AMT21, "torn-lines", "missed_samples", ""},
		{encoder.TimedLine, "torn-lines", "bad_lines", "damaged"},
		{encoder.AMT21, "echo", "echoes", ""},
		{encoder.CiA406, "enobufs", "can_queue_full", "queue is full"},
		{encoder.CiA406, "bus-off", "can_bus_off", "reconnected"},
		{encoder.CiA406, "reboot", "device_reboots", "reconnected"},
	}
	for _, tt := range tests {
		t.Run(tt.driver+" "+tt.fault, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, tt.driver, 60, motion.Options{}, nil)
			r.next(1)
			r.wait(tt.counter, func(s diag.Status) bool {
				seen := motiontest.Number(s, tt.counter) > 0
				if !seen {
					r.Inject(tt.fault)
				}
				return seen
			})
			if tt.warning != "" {
				r.wait("a warning", warns(tt.warning))
			}
			r.checkAngles()
		})
	}
}

func TestUnpluggedAndPluggedBack(t *testing.T) {
	each(t, motion.EncoderKinds(), func(t *testing.T, driver string) {
		r := newRig(t, driver, 60, motion.Options{}, nil)
		r.next(1)
		r.Inject("unplug")
		r.wait("an error", func(s diag.Status) bool {
			return s.Level == diag.Error && strings.Contains(s.Message, "check the cable") && s.Value("disconnects") != "0"
		})
		r.Clear("unplug")
		plugged := time.Now()
		took := time.Unix(0, r.next(1)[0].Time).Sub(plugged)
		t.Logf("resumed after %v", took)
		if took > 5*time.Second {
			t.Error("that is more than 5 s")
		}
		if driver == encoder.Arduino {
			r.wait("a warning", warns("bearings may be turned"))
		} else {
			r.wait("the zero", zeroKnown)
		}
		r.checkAngles()
	})
}

func TestSilenceIsAnError(t *testing.T) {
	each(t, []string{encoder.CiA406, encoder.TimedLine}, func(t *testing.T, driver string) {
		r := newRig(t, driver, 60, motion.Options{}, nil)
		r.next(1)
		r.Inject("silence")
		r.wait("an error", func(s diag.Status) bool { return s.Level == diag.Error && s.Value("missed_samples") != "0" })
		r.Clear("silence")
		r.checkAngles()
	})
}

func TestTheIndexRestoresTheZeroAfterAReboot(t *testing.T) {
	t.Parallel()
	r := newRig(t, encoder.TimedLine, -60, motion.Options{}, nil)
	r.wait("the first index pulse", zeroKnown)
	r.next(1)
	r.wait("the plate to leave its zero", func(diag.Status) bool { return math.Cos(r.plate.Angle(time.Now())) < 0 })
	r.Inject("reboot")
	r.waitForCount("disconnects", 1)
	r.next(1)
	r.wait("the next index pulse", zeroKnown)
	r.checkAngles()
}

func TestARebootWithoutAnIndexLosesTheZero(t *testing.T) {
	t.Parallel()
	r := newRig(t, encoder.Arduino, 60, motion.Options{}, nil)
	r.wait("a warning", func(diag.Status) bool {
		r.next(20)
		r.Inject("reboot")
		r.next(5)
		return warns("bearings may be turned")(r.reader.Status())
	})
}

func TestAWrongCountShowsAtTheIndex(t *testing.T) {
	t.Parallel()
	r := newRig(t, encoder.TimedLine, 120, motion.Options{}, func(o *encoder.Options) { o.CountsPerTurn = 8000 })
	r.wait("a warning", warns("counts_per_turn"))
}

func TestADriftingClockThatWraps(t *testing.T) {
	t.Parallel()
	r := newRig(t, encoder.TimedLine, 60, motion.Options{}, nil)
	r.Inject("clock-drift")
	r.waitForCount("clock_wraps", 1)
	r.wait("a drift of 100 ppm", func(s diag.Status) bool { return math.Abs(motiontest.Number(s, "clock_drift_ppm")-100) < 30 })
	r.checkAngles()
}

func TestStampsFollowAStepOfTheWallClock(t *testing.T) {
	each(t, []string{encoder.CiA406, encoder.TimedLine}, func(t *testing.T, driver string) {
		r := newRig(t, driver, 60, motion.Options{}, nil)
		for i, step := range []time.Duration{-3600300 * time.Millisecond, 400 * time.Millisecond} {
			r.next(1)
			r.step.Store(int64(step))
			r.waitForCount("wall_clock_steps", float64(i+1))
			r.wait("a warning", warns("clock has stepped"))
			r.checkAngles()
		}
	})
}

func TestProbe(t *testing.T) {
	each(t, motion.EncoderKinds(), func(t *testing.T, driver string) {
		device := motiontest.Start(t, driver, plate.New(plate.Options{Angle: math.Pi / 2}), motion.Options{})
		opts := encoder.DefaultOptions()
		opts.Driver, opts.Port = driver, device.Port
		if text, err := encoder.Probe(opts); err != nil || !strings.Contains(text, "90.00°") {
			t.Errorf("got %q, %v", text, err)
		}
		device.Inject("silence")
		if _, err := encoder.Probe(opts); err == nil || !strings.Contains(err.Error(), "(check ") {
			t.Errorf("a silent device gives %v", err)
		}
	})
}

func ExampleProbe() {
	opts := encoder.DefaultOptions()
	opts.Driver, opts.Port, opts.Address = encoder.AMT21, "/no/such/port", 0x56
	_, err := encoder.Probe(opts)
	fmt.Println(err)
	// Output: amt21.address 86 is not a multiple of 4: the others are commands, which can move the zero
}
