// Package tic runs a Pololu Tic stepper controller over its TTL serial pins,
// with the compact protocol.
//
// The Tic's watchdog is its command timeout, a stored setting that the serial
// port can read but not write, so [Drive.Check] refuses one that is too long.
// A timeout brakes at the one deceleration that the Tic has. That is therefore
// always the quick one, also for ordinary stops.
//
// The test vectors are Pololu's, and the names of offsets agree with ticlib.
package tic
