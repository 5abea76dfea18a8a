package cia402

import (
	"math"
	"testing"
	"time"

	"rosar/internal/device/motor/drive"
	"rosar/internal/diag"
	"rosar/internal/link/can"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
)

func TestUnitsPerRPM(t *testing.T) {
	for unit, want := range map[uint32]float64{0x00B44700: 1, 0xFFB44700: 10, 0xFDB44700: 1000, 0x00B40300: 1.0 / 60, 0x00B50300: 0, 0: 0} {
		if got := unitsPerRPM(unit); math.Abs(got-want) > 1e-12 {
			t.Errorf("0x%08X: got %g, want %g", unit, got, want)
		}
	}
}

func TestEnableClearsAFaultWithBit7AlreadySet(t *testing.T) {
	device, counters := motiontest.Start(t, "cia402", plate.New(plate.Options{}), motion.Options{}), new(diag.Counters)
	device.Inject("drive-fault")
	bus, err := can.Open(can.Options{Port: device.Port, Bitrate: 500_000}, counters)
	if err != nil {
		t.Fatal(err)
	}
	defer bus.Close()
	limits := drive.Limits{MaxRPM: 60, Acceleration: 30, StopDeceleration: 300, Watchdog: 10 * time.Second}
	d, err := New(bus, Options{Node: 1, Host: 126}, limits, counters)
	if err != nil {
		t.Fatal(err)
	}
	if err := d.node.Write(controlword, cmdFaultReset); err != nil {
		t.Fatal(err)
	}
	if report, err := d.Poll(); err != nil || !report.Faulted {
		t.Fatalf("a reset without an edge worked: %+v, %v", report, err)
	}
	if _, err := d.Enable(); err != nil {
		t.Fatal(err)
	}
	if report, err := d.Poll(); err != nil || !report.Enabled || report.RPM != 0 {
		t.Errorf("got %+v, %v", report, err)
	}
}
