// Package bench times imaging on simulated rotations, for `rosar bench`.
//
// Every job starts from raw samples at uneven angles.
// Making the samples is not timed. docs/performance.md has the results.
package bench
