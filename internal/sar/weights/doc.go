// Package weights holds the sparse tapers that the sas and fft-sas methods
// apply, and the test of whether they fit a rig. Package synthesis designs them,
// and package weightfile stores them.
//
// The method is that of Zhao, Wen, Yuan and Zheng, "Efficient Rotating
// Synthetic Aperture Radar Imaging via Robust Sparse Array Synthesis" (arXiv
// 2309.08038). The paper's weight is w(n) = conj(t(n))·exp(j·2·k·d(n)). A file
// stores the taper t, which changes slowly enough with range for one to serve a
// band of ranges.
package weights
