// Package mount finds where the rotation axis sits on the rover, from a tree of static transforms and the user's
// parameters. The live node, a replay and the offline tool all ask [Resolve].
//
// Imaging is planar, so the answer is a pose in the plane and whether the rig hangs upside down. Frames follow REP 103
// and REP 105: the rover's frame is level, with z up.
package mount
