// Package motiontest helps tests that run a real driver against an emulator.
package motiontest

import (
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"rosar/internal/diag"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/plate"
)

// patience is generous, for a loaded machine. A passing test does not wait for it.
const patience = 20 * time.Second

// Device is an emulator that lasts as long as a test.
type Device struct {
	Port   string
	tb     testing.TB
	device *motion.Device
}

// Start starts the drive or the encoder of a kind.
func Start(tb testing.TB, kind string, p *plate.Plate, opts motion.Options) *Device {
	tb.Helper()
	return StartAt(tb, kind, p, opts, filepath.Join(tb.TempDir(), kind))
}

// StartOnCable is Start for a test with a controlled clock.
func StartOnCable(tb testing.TB, kind string, p *plate.Plate, opts motion.Options, cable *Cable) *Device {
	tb.Helper()
	opts.Cable = cable
	return StartAt(tb, kind, p, opts, "/cable")
}

// StartAt is Start on a given port.
func StartAt(tb testing.TB, kind string, p *plate.Plate, opts motion.Options, port string) *Device {
	tb.Helper()
	start := opts.NewEncoder
	if slices.Contains(motion.DriveKinds(), kind) {
		start = opts.NewDrive
	}
	device, err := start(kind, p, port)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { device.Close() })
	return &Device{port, tb, device}
}

// Inject starts a fault.
func (d *Device) Inject(fault string) {
	d.tb.Helper()
	if err := d.device.Inject(fault); err != nil {
		d.tb.Fatal(err)
	}
}

// Clear ends a fault.
func (d *Device) Clear(fault string) {
	d.tb.Helper()
	if err := d.device.Clear(fault); err != nil {
		d.tb.Fatal(err)
	}
}

// Wait waits for a condition. If that never comes, it fails the test and shows
// the status, which may be nil.
func Wait(tb testing.TB, what string, status func() diag.Status, condition func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().Before(deadline) {
			continue
		}
		if status != nil {
			tb.Logf("%+v", status())
		}
		tb.Fatalf("waited in vain for %s", what)
	}
}

// Number returns a status's counter or measurement, or NaN if it has none of that name.
func Number(status diag.Status, key string) float64 {
	n, err := strconv.ParseFloat(status.Value(key), 64)
	if err != nil {
		return math.NaN()
	}
	return n
}
