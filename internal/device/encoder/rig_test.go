package encoder_test

import (
	"context"
	"flag"
	"math"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"rosar/internal/device/encoder"
	"rosar/internal/diag"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
)

const degree = math.Pi / 180

// TestMain lets all tests run at once, since they only wait.
func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "12")
	os.Exit(m.Run())
}

// rig is a real reader on an emulated encoder, on a plate that ripples.
type rig struct {
	*motiontest.Device
	tb     testing.TB
	plate  *plate.Plate
	reader *encoder.Reader
	step   atomic.Int64 // of the reader's wall clock

	mu       sync.Mutex
	readings []sweep.Reading
	delays   []time.Duration // from each reading's time to its delivery
}

func newRig(tb testing.TB, driver string, rpm float64, device motion.Options, change func(*encoder.Options)) *rig {
	tb.Helper()
	motionOptions := plate.DefaultOptions()
	motionOptions.Angle, motionOptions.Speed = 1, rpm*plate.RPM
	r := &rig{tb: tb, plate: plate.New(motionOptions)}
	r.Device = motiontest.Start(tb, driver, r.plate, device)
	opts := encoder.DefaultOptions()
	opts.Driver, opts.Port = driver, r.Port
	if change != nil {
		change(&opts)
	}
	var err error
	r.reader, err = encoder.NewReader(opts)
	if err != nil {
		tb.Fatal(err)
	}
	r.reader.Wall.Now = func() time.Time { return time.Now().Add(time.Duration(r.step.Load())) }

	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { r.reader.Run(ctx, r.collect) })
	tb.Cleanup(func() {
		cancel()
		running.Wait()
	})
	return r
}

func (r *rig) collect(batch []sweep.Reading) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.readings = append(r.readings, batch...)
	for _, reading := range batch {
		r.delays = append(r.delays, time.Since(time.Unix(0, reading.Time)))
	}
}

func (r *rig) wait(what string, condition func(diag.Status) bool) {
	r.tb.Helper()
	motiontest.Wait(r.tb, what, r.reader.Status, func() bool { return condition(r.reader.Status()) })
}

func (r *rig) waitForCount(key string, least float64) {
	r.tb.Helper()
	r.wait(key, func(s diag.Status) bool { return motiontest.Number(s, key) >= least })
}

// next returns the next n readings, or a few more.
func (r *rig) next(n int) (readings []sweep.Reading) {
	r.tb.Helper()
	r.mu.Lock()
	r.readings, r.delays = nil, nil
	r.mu.Unlock()
	r.wait("readings", func(diag.Status) bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		readings = r.readings
		return len(readings) >= n
	})
	return readings
}

// miss returns how far an angle with a stamp is from the truth, in degrees.
func (r *rig) miss(stamp int64, angle float64) float64 {
	return sweep.Diff(angle, r.plate.Angle(time.Unix(0, stamp-r.step.Load()))) / degree
}

// checkAngles waits for a run of readings of which nine in ten are true. The
// limit is a fraction of one sample's travel, and a loaded machine may need
// several tries to meet it. BenchmarkAngleError has the real figures.
func (r *rig) checkAngles() {
	r.tb.Helper()
	const limit = 0.5 // degrees
	r.wait("true angles", func(diag.Status) bool {
		var misses []float64
		for _, reading := range r.next(60) {
			misses = append(misses, math.Abs(r.miss(reading.Time, reading.Angle)))
		}
		slices.Sort(misses)
		miss := misses[len(misses)*9/10]
		r.tb.Logf("nine in ten readings are within %.3f°", miss)
		return miss <= limit
	})
}
