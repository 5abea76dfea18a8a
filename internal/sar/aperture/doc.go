// Package aperture decides how much each sample of a moving radar counts towards each direction.
//
// Towards one direction, only an antenna's place across the line of sight tells bearings apart. So the samples of all
// channels are laid out on that coordinate, and each is weighted by the length that it stands for: half the way to either
// neighbour. The lengths are multiplied by a taper over the same coordinate, and divided by the antenna's gain. Samples
// that pile up where the rover's velocity cancels the antenna's then share one weight, and those beside a gap between
// frames make up for it. Where chirps lie too far apart, each one's receivers are also weighted to cancel the aliases.
//
// Weights are worked out for a lattice of directions, and blended between them by quadratic B-splines. That keeps a
// sample's weight a smooth function of direction, which is what lets package backproject factorise the sum.
//
// Directions and headings are not wrapped: one that is a turn larger belongs to the next pass of the beam.
package aperture
