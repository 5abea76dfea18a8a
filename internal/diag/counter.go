package diag

import (
	"cmp"
	"sync"
	"time"
)

// defaultHold spans several 1 Hz reports.
const defaultHold = 3 * time.Second

// Counters is a list of counters. The zero value is ready, and safe for concurrent use.
type Counters struct {
	Hold time.Duration    // how long an event stays recent; 0 for 3 s
	Now  func() time.Time // nil for time.Now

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
// A recent event raises the warning, unless that is empty.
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

func (s *Counters) now() time.Time {
	if s.Now == nil {
		return time.Now()
	}
	return s.Now()
}

// Add counts one event.
func (c *Counter) Add() { c.AddN(1) }

// AddN counts n events.
func (c *Counter) AddN(n int64) {
	c.list.mu.Lock()
	defer c.list.mu.Unlock()
	if n > 0 {
		c.n += n
		c.last = c.list.now()
	}
}

// Load returns the count.
func (c *Counter) Load() int64 {
	c.list.mu.Lock()
	defer c.list.mu.Unlock()
	return c.n
}

// Recent reports whether there was an event within the list's Hold.
func (c *Counter) Recent() bool {
	c.list.mu.Lock()
	defer c.list.mu.Unlock()
	return c.n > 0 && c.list.now().Sub(c.last).Abs() < cmp.Or(c.list.Hold, defaultHold)
}

// Report appends every count to status, and raises the first current warning.
func (s *Counters) Report(status *Status) {
	s.mu.Lock()
	counters := s.counters
	s.mu.Unlock()
	for _, c := range counters {
		status.Values = append(status.Values, Count(c.key, c.Load()))
		if c.warning != "" && c.Recent() {
			status.Raise(Warn, c.warning)
		}
	}
}
