package clocksync_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"rosar/internal/link/clocksync"
)

const (
	period = 2 * time.Millisecond
	ms     = time.Millisecond
)

func jitter(r *rand.Rand, mean time.Duration) time.Duration {
	return time.Duration(r.ExpFloat64() * float64(mean))
}

func TestFitFollowsTheDeviceSmoothly(t *testing.T) {
	tests := map[string]struct {
		drift, maxDrift float64
		delay           func(r *rand.Rand, sent time.Duration) time.Duration
		from, tolerance time.Duration
	}{
		"a quiet link": {100e-6, 0, func(r *rand.Rand, _ time.Duration) time.Duration { return jitter(r, 100*time.Microsecond) },
			3 * time.Second, 20 * time.Microsecond},
		"a slow crystal": {-100e-6, 0, func(r *rand.Rand, _ time.Duration) time.Duration { return jitter(r, ms) },
			3 * time.Second, 50 * time.Microsecond},
		"a resonator": {-3e-3, 5e-3, func(r *rand.Rand, _ time.Duration) time.Duration { return jitter(r, ms) },
			8 * time.Second, 100 * time.Microsecond},
		"bursts every 16 ms": {100e-6, 0, func(r *rand.Rand, sent time.Duration) time.Duration {
			const timer = 16*ms + 37*time.Microsecond
			return timer - sent%timer
		}, 5 * time.Second, 100 * time.Microsecond},
		"stalls of 80 ms, also at the start": {100e-6, 0, func(r *rand.Rand, sent time.Duration) time.Duration {
			return max(0, 80*ms-sent%(300*ms)) + jitter(r, 100*time.Microsecond)
		}, 0, 100 * time.Microsecond},
		"a backlog of a second at the start": {100e-6, 0, func(r *rand.Rand, sent time.Duration) time.Duration {
			return max(0, time.Second-sent) + jitter(r, 100*time.Microsecond)
		}, 0, 2 * ms},
		"five seconds of overload": {100e-6, 0, func(r *rand.Rand, sent time.Duration) time.Duration {
			if sent > 20*time.Second && sent < 25*time.Second {
				return 30*ms + jitter(r, ms)
			}
			return jitter(r, 100*time.Microsecond)
		}, 3 * time.Second, 20 * time.Microsecond},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			r, start := rand.New(rand.NewPCG(1, 2)), time.Now()
			fit := clocksync.Fit{MaxDrift: tt.maxDrift}
			var worst, jump, last time.Duration
			for device := time.Duration(0); device < time.Minute; device += period {
				sent := time.Duration(float64(device) / (1 + tt.drift))
				wasSettled := fit.Settled()
				fit.Observe(device+time.Hour, start.Add(sent+tt.delay(r, sent)))
				off := fit.At(device + time.Hour).Sub(start.Add(sent))
				if wasSettled && device >= tt.from {
					worst, jump = max(worst, off.Abs()), max(jump, (off-last).Abs())
				}
				last = off
			}
			t.Logf("at most %v off, in steps of %v", worst, jump)
			if worst > tt.tolerance || jump > 2*time.Microsecond {
				t.Error("the fit is off, or jumps")
			}
			if math.Abs(fit.Drift()-tt.drift) > 2e-6 {
				t.Errorf("drift %g, want %g", fit.Drift(), tt.drift)
			}
		})
	}
}

func TestFitStepsOutOfABadStart(t *testing.T) {
	var fit clocksync.Fit
	start := time.Now()
	for device := time.Duration(0); device < time.Second; device += period {
		late := 50 * ms
		if device > 500*ms {
			late = 0
		}
		fit.Observe(device, start.Add(device+late))
	}
	if off := fit.At(time.Second).Sub(start) - time.Second; off.Abs() > 10*time.Microsecond || fit.Steps() != 1 {
		t.Errorf("%v off after %d steps", off, fit.Steps())
	}
	fit.Reset()
	fit.Observe(0, start.Add(time.Hour))
	if fit.Settled() || !fit.At(0).Equal(start.Add(time.Hour)) {
		t.Error("Reset kept the old clock")
	}
}

func TestWallFollowsStepsAndNothingElse(t *testing.T) { synctest.Test(t, wallFollowsSteps) }

func wallFollowsSteps(t *testing.T) {
	var step time.Duration
	wall := clocksync.Wall{Now: func() time.Time { return time.Now().Add(step) }}
	instant := time.Now()
	before := wall.Stamp(instant)
	if later := wall.Stamp(instant.Add(time.Second)); later-before != 1e9 || wall.Steps() != 0 || wall.Instant(before).Sub(instant) != 0 {
		t.Errorf("a second later is %d ns later, after %d steps", later-before, wall.Steps())
	}
	step = -time.Minute
	if moved := time.Duration(wall.Stamp(instant) - before); (moved-step).Abs() > ms || wall.Steps() != 1 {
		t.Errorf("the stamp moved by %v in %d steps", moved, wall.Steps())
	}
}

func ExampleFit() {
	var fit clocksync.Fit
	start := time.Now()
	for i := range 1000 {
		device := time.Duration(i) * 10 * time.Millisecond
		late := time.Duration(i%7) * time.Millisecond
		fit.Observe(device, start.Add(device-device/10_000+late))
	}
	fmt.Printf("%.0f ppm fast\n", fit.Drift()*1e6)
	// Output: 100 ppm fast
}

func TestAStallDoesNotSettleTheFit(t *testing.T) {
	const ms = time.Millisecond
	var fit clocksync.Fit
	epoch := time.Unix(1000, 0)
	fit.Observe(0, epoch.Add(3*ms))
	for sent := ms; !fit.Settled(); sent += ms {
		fit.Observe(sent, epoch.Add(max(sent, 300*ms)))
	}
	if off := fit.At(0).Sub(epoch); off.Abs() > 100*time.Microsecond {
		t.Errorf("it settled %v out", off)
	}
}
