// Package tally counts a driver's troubles for /diagnostics. The counts outlive
// the connections on which they happened.
package tally

import (
	"sync"
	"time"

	"rosar/internal/health"
)

// recent is how long an event keeps its warning up: several 1 Hz reports.
const recent = 3 * time.Second

// Sheet is a list of counters. The zero value is ready, and safe for concurrent use.
type Sheet struct {
	mu       sync.Mutex
	counters []*Counter
}

// Counter counts one kind of event.
type Counter struct {
	sheet        *Sheet
	key, warning string
	n            int64
	last         time.Time
}

// Counter returns the counter named key, which it creates on first use.
// An event raises the warning for a few seconds, unless that is empty.
func (s *Sheet) Counter(key, warning string) *Counter {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.counters {
		if c.key == key {
			return c
		}
	}
	c := &Counter{sheet: s, key: key, warning: warning}
	s.counters = append(s.counters, c)
	return c
}

// Add counts one event.
func (c *Counter) Add() {
	c.sheet.mu.Lock()
	defer c.sheet.mu.Unlock()
	c.n++
	c.last = time.Now()
}

// Report appends every count to status, and raises the first current warning.
func (s *Sheet) Report(status *health.Status) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.counters {
		status.Values = append(status.Values, health.Count(c.key, c.n))
		if c.warning != "" && c.n > 0 && time.Since(c.last) < recent {
			status.Raise(health.Warn, c.warning)
		}
	}
}
