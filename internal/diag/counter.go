package diag

import (
	"sync"
	"time"
)

// recent is how long an event keeps its warning up: several 1 Hz reports.
const recent = 3 * time.Second

// Counters is a list of counters. The zero value is ready, and safe for concurrent use.
type Counters struct {
	mu       sync.Mutex
	counters []*Counter
}

// Counter counts one kind of event.
type Counter struct {
	list         *Counters
	key, warning string
	n            int64
	last         time.Time
}

// Counter returns the counter named key, which it creates on first use.
// An event raises the warning for a few seconds, unless that is empty.
func (s *Counters) Counter(key, warning string) *Counter {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.counters {
		if c.key == key {
			return c
		}
	}
	c := &Counter{list: s, key: key, warning: warning}
	s.counters = append(s.counters, c)
	return c
}

// Add counts one event.
func (c *Counter) Add() {
	c.list.mu.Lock()
	defer c.list.mu.Unlock()
	c.n++
	c.last = time.Now()
}

// Report appends every count to status, and raises the first current warning.
func (s *Counters) Report(status *Status) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.counters {
		status.Values = append(status.Values, Count(c.key, c.n))
		if c.warning != "" && c.n > 0 && time.Since(c.last) < recent {
			status.Raise(Warn, c.warning)
		}
	}
}
