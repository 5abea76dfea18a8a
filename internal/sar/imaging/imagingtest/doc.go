// Package imagingtest makes rotations of ideal point reflectors, for tests and
// benchmarks of imaging. Its geometry is Cartesian and shares nothing with the
// imager's.
package imagingtest
