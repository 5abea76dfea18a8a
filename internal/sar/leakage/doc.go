// Package leakage removes from raw chirps the returns that turn with the arm:
// the coupling of transmitter to receiver, the radome, the plate and the ADC's
// offset.
//
// They are the same in every chirp, and so is a round wall about the axis.
// Only the part of the mean chirp that lies close to the antenna is therefore
// subtracted, and only if it stands out from what changes there as the arm
// turns. A capture without leakage is left exactly as it was.
package leakage
