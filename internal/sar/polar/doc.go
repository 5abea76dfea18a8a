// Package polar holds a complex image in range and azimuth, and measures it.
package polar
