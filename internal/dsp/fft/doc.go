// Package fft computes eight single-precision Fourier transforms at once, one
// in each lane of a [vec.Cell].
//
// The transform is Cooley and Tukey's, by decimation in frequency and in place.
// It leaves its result in digit-reversed order, because the step that follows
// always gathers cells through a table anyway. For an inverse transform, read
// frequency -k in place of k.
package fft
