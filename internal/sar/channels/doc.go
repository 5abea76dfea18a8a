// Package channels matches a radar's channels to each other from whatever it
// sees, and measures bearings with them.
//
// A reflector's phase steps evenly from one receiver to the next, whatever its
// bearing, and its level is the same in all. So any strong echo shows the errors
// of gain, and all errors of phase but two kinds. An error that itself steps
// evenly, the squint, looks like a change of bearing. An error between transmit
// slots looks like Doppler. Both show once the antenna's path is known, and
// package egomotion hands them back. It also finds a board that is upside down,
// whose bearings run against Doppler.
package channels
