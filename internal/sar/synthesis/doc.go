// Package synthesis designs the robust sparse weights of Zhao, Wen, Yuan and
// Zheng, "Efficient Rotating Synthetic Aperture Radar Imaging via Robust Sparse
// Array Synthesis" (arXiv 2309.08038).
//
// Their sidelobes are level all the way round, and draw a ring through every wall's
// flash. So the default, [Smooth], keeps the paper's convex problem but gives it
// a mask that falls, and a taper of a few cosines.
//
// [Design] cuts all ranges into a few bands. For each it finds the taper of
// greatest gain that meets the request, which also settles whether the request
// can be met, and may then make holes in it, by reweighted ℓ1 minimisation or by the
// paper's FPP-SCA. Sidelobes are constrained all the way round, at ranges across
// the band and on rigs at the edge of the file's tolerances. Each band is then
// verified afresh, as it is stored, on a 0.01° grid.
//
// A turn has 5% more phase centres than 4·k·r. They need not be the chirps, since
// imaging resamples to them. With the matched phase taken out, weights change slowly
// with range, so 13 tapers serve everything beyond 1.1 arm lengths. Only the few
// hundred bearings that bind are constraints: after each solution, peaks that stand
// too high join them. A test holds the optima against CVXPY with Clarabel.
//
// Patterns are those of the mid-chirp wavenumber. Tapers are symmetric, so
// patterns are even, and only half of each is computed.
package synthesis
