// Package sweep turns a stream of chirps and encoder readings into rotations.
//
// A [Track] gives each chirp its angle, a [Cutter] divides the stream into
// turns, and a [Filler] fills in for a turn the chirps that it lacks from the one
// before. A [Screen] finds wild readings for the first two.
// All of them take angles modulo 2π and work in either direction.
// Times are nanoseconds since the epoch of the stamps' clock.
package sweep
