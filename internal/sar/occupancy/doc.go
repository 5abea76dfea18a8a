// Package occupancy turns a polar image into a map, a scan, points and a picture.
//
// A pixel is a return if it is a peak in range and exceeds four levels:
//
//   - the noise of its row, by a factor that gives the stated false-alarm rate;
//   - the clutter of its part of the row, by a like factor;
//   - the background before and behind it;
//   - the sidelobes that stronger returns could put there, given the method,
//     the window and the gaps between chirps.
//
// The backgrounds are estimated from mean logarithms and medians, after the
// log-CFAR and order-statistic CFAR detectors, so that walls hardly raise them.
// Weak returns that are out of focus or behind a wall are dropped as multipath.
// Each bearing is then free up to its first return, or less far where a smooth
// obstacle could have gone unseen. docs/occupancy.md has the
// rules for each output and the measured quality.
package occupancy
