// Package egomotion images while the rover drives.
//
// [Odometry] keeps the rover's recent path and decides, for each rotation,
// whether it was parked. An [Imager] back-projects a moving rotation along that
// path, after autofocus has corrected it: wheels are good to a few percent, and
// focus needs a fraction of a millimetre. Without odometry, a [Watcher] notices
// when the scene stops repeating from turn to turn.
package egomotion
