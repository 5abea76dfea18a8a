package main

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/motor"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/testenv"
	"rosar/internal/tool/doctor"
)

// The python-canopen devices have the vendors' dictionaries, and numbers in this order.
var realDrives = []string{
	"C5-E-2-09.eds", "TMCM-1270.eds", "TMCM_1276_V3.22.eds", "TMCM_1160_V3.20.eds", "technosoft.eds", "605.3150.71-A-EK-3-60.eds",
}

func TestDoctorAndDriverAgreeOnRealDictionaries(t *testing.T) {
	const nanotec, tmcm1270, tmcm1276, pd1160, technosoft, faulhaber = 1, 2, 3, 4, 5, 6
	const microsteps, noSwitches = "cia402.velocity_scale=853.3333333", "cia402.objects=0x2005 0 u32 3"
	const heartbeat, guarding = "watchdog=heartbeat:500 ", "watchdog=guarding:500 "
	tests := []struct {
		node   int
		set    []string
		doctor string // its verdict on the motor, then words that it must print
		armed  string // the drive's settings when it gets power
		target int    // in the drive's units
	}{
		{nanotec, nil, "ok", heartbeat + "abort=3 target=0 ramps=30,30,300", 60},
		{nanotec, []string{"rpm=2.4"}, "BROKEN 0x60A9 0xFFB44700", "", 0},
		{nanotec, []string{"rpm=2.4", "cia402.objects=0x60A9 0 u32 0xFFB44700"}, "ok", heartbeat + "abort=3 target=0 ramps=300,300,3000", 24},
		{nanotec, []string{noSwitches}, "BROKEN 0x2005 u8", "", 0},
		{tmcm1270, nil, "BROKEN cia402.velocity_scale", "", 0},
		{tmcm1270, []string{microsteps}, "ok warning 0x6007 0x2005", heartbeat + "abort=None target=0 ramps=25600,25600,256000", 51200},
		{tmcm1270, []string{microsteps, noSwitches}, "ok warning 0x6007", heartbeat + "abort=None target=0 ramps=25600,25600,256000", 51200},
		{tmcm1276, []string{microsteps, noSwitches}, "ok warning 0x6007", heartbeat + "abort=None target=0 ramps=25600,25600,256000", 51200},
		{pd1160, []string{microsteps, noSwitches}, "ok warning 0x6007 0x6502", heartbeat + "abort=None target=0 ramps=25600,None,256000", 51200},
		{technosoft, nil, "BROKEN cia402.velocity_scale", "", 0},
		{technosoft, []string{"cia402.velocity_scale=2184.5", "cia402.acceleration_scale=2.2"}, "ok",
			guarding + "abort=3 target=0 ramps=66,None,660", 131070},
		{faulhaber, []string{"cia402.velocity_scale=1", "cia402.acceleration_scale=0.016667"}, "ok warning 0x6007",
			guarding + "abort=None target=0 ramps=1,1,5", 60},
		{faulhaber, []string{"cia402.velocity_scale=1", noSwitches}, "BROKEN 0x2005 cia402.objects", "", 0},
	}
	var files []string
	for _, name := range realDrives {
		files = append(files, testenv.Data(t, "eds", name))
	}
	port, finish := motiontest.PythonBus(t, files...)
	var want strings.Builder
	for _, tt := range tests {
		t.Run(fmt.Sprint(realDrives[tt.node-1], tt.set), func(t *testing.T) {
			var assignments []string
			args := []string{"doctor", "motor"}
			for _, s := range append(tt.set, "port="+port, fmt.Sprint("can.node_id=", tt.node), "autostart=true", "encoder_timeout=0") {
				assignments, args = append(assignments, "motor_ctrl:"+s), append(args, "--set", "motor_ctrl:"+s)
			}
			out, _, err := rosar(t, args...)
			words := strings.Fields(tt.doctor)
			for _, word := range words {
				if !strings.Contains(out, word) {
					t.Errorf("doctor did not say %q: %s%v", word, out, err)
				}
			}
			if (err == nil) != (words[0] == "ok") || strings.Contains(out, "warning") != strings.Contains(tt.doctor, "warning") {
				t.Errorf("doctor said %s%v", out, err)
			}

			settings, _, err := doctor.Load(nil, assignments, "")
			if err != nil {
				t.Fatal(err)
			}
			last := tryToStart(t, settings.Motor)
			switch {
			case words[0] != "ok":
				if last.Fault == "" || !strings.Contains(last.Fault, words[1]) {
					t.Errorf("the driver did not refuse: %+v", last)
				}
				return
			case strings.Contains(tt.doctor, "0x2005"):
				if !strings.Contains(last.Fault, "limit switches") {
					t.Errorf("a drive that stands still went unnoticed: %+v", last)
				}
			case last.Phase != motor.Running || math.Abs(last.DriveRPM-settings.Motor.RPM) > 0.001:
				t.Errorf("the driver ended in %+v", last)
			}
			fmt.Fprintf(&want, "node %[1]d: nmt=OPERATIONAL mode=3 %s\nnode %[1]d: target=%[3]d\n", tt.node, tt.armed, tt.target)
		})
	}
	// Neither doctor nor a refused start may show here.
	if got := finish(); got != want.String() {
		t.Errorf("the drives saw\n%swant\n%s", got, &want)
	}
}

// tryToStart returns the state in which an autostart succeeded or failed.
func tryToStart(t *testing.T, opts motor.Options) (last motor.State) {
	c, err := motor.New(opts)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	err = c.Run(ctx, func(s motor.State) {
		if ctx.Err() == nil {
			last = s
		}
		if s.Phase == motor.Running || s.Fault != "" {
			cancel()
		}
	})
	if err != nil {
		t.Error(err)
	}
	return last
}
