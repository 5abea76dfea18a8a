// Package score measures maps against the truth of a simulated scene.
//
// A [Case] is a scene with a rig in it, and opens as a recording. Its [Truth]
// says where the rover and the people were at any stamp, and [Compare] scores
// one map against that. A [Bench] runs cases through the same pipeline as the
// imager node, and a [Table] gathers the figures, which docs/scenes.md defines.
package score
