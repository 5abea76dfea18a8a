// Package autofocus estimates where the antenna was from how well reflectors focus.
// It fits a [Model] of a few unknowns to the phase of whole passes, which is what
// calibration needs. A moving rover's path is found by package egomotion.
//
// A [Finder] picks the most point-like reflectors from a coarse image. A
// [Fitter] then follows each through the chirps and takes out the phase that
// the model predicts. What is left is summed in blocks of a few degrees, which
// shuts out neighbours at other bearings, and would be constant if the model
// were right. The fit adjusts the model and each reflector's place until it is,
// by Gauss-Newton steps on the blocks alone. A reflector seen on several turns
// must be in the same place on all of them.
//
// Each reflector is weighted by the inverse of its own misfit, which is the
// maximum-likelihood weight when its clutter is not known. So a wall, or a
// person walking, counts for little beside a post.
package autofocus
