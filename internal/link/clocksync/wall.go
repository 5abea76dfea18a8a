package clocksync

import (
	"sync"
	"time"
)

const (
	// wallStep is the least change of the wall clock that counts as a step. NTP
	// slews the wall and monotonic clocks alike, so nothing else parts them.
	wallStep = 500 * time.Microsecond
	// quickReading bounds the time over which both clocks may be read for the
	// pair to be believed. The thread can be descheduled between the two.
	quickReading = 50 * time.Microsecond
	readAttempts = 5
)

// Wall turns monotonic instants into stamps: nanoseconds on the wall clock.
// The zero value uses the system's clock. It is safe for concurrent use.
type Wall struct {
	// Now, if set before first use, reads the wall clock instead of time.Now.
	Now func() time.Time

	mu     sync.Mutex
	anchor time.Time // a monotonic instant
	stamp  int64     // the wall clock at anchor
	steps  int
}

// Stamp returns the stamp of an instant that was derived from time.Now, by the
// wall clock as it is set now. Between steps, stamps differ exactly as their
// instants do.
func (w *Wall) Stamp(instant time.Time) int64 {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.follow()
	return w.stamp + int64(instant.Sub(w.anchor))
}

// Instant is the inverse of [Wall.Stamp].
func (w *Wall) Instant(stamp int64) time.Time {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.follow()
	return w.anchor.Add(time.Duration(stamp - w.stamp))
}

// Steps returns how often the wall clock has been seen to step, up to now.
func (w *Wall) Steps() int {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.follow()
	return w.steps
}

func (w *Wall) follow() {
	now := w.Now
	if now == nil {
		now = time.Now
	}
	first := w.anchor.IsZero()
	for range readAttempts {
		before := time.Now()
		stamp := now().UnixNano()
		if !first && (time.Duration(stamp-w.stamp)-before.Sub(w.anchor)).Abs() < wallStep {
			return
		}
		quick := time.Since(before) < quickReading
		if quick || first {
			w.anchor, w.stamp = before, stamp
		}
		if quick {
			if !first {
				w.steps++
			}
			return
		}
	}
}
