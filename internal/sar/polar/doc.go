// Package polar holds a complex image in range and azimuth, says how a moving radar saw it, and measures it.
package polar
