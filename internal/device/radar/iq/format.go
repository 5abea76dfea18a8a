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

// ExtendSign makes int16 values of samples that fill only the low bits of their
// words. The card leaves the high bits zero (SWRA581, readDCA1000.m). Samples that
// already have their sign, and those of 16 bits, stay as they are.
func ExtendSign(words []int16, bits int) {
	if bits <= 0 || bits >= 16 {
		return
	}
	shift := 16 - bits
	for i, word := range words {
		words[i] = word << shift >> shift
	}
}
