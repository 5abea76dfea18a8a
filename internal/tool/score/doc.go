// Package score measures maps against the truth of a simulated scene.
//
// A [Case] is a scene with a rig in it, and opens as a recording. Its [Truth]
// says where the rover and the people were at any stamp, and [Compare] scores
// one map against that. A [Bench] runs cases through the same pipeline as the
// imager node, and a [Table] gathers the figures, which docs/scenes.md defines.
//
// A truth file, for `rosar score BAG --truth FILE`, gives antenna_height, start_ns, faces (of kind wall, glass, box, low or
// overhead, with the keys of a scene's walls), posts (as a scene's reflectors), people (start, velocity), and the axis's
// path in evenly timed rows of seconds, x, y and heading.
package score
