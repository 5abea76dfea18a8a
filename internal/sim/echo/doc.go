// Package echo sums many echoes into the samples of one chirp, for up to four
// receivers at once.
//
// A [Mixer] spreads each echo onto a fine range grid with a cubic B-spline,
// transforms the grid and divides the spline out, so that an echo costs the same
// whatever the number of samples. Strong echoes are added one by one, in double
// precision. The weak scatterers of rough surfaces come in a [Cluster] of eight,
// which a vector kernel takes; it has assembly for AVX2 and a portable twin.
package echo
