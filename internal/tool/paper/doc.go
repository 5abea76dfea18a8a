// Package paper reproduces the simulation tables and figures of Zhao, Wen, Yuan
// and Zheng, "Efficient Rotating Synthetic Aperture Radar Imaging via Robust
// Sparse Array Synthesis" (arXiv 2309.08038), sections IV-B to IV-E, and sets each
// result beside the published one. docs/paper.md explains the differences.
package paper
