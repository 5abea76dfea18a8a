// Package echoes finds the peaks of short range-Doppler spectra.
//
// A look is up to 16 evenly spaced chirps of each transmit slot. Its spectrum
// tells reflectors apart by range, and by the speed at which the antenna closes
// on them. Each peak is moved to the centre of gravity of its energy in time and
// frequency (reassignment: Auger and Flandrin, 1995), which measures that speed
// to millimetres a second. An echo also keeps its value in every channel, from
// which package channels takes its bearing.
//
// Nothing here depends on how the rover moves.
package echoes
