// Package radar is the radar_driver node: it connects a radar.Driver to
// radar/chirps, radar/info, encoder/angle, /tf_static and /diagnostics.
package radar
