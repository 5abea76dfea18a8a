// Package voronoi finds the length of a line that each of some unevenly placed samples stands for.
package voronoi
