// Package nufft joins evenly and unevenly spaced samples through a short
// Kaiser-Bessel kernel, whose droop is undone on the other side of an FFT.
//
// A [Plan] takes samples at any angles to their harmonics (a type-1 non-uniform
// FFT). [Weights] and [Boost] also serve the opposite job, reading a transform
// between its bins. The error of either is about -90 dB.
package nufft
