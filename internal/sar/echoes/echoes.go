package echoes

import "slices"

// Echo is one peak of a look.
type Echo struct {
	Delay   float64 // seconds after the look's time at which the rest holds
	Range   float64 // metres from the antenna
	Closing float64 // m/s at which the range shrinks, modulo the look's Wrap
	SNR     float64 // its power over that of the noise, in each channel
}

// Look is a run of chirps that is short enough for Doppler to be nearly steady.
type Look struct {
	Time       int64   // of its middle, in nanoseconds
	First, End int     // its echoes, which are in order of range
	Period     float64 // seconds from one chirp to the next of the same slot
	Wrap       float64 // m/s: closing speeds that differ by this look the same
	// Variance is that of Closing, in (m/s)², for an echo whose SNR is 1.
	Variance float64
	// Sure is the SNR above which an echo is hardly ever noise.
	Sure float64
}

// Set holds the echoes of one rotation.
type Set struct {
	Looks  []Look
	Echoes []Echo
	values []complex64
}

// Values returns echo i in each channel, with the rig's corrections applied.
func (s *Set) Values(i int) []complex64 {
	n := len(s.values) / len(s.Echoes)
	return s.values[i*n : (i+1)*n]
}

// Reset empties the set and keeps its memory.
func (s *Set) Reset() { s.Looks, s.Echoes, s.values = s.Looks[:0], s.Echoes[:0], s.values[:0] }

// reserve makes room for the most echoes that some more looks can have. It leaves some to spare when it grows, since one
// turn has a look or two more than another.
func (s *Set) reserve(looks, channels int) {
	if cap(s.Echoes)-len(s.Echoes) >= looks*MaxEchoes {
		return
	}
	looks += (len(s.Looks) + looks) / 4
	s.Looks, s.Echoes = slices.Grow(s.Looks, looks), slices.Grow(s.Echoes, looks*MaxEchoes)
	s.values = slices.Grow(s.values, looks*MaxEchoes*channels)
}

// extend appends the looks of another set.
func (s *Set) extend(more *Set) {
	for _, look := range more.Looks {
		look.First, look.End = look.First+len(s.Echoes), look.End+len(s.Echoes)
		s.Looks = append(s.Looks, look)
	}
	s.Echoes, s.values = append(s.Echoes, more.Echoes...), append(s.values, more.values...)
}
