// Package report writes what was made of a rotation as files: the complex
// image for NumPy, figures as JSON, a picture, and a map for nav2.
//
// The formats are NumPy's .npy version 1.0 (numpy.lib.format) and the PGM and
// YAML pair of nav2_map_server. docs/formats.md describes the fields.
package report
