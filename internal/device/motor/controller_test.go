package motor_test

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"rosar/internal/device/encoder"
	"rosar/internal/device/motor"
	"rosar/internal/diag"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/motion"
)

func TestStartChangeSpeedAndStop(t *testing.T) {
	eachDriver(t, func(t *testing.T, r *rig) {
		r.run()
		r.addEncoder(false)
		r.waitFor(motor.Stopped)
		r.checkStaysStopped()
		r.start()
		r.waitForRPM(50)
		if err := r.SetRPM(-30); err != nil {
			t.Fatal(err)
		}
		r.wait("the encoder to confirm -30 RPM", func() bool {
			s := r.State()
			return s.Phase == motor.Running && s.TargetRPM == -30 && s.DriveRPM == -30 && math.Abs(s.MeasuredRPM+30) < 1
		})
		r.wait("good health", func() bool { return r.Status().Level == diag.OK })
		for _, rpm := range []float64{121, -121, math.NaN(), math.Inf(1)} {
			if err := r.SetRPM(rpm); err == nil {
				t.Errorf("%g RPM was accepted", rpm)
			}
		}
		if err := r.Stop(); err != nil {
			t.Fatal(err)
		}
		r.waitFor(motor.Stopped)
		r.waitForRPM(0)
		r.checkStaysStopped()
	})
}

func TestGearsAndUnits(t *testing.T) {
	geared := func(o *motor.Options) { o.GearRatio, o.Reverse = 3.5, true }
	tests := map[string]struct {
		driver  string
		device  motion.Options
		change  func(*motor.Options)
		warning string
	}{
		"geared cia402": {motor.CiA402, motion.Options{GearRatio: -3.5}, geared, ""},
		"geared tic":    {motor.Tic, motion.Options{GearRatio: -3.5}, geared, ""},
		"tic with CRC":  {motor.Tic, motion.Options{CRC: true}, func(o *motor.Options) { o.Tic.CRC, o.Tic.Microsteps = true, 4 }, ""},
		"bare cia402":   {motor.CiA402, motion.Options{Bare: true}, func(o *motor.Options) { o.CiA402.VelocityScale = 51200.0 / 60 }, "0x6007"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			onRig(t, tt.driver, tt.device, func(t *testing.T, r *rig) {
				tt.change(&r.opts)
				r.run()
				r.addEncoder(false)
				r.start()
				r.waitForRPM(60)
				r.wait("the warning", func() bool { return strings.Contains(r.Status().Message, tt.warning) })
			})
		})
	}
}

func TestAutostartWaitsForAnglesAndHappensOnce(t *testing.T) {
	onRig(t, motor.CiA402, motion.Options{}, func(t *testing.T, r *rig) {
		r.opts.Autostart, r.opts.EncoderTimeout = true, 5*time.Second
		r.run()
		r.waitFor(motor.Stopped)
		if err := r.Start(); err == nil || !strings.Contains(err.Error(), "encoder/angle") {
			t.Errorf("Start without angles: %v", err)
		}
		r.checkStaysStopped()
		r.addEncoder(false)
		r.waitFor(motor.Running)
		if err := r.Stop(); err != nil {
			t.Fatal(err)
		}
		r.checkStaysStopped()
	})
}

func TestStopCancelsAutostart(t *testing.T) {
	onRig(t, motor.CiA402, motion.Options{}, func(t *testing.T, r *rig) {
		r.opts.Autostart, r.opts.EncoderTimeout = true, 5*time.Second
		r.run()
		r.waitFor(motor.Stopped)
		if err := r.Stop(); err != nil {
			t.Fatal(err)
		}
		r.addEncoder(false)
		r.checkStaysStopped()
	})
}

func TestAnglesFromTheMotor(t *testing.T) {
	eachDriver(t, func(t *testing.T, r *rig) {
		const zero = 0.5
		relay := encoder.NewRelay(encoder.Options{Zero: zero})
		var mu sync.Mutex
		var misses []float64
		r.publish = func(s motor.State) {
			relay.Convert(s.Position)
			r.Observe(s.Position, false)
			mu.Lock()
			defer mu.Unlock()
			for _, p := range s.Position {
				if steps, _ := r.plate.Commanded(time.Unix(0, p.Time)); s.Phase == motor.Running {
					misses = append(misses, math.Abs(sweep.Diff(p.Angle, steps-zero))*180/math.Pi)
				}
			}
		}
		r.opts.Autostart, r.opts.EncoderTimeout = true, 5*time.Second
		r.run()
		r.wait("positions", func() bool { mu.Lock(); defer mu.Unlock(); return len(misses) > 30 })
		if s := r.Status(); s.Level != diag.Warn || !strings.Contains(s.Message, "drive's own") || !math.IsNaN(r.State().MeasuredRPM) {
			t.Errorf("the drive's own angles pass for a check on it: %+v", s)
		}
		if s := relay.Status(); s.Level != diag.Warn || !strings.Contains(s.Message, "no encoder") {
			t.Errorf("the relay reports %+v", s)
		}
		r.end()
		slices.Sort(misses)
		if misses[len(misses)/2] > 0.6 {
			t.Errorf("the median position is %.2f° from the step count", misses[len(misses)/2])
		}
	})
}

func TestProbeMovesNothing(t *testing.T) {
	tests := map[string]struct {
		driver string
		device motion.Options
		fault  string
		change func(*motor.Options)
		want   string // in the description if ok, and otherwise in the error
		ok     bool
	}{
		"cia402":          {driver: motor.CiA402, want: "CiA 402 node 1", ok: true},
		"tic":             {driver: motor.Tic, want: "Tic", ok: true},
		"unplugged":       {driver: motor.Tic, fault: "unplug", want: "check the cable"},
		"silent tic":      {driver: motor.Tic, fault: "silence", want: "RX and TX"},
		"tic in error":    {driver: motor.Tic, fault: "drive-fault", want: "motor driver error"},
		"cia402 in error": {driver: motor.CiA402, fault: "drive-fault", want: "0x2310 (current)"},
		"factory timeout": {driver: motor.Tic, device: motion.Options{CommandTimeout: time.Second}, want: "set it to 500ms"},
		"no timeout":      {driver: motor.Tic, device: motion.Options{CommandTimeout: -1}, want: "timeout is off"},
		"no units":        {driver: motor.CiA402, device: motion.Options{Bare: true}, want: "cia402.velocity_scale"},
		"wrong node":      {driver: motor.CiA402, change: func(o *motor.Options) { o.CiA402.Node = 2 }, want: "node_id"},
		"wrong bit rate":  {driver: motor.CiA402, change: func(o *motor.Options) { o.Bitrate = 125_000 }, want: "bit rate"},
		"absurd scale":    {driver: motor.CiA402, change: func(o *motor.Options) { o.CiA402.VelocityScale = 1e9 }, want: "cia402 scales"},
		"no interface":    {driver: motor.CiA402, change: func(o *motor.Options) { o.Port = "rosar-none" }, want: "ip link"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, tt.driver, tt.device, nil)
			if tt.change != nil {
				tt.change(&r.opts)
			}
			if tt.fault != "" {
				r.Inject(tt.fault)
			}
			text, _, err := motor.Probe(r.opts)
			if err != nil {
				text = err.Error()
			}
			if (err == nil) != tt.ok || !strings.Contains(text, tt.want) {
				t.Errorf("got %q with error %v, want %q", text, err, tt.want)
			}
			if angle := r.plate.Angle(time.Now()); angle != 0 {
				t.Errorf("the plate has turned by %g", angle)
			}
		})
	}
}

func TestImpossibleOptionsAreRefused(t *testing.T) {
	tests := map[string]func(*motor.Options){
		"max_rpm":           func(o *motor.Options) { o.RPM = -121 },
		"gear_ratio":        func(o *motor.Options) { o.GearRatio = math.NaN() },
		"driver":            func(o *motor.Options) { o.Driver = "" },
		"port":              func(o *motor.Options) { o.Port = "" },
		"watchdog":          func(o *motor.Options) { o.Watchdog = 0 },
		"stop_deceleration": func(o *motor.Options) { o.StopDeceleration = 10 },
		"encoder_timeout":   func(o *motor.Options) { o.EncoderTimeout = time.Millisecond },
		"can.host_id":       func(o *motor.Options) { o.CiA402.Host = 1 },
		"bitrate":           func(o *motor.Options) { o.Bitrate = 800_000 },
		"tic.microsteps":    func(o *motor.Options) { o.Driver, o.Tic.Microsteps = motor.Tic, 256 },
	}
	for name, change := range tests {
		t.Run(name, func(t *testing.T) {
			opts := motor.DefaultOptions()
			change(&opts)
			if _, err := motor.New(opts); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("got %v", err)
			}
		})
	}
}
