// Package tune images a few turns of one recording with every combination of
// some settings, measures the results and draws them side by side.
//
// A recording has no ground truth, so the measures only guide the eye: entropy
// says how well an image is focused, and steadiness how much of a scan repeats
// from turn to turn.
package tune
