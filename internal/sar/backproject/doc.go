// Package backproject images chirps that were taken anywhere in the plane, by factorised back-projection
// (Ulander, Hellsten and Stenström, 2003).
//
// A pixel is the sum
//
//	I(p) = Σn weight(n, ψ)·Σm window(m)·y(n, m)·exp(−j·2·k(m)·d)
//
// over every receiver of every chirp n, where d and ψ are the distance and the direction from its phase centre to p.
// Package aperture gives the weights, and package gaps the chirps that pauses leave out. [Imager.Exact] is that sum.
// A turn's seam would cut the aperture of the bearings near it, so an [Imager] takes more than a turn of chirps, and gives
// each column the latest pass of the beam that is whole.
//
// [Imager.Image] gets the same result in three steps:
//
//  1. The path is cut into leaves a few wavelengths long. Each is beamformed, compressed in range and refocused into a sheet:
//     its response by distance and direction from its own centre.
//  2. Each sheet is sampled along the image's own rows, no more finely than its short aperture needs. Those samples are
//     interpolated and added up for each branch, a run of leaves.
//  3. The branches are interpolated to the image's columns and added up.
//
// Since all sub-images share the image's rows, only the sheets are interpolated in range, and the merges work on eight rows
// at once. docs/imaging.md has the accuracy.
package backproject
