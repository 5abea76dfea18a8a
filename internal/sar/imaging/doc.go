// Package imaging turns one rotation of a parked radar into a polar image.
//
// The methods are those of Zhao, Wen, Yuan and Zheng, "Efficient Rotating
// Synthetic Aperture Radar Imaging via Robust Sparse Array Synthesis" (arXiv
// 2309.08038). [Exact] defines the image. Its filter depends only on the angle
// between chirp and pixel, so the fft methods apply it as a circular
// convolution, in three stages:
//
//  1. harmonics: a non-uniform FFT takes the chirps, at their measured angles, to azimuth harmonics.
//  2. range: for each harmonic, a range FFT and a banded matrix give every row.
//  3. azimuth: for each row, an inverse FFT gives the pixels.
//
// A flat beam's hard edge would need thousands of harmonics, so the convolution takes a rounded one, and a stage called
// edges adds the difference. Channels off the arm's circle are moved onto it by a phase for each harmonic. Their heights
// enter only as a mean square, which suits the few millimetres of one board.
//
// Back-projection counts every chirp alike. Designed weights assume even spacing, so there each sample counts for half the
// gap on either side, among all channels together, and a hole is not given to its neighbours. Otherwise the two differ only
// in the matrices. The other methods add up every sample for every pixel, as the paper does; sas and rbpa do so at one
// bearing for each phase centre, and interpolate.
package imaging
