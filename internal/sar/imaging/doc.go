// Package imaging turns one rotation of a parked radar into a polar image.
//
// The methods are those of Zhao, Wen, Yuan and Zheng, "Efficient Rotating
// Synthetic Aperture Radar Imaging via Robust Sparse Array Synthesis" (arXiv
// 2309.08038). [Exact] defines the image. Its filter depends only on the angle
// between chirp and pixel, so the fft methods apply it as a circular
// convolution, in three stages:
//
//  1. A non-uniform FFT takes the chirps, at their measured angles, to azimuth
//     harmonics.
//  2. For each harmonic, a range FFT and a banded matrix give every row.
//  3. For each row, an inverse FFT gives the pixels.
//
// Back-projection and sparse weights differ only in the matrices. The other
// methods add up every sample for every pixel, as the paper does.
// docs/imaging.md has the stages and the measured accuracy.
package imaging
