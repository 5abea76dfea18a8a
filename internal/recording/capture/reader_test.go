package capture

import (
	"bytes"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"rosar/internal/device/radar/iq"
	"rosar/internal/dsp/stats"
	"rosar/internal/testenv"
)

func TestPlainFiles(t *testing.T) {
	zeroed := func(from, to int) func([]byte) []byte {
		return func(b []byte) []byte { clear(b[from:to]); return b }
	}
	for _, c := range []struct {
		name    string
		change  func([]byte) []byte
		chirps  int
		lost    []int
		warning string
	}{
		{"whole", bytes.Clone, 100, nil, ""},
		{"cut in mid-chirp", func(b []byte) []byte { return b[:len(b)-101] }, 99, nil, "the last 795 bytes"},
		{"a stray byte", func(b []byte) []byte { return append(b, 1) }, 100, nil, "the last 1 bytes"},
		{"first packet zero-filled", zeroed(0, 1456), 100, []int{0, 1}, "2 of 100 chirps lost"},
		{"gap across two reads", zeroed(19*1456, 20*1456), 100, []int{30, 31, 32}, "3 of 100"},
		{"gap up to a chirp's edge", zeroed(7*1456, 8*1456), 100, []int{11, 12}, "2 of 100"},
	} {
		t.Run(c.name, func(t *testing.T) {
			words, stream := noise(100 * chirpWords)
			got := must(readAll(save(t, t.TempDir(), "c.bin", c.change(stream)), mono))
			wantChirps(t, got, words[:c.chirps*chirpWords], c.lost)
			wantText(t, got.warnings, c.warning)
		})
	}
}

func TestSilenceIsNotLoss(t *testing.T) {
	words, stream := noise(100 * chirpWords)
	for _, quiet := range [][2]int{{0, 3 * chirpBytes}, {4000, 4800}, {10 * chirpBytes, 70 * chirpBytes}} {
		clear(stream[quiet[0]:quiet[1]])
		clear(words[quiet[0]/2 : quiet[1]/2])
	}
	wantChirps(t, must(readAll(save(t, t.TempDir(), "c.bin", stream), mono)), words, nil)
	clear(stream)
	wantText(t, must(readAll(save(t, t.TempDir(), "c.bin", stream), mono)).warnings, "every sample is zero")
}

func TestAnOddSampleIsCarriedOver(t *testing.T) {
	words, stream := noise(101*450 + 2)
	got := must(readAll(save(t, t.TempDir(), "c.bin", stream), Layout{ChirpWords: 450}))
	wantChirps(t, got, words[:101*450], nil)
	wantText(t, got.warnings, "")
}

func TestSplitParts(t *testing.T) {
	words, stream := noise(100 * chirpWords)
	for _, c := range []struct {
		name, pattern string
		content       []byte
		size, missing int
		chirps        int
		warning       string
	}{
		{"recorder, twelve parts", "run_Raw_%d.bin", stream, 7500, -1, 100, "12 files were joined"},
		{"Studio records", "adc_data_Raw_%d.bin", studioFile(packetsOf(stream)), 40001, -1, 100, "3 files were joined"},
		{"Studio samples", "adc_data_%d.bin", stream, 50 * chirpBytes, -1, 100, "2 files were joined"},
		{"renamed", "hall_%d.bin", stream, 50000, -1, 100, "2 files were joined"},
		{"separate captures", "trial_%d.bin", stream, 50 * chirpBytes, -1, 50, ""},
		{"one missing", "run_Raw_%d.bin", stream, 10 * chirpBytes, 3, 30, "run_Raw_3.bin is missing"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			for i, part := range slices.Collect(slices.Chunk(c.content, c.size)) {
				if i != c.missing {
					save(t, dir, fmt.Sprintf(c.pattern, i), part)
				}
			}
			got := must(readAll(dir+"/"+fmt.Sprintf(c.pattern, 0), mono))
			wantChirps(t, got, words[:c.chirps*chirpWords], nil)
			wantText(t, got.warnings, c.warning)
		})
	}
}

// withHSI puts a header of the given size before each chirp.
func withHSI(stream []byte, chirp, size int) (out []byte) {
	header := bytes.Repeat([]byte{0x0F}, size)
	copy(header, "\xdc\x0a\xda\x0c\xdc\x0a\xda\x0c")
	header[18], header[19] = byte(size/2), 0
	for samples := range slices.Chunk(stream, chirp) {
		out = append(append(out, header...), samples...)
	}
	return out
}

func TestHSIHeadersAreLeftOut(t *testing.T) {
	words, stream := noise(50 * chirpWords)
	stream = withHSI(stream, chirpBytes, 64)
	wantChirps(t, must(readAll(save(t, t.TempDir(), "c.bin", stream), mono)), words, nil)
	wantChirps(t, must(readAll(save(t, t.TempDir(), "c.pcap", tcpdump.file(packetsOf(stream)[1:])), mono)), words, []int{0, 1})
}

func TestRefusals(t *testing.T) {
	_, stream := noise(20 * chirpWords)
	snapping, wireless := tcpdump, tcpdump
	snapping.snaplen, wireless.link = 96, 105
	for want, content := range map[string][]byte{
		"is empty":                nil,
		"less than one chirp":     stream[:800],
		"no DCA1000 data packets": tcpdump.file(nil),
		"cut the packets short":   snapping.file(packetsOf(stream)),
		"link type 105":           wireless.file(packetsOf(stream)),
		"serial data port":        append(stream[:6072:6072], 2, 1, 4, 3, 6, 5, 8, 7),
		"unpack it":               append([]byte("\x1f\x8b\x08\x00"), stream...),
		"a text file":             bytes.Repeat([]byte("12.5\n"), 1000),
		"HSI headers":             withHSI(stream, 512, 64),
	} {
		t.Run(want, func(t *testing.T) {
			_, err := readAll(save(t, t.TempDir(), "c", content), mono)
			wantText(t, fmt.Sprint(err), want)
		})
	}
	dir := t.TempDir()
	save(t, dir, "a_Raw_0.bin", stream)
	_, err := readAll(save(t, dir, "a_Raw_1.bin", stream), mono)
	wantText(t, fmt.Sprint(err), "give the first")
}

// profiles returns the Hann-windowed spectrum of every row of 256 samples, and
// their mean power.
func profiles(words []int16) (rows [][]complex128, mean []float64) {
	fft := newTransform(256)
	mean = make([]float64, 256)
	for row := range slices.Chunk(words, 512) {
		rows = append(rows, fft.spectrum(row))
		for bin, v := range rows[len(rows)-1] {
			mean[bin] += stats.Power(v)
		}
	}
	return rows, mean
}

// peaks returns the bins of the n highest local maxima.
func peaks(p []float64, n int) (bins []int) {
	for bin := 1; bin+1 < len(p); bin++ {
		if p[bin] > p[bin-1] && p[bin] > p[bin+1] {
			bins = append(bins, bin)
		}
	}
	slices.SortFunc(bins, func(a, b int) int { return int(math.Copysign(1, p[b]-p[a])) })
	return bins[:n]
}

func TestTIsCornerReflector(t *testing.T) {
	got := must(readAll(testenv.Data(t, "dca1000", "iwr6843_corner_reflector.bin"), Layout{ChirpWords: 4 * 512, Order: iq.IIQQ}))
	wantText(t, got.warnings, "")
	if len(got.Chirps) != 64*3 || !slices.Equal(got.IQ[:6], []int16{6561, 3761, 112, 4568, -4038, -408}) {
		t.Fatalf("%d chirps, starting %v", len(got.Chirps), got.IQ[:6])
	}
	rows, mean := profiles(got.IQ)
	contrast := 10 * math.Log10(mean[38]/slices.Sorted(slices.Values(mean))[128])
	if bins := peaks(mean, 3); !slices.Equal(bins, []int{38, 1, 75}) || math.Abs(contrast-58) > 1 {
		t.Errorf("peaks at %v, %.1f dB above the median", bins, contrast)
	}
	for channel, want := range []float64{0, -4, 0, 17, 34, 30, 35, 52, 61, 56, 61, 78} {
		var sum complex128
		for loop := range 64 {
			sum += rows[12*loop+channel][38] * cmplx.Conj(rows[12*loop][38])
		}
		if phase := cmplx.Phase(sum) * 180 / math.Pi; math.Abs(phase-want) > 1 {
			t.Errorf("channel %d has phase %.1f°, want %g°", channel, phase, want)
		}
	}
}

func TestARealCardsPcap(t *testing.T) {
	path := testenv.Data(t, "dca1000", "xwr18xx_one_frame.pcap")
	got := must(readAll(path, Layout{ChirpWords: 512, Order: iq.QQII}))
	wantText(t, got.warnings, "")
	if len(got.Chirps) != 16 || !slices.Equal(got.IQ[2*415:][:2], []int16{-88, 193}) || !slices.Equal(got.IQ[2*4065:][:2], []int16{223, 120}) {
		t.Fatalf("%d chirps, sample 415 is %v", len(got.Chirps), got.IQ[2*415:][:2])
	}
	_, mean := profiles(got.IQ)
	_, mirrored := profiles(must(readAll(path, Layout{ChirpWords: 512, Order: iq.IIQQ})).IQ)
	if !slices.Equal(peaks(mean, 2), []int{59, 39}) || peaks(mirrored, 1)[0] != 197 {
		t.Errorf("peaks at %v, and read with I first at %v", peaks(mean, 2), peaks(mirrored, 1))
	}
}
