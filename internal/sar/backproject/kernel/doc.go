// Package kernel is the inner loop of back-projection: it adds a few chirps to
// a tile of a polar image, eight bearings wide.
//
// For every pixel and chirp it finds the distance and the beam's gain,
// interpolates the chirp's range profile and takes out the carrier's phase.
// There are three versions: AVX2 with FMA, NEON, and a portable twin that the
// other two are tested against.
//
// The vector versions gather nothing. Eight neighbouring bearings are at nearly
// the same distance from the antenna, so one load of eight table entries and a
// shuffle serve them all.
package kernel
