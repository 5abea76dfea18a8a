// Package mapping chains the steps between rotations into the rover's pose, and
// fuses the rotations into one map. It closes no loops.
//
// All that leaves it is seen from above, also for a rig that hangs upside down.
package mapping
