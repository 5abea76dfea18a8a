// Package calibrate estimates a rig's geometry from a recording of any parked
// scene that has a few point-like reflectors, such as posts, legs and corners.
//
// Each error leaves its own mark on a reflector's phase. A wrong arm length
// bends it alike at every bearing. An eccentric encoder bends it one way on one
// side of the circle and the other way opposite. A time offset turns the whole
// scene by an angle that grows with the speed, so it shows only where the speed
// changes. Range bias leaves almost no mark, and needs one known distance.
//
// Up to 32 isolated peaks are followed through the chirps by package autofocus.
// Each gives its own length of the arm, because three things mimic a shorter one:
// a flat surface at range R, by about r²/R; an echo by way of a wall, by half
// that; and a reflector at elevation e, by r·(1 − cos e). Clean points decide
// where there are any. An antenna's ripple hides which are clean, and then the
// points are those that agree with each other and with what the mirrors say.
//
// [Read] picks the turns, [Fit] estimates, and [Compare] images before and
// after. A value that the data cannot decide is left as it was, with a reason.
package calibrate
