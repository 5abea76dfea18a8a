package capture

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"rosar/internal/device/radar/iq"
	"rosar/internal/dsp/stats"
	"rosar/internal/sar/sweep"
)

const (
	// excerptWords is how much of a capture's beginning is held against its settings.
	excerptWords = 2 << 20
	// excerptChirps is how many chirps of that are transformed.
	excerptChirps = 64
	// nearlyAll is the share of words that must show a pattern. Of a tone's samples,
	// at most 2/3 lie in the outer half of their range.
	nearlyAll = 0.9
	// clearSwap is the ratio of powers that shows swapped bytes: the low one is noise at full scale.
	clearSwap = 16
	// clearLanes is the ratio of disorder that tells two lanes from four.
	clearLanes = 1.5
)

// settle returns the packing of a capture's samples: that of the settings, unless
// the words clearly say otherwise.
func settle(paths []string, settings Settings, warn func(string)) (iq.Packing, error) {
	packing := settings.Packing
	words := excerpt(paths, packing.Words())
	say := func(text string, args ...any) { warn(paths[0] + ": " + fmt.Sprintf(text, args...)) }
	err := notWords(words, packing.Bits)
	if err == nil {
		packing.Bits = bitDepth(words, packing.Bits)
		if packing.Bits != settings.Packing.Bits {
			say("the configuration says %d bits, but the samples have %d and are read so; is it the one they were recorded with?",
				settings.Packing.Bits, packing.Bits)
		}
		packing.Lanes, err = lanes(words, packing, settings.Lanes, say)
	}
	if err != nil {
		return packing, fmt.Errorf("%s: %w", paths[0], err)
	}
	return packing, nil
}

// excerpt returns the words of the first whole chirps as they lie in the files.
// What cannot be read is passed over here, and reported when the capture is opened.
func excerpt(paths []string, chirpWords int) (words []int16) {
	layout := Layout{ChirpWords: chirpWords, Order: iq.IQIQ}
	var block sweep.Block
	for _, path := range paths {
		r, err := openReader([]string{path}, layout, func(string) {})
		if err != nil {
			continue
		}
		for len(words) < excerptWords && r.Read(&block) == nil {
			words = append(words, block.IQ...)
		}
		_ = r.Close() // nothing was written
		if len(words) >= excerptWords || len(words)%(2*iq.AllLanes) != 0 {
			break
		}
	}
	return words
}

// notWords refuses numbers that are not 16-bit two's complement.
func notWords(words []int16, depth int) error {
	// The top word of a float holds its exponent. These span 1e-12 to 1e9.
	floats := func(size int, low, high int16) bool {
		var all, sane, negative float64
		for i := size - 1; i < len(words); i += size {
			top := words[i] & math.MaxInt16
			all += count(top != 0)
			sane += count(top >= low && top <= high)
			negative += count(words[i] < 0)
		}
		return negative > 0 && sane > nearlyAll*all
	}
	// Samples that are clipped sit on the rails, and say nothing.
	offset := func(depth int) bool {
		rail := 1<<(depth-1) - 1
		var all, outer float64
		for _, word := range words {
			v := int(iq.ExtendSign(word, depth))
			size := max(v, -v)
			all += count(size > 0 && size < rail)
			outer += count(size > rail/2 && size < rail)
		}
		return outer > nearlyAll*all
	}
	// The upper word of a small 32-bit or 64-bit integer only repeats its sign.
	wide := slices.ContainsFunc(words, func(word int16) bool { return word < -1 })
	var power, swappedPower float64
	for i, word := range words {
		wide = wide && (i%2 == 0 || word == words[i-1]>>15)
		if word == math.MaxInt16 || word == math.MinInt16 {
			continue // clipped
		}
		swapped := float64(int16(bits.ReverseBytes16(uint16(word))))
		power, swappedPower = power+float64(word)*float64(word), swappedPower+swapped*swapped
	}
	switch {
	case wide:
		return errors.New("the samples are 32-bit or 64-bit integers, which no capture card writes; " + saveAsWords)
	case floats(4, 0x3D70, 0x41D0):
		return errors.New("the samples are 64-bit floats (float64 or complex128), which no capture card writes; " + saveAsWords)
	case floats(2, 0x2B80, 0x4E80):
		return errors.New("the samples are 32-bit floats (float32 or complex64), which no capture card writes; " + saveAsWords)
	case power > clearSwap*swappedPower:
		return errors.New("the samples are big-endian, which no capture card writes; " + saveAsWords)
	case offset(16), offset(depth):
		return errors.New("the samples are in offset binary, as a TSW1400 writes them in layouts of its own; " +
			"take them as unsigned and subtract half of full scale, " + saveAsWords)
	}
	return nil
}

func count(happened bool) float64 {
	if happened {
		return 1
	}
	return 0
}

// bitDepth returns how many bits of each word hold the sample.
func bitDepth(words []int16, stated int) int {
	if len(words) == 0 {
		return stated
	}
	low, high := int(slices.Min(words)), int(slices.Max(words))
	for _, depth := range []int{12, 14} {
		if low < 0 || high >= 1<<depth {
			continue
		}
		// Negative samples without their sign lie just under full scale. Even samples that
		// fill the range evenly lose three quarters of their power once they have it.
		var plain, extended float64
		for _, word := range words {
			v := float64(iq.ExtendSign(word, depth))
			plain, extended = plain+float64(word)*float64(word), extended+v*v
		}
		if 3*extended < plain {
			return depth
		}
	}
	half := 1 << (stated - 1)
	if low >= -half && high < half || low >= 0 && high < 2*half {
		return stated
	}
	return 16
}

// lanes returns each receiver's lane if the words lie on four, and nil if on two.
func lanes(words []int16, packing iq.Packing, stated int, warn func(string, ...any)) ([]int, error) {
	const layout = "the four-lane layout of an xWR1243 or 1443"
	var live []int
	for lane := range iq.AllLanes {
		for i := lane; i < len(words); i += iq.AllLanes {
			if words[i] != 0 {
				live = append(live, lane)
				break
			}
		}
	}
	seen := 0 // the number of lanes that the words show, if they do
	switch {
	case len(live) == 0:
		live = []int{0, 1, 2, 3}[:packing.Receivers]
	case len(live) == packing.Receivers && packing.Receivers < iq.AllLanes:
		seen = iq.AllLanes
	case packing.Receivers < iq.AllLanes && stated == iq.AllLanes:
		return nil, fmt.Errorf("in %s its %d receiver(s) would fill as many lanes and leave zeros on the others, but %d hold samples; "+
			"check the configuration, or add --lanes 2", layout, packing.Receivers, len(live))
	case packing.Receivers == iq.AllLanes:
		live = []int{0, 1, 2, 3}
		seen = lanesBySpectra(words, packing)
	}
	switch {
	case stated == 0 && seen == iq.AllLanes:
		warn("the samples are in %s, and are read so; --lanes 4 or 2 settles it", layout)
		return live, nil
	case stated == 2 && seen == iq.AllLanes:
		warn("read on two lanes, but the samples seem to be in %s; try --lanes 4", layout)
	case stated == iq.AllLanes && seen == 2:
		warn("read in %s, but the receivers seem to follow one another; try --lanes 2", layout)
	}
	if stated == iq.AllLanes {
		return live, nil
	}
	return nil, nil
}

// lanesBySpectra reads four receivers both ways, and returns the number of lanes
// that gives clearly less disorder, or 0.
func lanesBySpectra(words []int16, packing iq.Packing) int {
	two := disorder(words, packing, iq.IIQQ)
	if !packing.Real {
		two = min(two, disorder(words, packing, iq.IQIQ))
	}
	packing.Lanes = []int{0, 1, 2, 3}
	switch four := disorder(words, packing, iq.IQIQ); {
	case two > clearLanes*four:
		return iq.AllLanes
	case four > clearLanes*two:
		return 2
	}
	return 0
}

// disorder measures what mixed-up lanes do to the spectra. They copy each echo to its
// mirror image and by quarters of the band, which shows among few echoes, and they fill
// the bins between echoes, which shows among many. It is the share of power that has
// such copies, times the spectral flatness.
func disorder(words []int16, packing iq.Packing, order iq.Order) float64 {
	packing.Order = order
	size, samples := packing.Words(), packing.ComplexSamples()
	unpacker, fft := iq.NewUnpacker(packing), newTransform(samples)
	wire, decoded := make([]byte, 2*size), make([]int16, size)
	var shared, total, logPower, bins float64
	for at := 0; at+size <= len(words); at += size * (len(words)/size/excerptChirps + 1) {
		iq.Encode(wire, words[at:at+size], iq.IQIQ)
		iq.Decode(decoded, wire, packing.GroupOrder())
		for row := range slices.Chunk(unpacker.Append(nil, decoded), 2*samples) {
			spectrum := fft.spectrum(row)
			n := len(spectrum)
			shift := n / 4
			if packing.Real {
				shift = n / 2 // the spectrum holds half the band
			}
			// An offset, or leakage, is its own mirror image.
			const nearBins = 2
			for bin := nearBins + 1; bin < n-nearBins; bin++ {
				var copies float64
				for s := 0; s < n; s += shift {
					copies += stats.Power(spectrum[(n+s-bin)%n]) + count(s > 0)*stats.Power(spectrum[(bin+s)%n])
				}
				shared += math.Sqrt(stats.Power(spectrum[bin]) * copies)
				total += stats.Power(spectrum[bin])
				logPower += math.Log1p(stats.Power(spectrum[bin]))
				bins++
			}
		}
	}
	flatness := math.Exp(logPower/bins) / (total / bins)
	return shared / total * flatness
}
