package iq

// Format is what a radar's settings say of the words that it sends. The zero
// value is 16-bit complex samples with I first, on lanes that are not known.
type Format struct {
	Bits   int  // 12, 14 or 16; 0 means 16
	Real   bool // one word a sample, and no Q
	QFirst bool // sampleSwap is on
	// Lanes is 2 where receivers follow one another within a chirp (xWR16xx, 18xx
	// and 68xx), 4 where each has a lane of its own (xWR12xx, 14xx and 22xx), and
	// 0 if the settings do not tell.
	Lanes int
}
