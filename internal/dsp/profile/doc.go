// Package profile compresses raw chirps into range profiles, eight at a time.
//
// The phase of a profile is referred to the middle of the chirp, so that it
// varies slowly from bin to bin and the profile can be interpolated.
package profile
