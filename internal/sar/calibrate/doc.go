// Package calibrate estimates a rig's geometry from a recording of any parked
// scene that has a few point-like reflectors, such as posts, legs and corners.
//
// Each error leaves its own mark on a reflector's phase. A wrong arm length
// bends it alike at every bearing. An eccentric encoder bends it one way on one
// side of the circle and the other way opposite. A time offset turns the whole
// scene by an angle that grows with the speed, so it shows only where the speed
// changes. Range bias leaves almost no mark, and needs one known distance.
//
// [Read] picks the turns, [Fit] estimates, and [Compare] images before and
// after. A value that the data cannot decide is left as it was, with a reason.
package calibrate
