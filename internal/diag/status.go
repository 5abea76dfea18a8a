// Package diag is how a driver or the pipeline reports on itself. Nodes
// publish these reports on /diagnostics; nothing here depends on ROS.
package diag

import "strconv"

// Level is the severity of a status, numbered as in REP 107.
type Level uint8

// The levels.
const (
	OK Level = iota
	Warn
	Error
	Stale
)

// Value is one named counter or measurement.
type Value struct{ Key, Text string }

// Count returns a counter's Value.
func Count[T ~int | ~int64 | ~uint32 | ~uint64](key string, n T) Value {
	return Value{key, strconv.FormatInt(int64(n), 10)}
}

// Measure returns a measurement's Value. The key should end in its unit.
func Measure(key string, v float64) Value { return Value{key, strconv.FormatFloat(v, 'g', 6, 64)} }

// Status is the condition of one part of a node.
type Status struct {
	Part     string // published as "node: part"
	Level    Level
	Message  string // for a fault, its cause and remedy
	Hardware string
	Values   []Value
}

// Raise replaces the level and message if level is worse than the present one.
func (s *Status) Raise(level Level, message string) {
	if level > s.Level {
		s.Level, s.Message = level, message
	}
}

// Value returns the text stored under key, or "" if there is none.
func (s Status) Value(key string) string {
	for _, v := range s.Values {
		if v.Key == key {
			return v.Text
		}
	}
	return ""
}
