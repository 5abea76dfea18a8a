// Package score measures maps against the truth of a simulated scene.
//
// [Compare] scores one map. A [Bench] renders scenes, runs them through the same
// pipeline as the imager node, parked and driving, and counts false alarms on
// noise. docs/occupancy.md defines the figures and gives their values.
package score
