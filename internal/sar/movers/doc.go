// Package movers finds what moves among the echoes of a rotation.
//
// Something that stands still closes on the antenna at the antenna's own speed along its bearing. An array measures that
// bearing, so an echo whose Doppler disagrees with it has a speed of its own (ground moving-target indication, by
// along-track interferometry). Such echoes are grouped into passes of the beam over one body, and a constant-velocity
// Kalman filter joins the passes into tracks.
//
// What crosses the line of sight has no Doppler of its own. It shows as an echo where the turn before had none. That is
// also nearly all that one receiver can tell, so there the package places nothing and only withholds free space.
//
// Places and velocities are complex numbers x+iy, in the frame of the axis at the rotation's last chirp.
package movers
