// Package interpolate designs the tables of taps with which package vec resamples.
package interpolate
