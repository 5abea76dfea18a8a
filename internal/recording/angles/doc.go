// Package angles gives the chirps of a raw capture their angles, from a CSV file
// or from an even sweep.
//
// Neither says what the arm did between two readings, or while the radar paused.
// That is asked of the echoes, see [capture.Series.Motion]. Whatever is assumed is
// told to the caller's warn function, and what is ambiguous is refused.
package angles
