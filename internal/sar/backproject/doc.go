// Package backproject images chirps that were taken anywhere in the plane.
//
// It computes the same sum as package imaging,
//
//	I(p) = Σn g(n)·Σm w(m)·y(n,m)·exp(−j·2·k(m)·d(n)),
//
// but with the distance d and the beam's gain g taken from each chirp's own
// position and heading, so the axis need not stand still.
//
// Each pixel is then scaled by the square of its distance when it was seen over
// its distance from the origin, so that levels are those seen from there.
//
// A turn has a seam: the bearings near its ends get half their aperture at the
// start and half at the end. On a moving rover the halves are far apart, and
// their sum is a comb of fringes finer than the pixels. So a [Projector] takes
// more than a turn of chirps, and gives each bearing the latest pass of the
// beam that is complete. Only where there is none does it use two halves, and
// then it adds their magnitudes.
package backproject
