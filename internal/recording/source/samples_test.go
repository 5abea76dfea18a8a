package source

import (
	"fmt"
	"math"
	"math/bits"
	"os"
	"slices"
	"testing"

	"rosar/internal/testenv"
)

var halfTurn = series(451, func(i int) float64 { return 0.4 * float64(i) })

func mapped[T int16 | int64 | float32 | float64](words []int16, change func(int16) T) (out []T) {
	for _, word := range words {
		out = append(out, change(word))
	}
	return out
}

func TestBitDepths(t *testing.T) {
	for _, c := range []struct {
		adc     string
		mask    int16
		warning string
	}{
		{"0 1", 0x0fff, ""}, {"1 1", 0x3fff, ""}, {"0 1", -1, ""},
		{"2 1", 0x0fff, "says 16 bits, but the samples have 12"}, {"0 1", 0x3fff, "says 12 bits, but the samples have 14"},
	} {
		pairs := bench{adc: c.adc}.record(t, halfTurn)
		writeNumbers(t, "c.bin", mapped(twoLanes(pairs), func(v int16) int16 { return v & c.mask }))
		got, err := load("c.bin", onBench(Options{Sweep: "0:180"}))
		check(t, err)
		wantText(t, got.warnings, c.warning)
		if !slices.Equal(got.IQ, pairs) {
			t.Errorf("%+v: the samples start %v, want %v", c, got.IQ[:4], pairs[:4])
		}
	}
}

// fourLanes lays chirps out as an xWR1443 does. parts picks I (0) and Q (1), in their order.
func fourLanes(pairs []int16, samples int, lanes []int, parts ...int) (words []int16) {
	for chirp := range slices.Chunk(pairs, 2*samples*len(lanes)) {
		for m := range samples {
			for _, part := range parts {
				var group [4]int16
				for rx, lane := range lanes {
					group[lane] = chirp[2*(rx*samples+m)+part]
				}
				words = append(words, group[:]...)
			}
		}
	}
	return words
}

func TestFourLanes(t *testing.T) {
	const seen = "four-lane layout of an xWR1243 or 1443, and are read so"
	for _, c := range []struct {
		lanes   []int
		adcbuf  string
		flag    int
		parts   []int
		warning string
	}{
		{[]int{0, 1, 2, 3}, "0 0 0", 0, []int{0, 1}, ""},
		{[]int{0, 1, 2, 3}, "0 1 0", 0, []int{1, 0}, ""},
		{[]int{0, 1, 2, 3}, "0 0 1", 0, []int{0, 1}, seen},
		{[]int{0, 1, 2, 3}, "0 0 1", 4, []int{0, 1}, ""},
		{[]int{0, 1}, "0 0 0", 0, []int{0, 1}, ""},
		{[]int{0}, "0 0 1", 0, []int{0, 1}, seen},
		{[]int{2}, "0 0 1", 0, []int{0, 1}, seen},
	} {
		pairs := bench{ghz: 77, rxMask: 1<<len(c.lanes) - 1, adcbuf: c.adcbuf}.record(t, halfTurn)
		writeNumbers(t, "c.bin", fourLanes(pairs, benchSamples, c.lanes, c.parts...))
		got, err := load("c.bin", onBench(Options{Sweep: "0:180", Lanes: c.flag}))
		check(t, err)
		wantText(t, got.warnings, c.warning)
		if !slices.Equal(got.IQ, pairs) {
			t.Errorf("%+v: the samples start %v, want %v", c, got.IQ[:4], pairs[:4])
		}
	}
}

func TestTheWrongNumberOfLanesIsNoticed(t *testing.T) {
	pairs := bench{ghz: 77, rxMask: 15}.record(t, halfTurn)
	writeNumbers(t, "2.bin", twoLanes(pairs))
	writeNumbers(t, "4.bin", fourLanes(pairs, benchSamples, []int{0, 1, 2, 3}, 0, 1))
	for name, lanes := range map[string]int{"2.bin": 4, "4.bin": 2} {
		got, err := load(name, onBench(Options{Sweep: "0:180", Lanes: lanes}))
		check(t, err)
		wantText(t, got.warnings, "try --lanes "+name[:1])
	}
	writeNumbers(t, "c.bin", twoLanes(bench{ghz: 77, rxMask: 3, adcbuf: "0 0 0"}.record(t, halfTurn)))
	_, err := load("c.bin", onBench(Options{Sweep: "0:180"}))
	wantText(t, err, "or add --lanes 2")
}

func TestLanesOfRealCaptures(t *testing.T) {
	for name, samples := range map[string]int{"iwr6843_corner_reflector.bin": 256, "epfl_record1_Raw_0.bin": 512} {
		path := testenv.Data(t, "dca1000", name)
		config := t.TempDir() + "/c.cfg"
		write(t, config, fmt.Sprintf("channelCfg 15 1 0\nprofileCfg 0 77 100 6 90 0 0 40 1 %d 8000 0 0 30\n", samples))
		opts := Options{Config: config, Sweep: "0:180", Radius: 0.1}
		two, err := load(path, opts)
		check(t, err)
		wantText(t, two.warnings, "")
		writeNumbers(t, config+".bin", fourLanes(two.IQ, samples, []int{0, 1, 2, 3}, 0, 1))
		four, err := load(config+".bin", opts)
		check(t, err)
		if !slices.Equal(four.IQ, two.IQ) {
			t.Errorf("%s on four lanes is misread; %s", name, four.warnings)
		}
	}
}

func TestRealSamplesBecomeComplex(t *testing.T) {
	for _, c := range []struct {
		bench
		fourLanes bool
		mask      int16
	}{
		{bench{adc: "2 0", adcbuf: "1 0 1"}, false, -1},
		{bench{adc: "0 0", adcbuf: "1 1 1", rxMask: 15}, false, 0x0fff},
		{bench{adc: "2 0", adcbuf: "1 0 1", rxMask: 15, ghz: 77}, false, -1},
		{bench{adc: "2 0", adcbuf: "1 0 1", rxMask: 15, ghz: 77}, true, -1},
		{bench{adc: "1 0", adcbuf: "1 0 0", rxMask: 3, ghz: 77}, true, 0x3fff},
	} {
		c.noise = 1
		pairs := c.record(t, halfTurn)
		var words []int16
		for pair := range slices.Chunk(pairs, 2) {
			words = append(words, pair[0])
		}
		if c.fourLanes {
			words = fourLanes(pairs, benchSamples, []int{0, 1, 2, 3}[:bits.OnesCount(uint(c.rxMask))], 0)
		}
		writeNumbers(t, "c.bin", mapped(words, func(v int16) int16 { return v & c.mask }))
		got, err := load("c.bin", onBench(Options{Sweep: "0:180"}))
		check(t, err)
		if w := got.setups[0].Rig.Waveform; w.Samples != 32 || w.SampleRate != 1e6 || len(got.IQ) != len(pairs)/2 {
			t.Fatalf("%+v: %d values of %+v", c, len(got.IQ), w)
		}
		// They are every second complex sample, apart from ringing at the ends of a chirp.
		for i, v := range got.IQ {
			if m := i / 2 % 32; m >= 8 && m < 24 && math.Abs(float64(v-pairs[i/2*4+i%2])) > 30 {
				t.Fatalf("%+v: value %d is %d, want %d; %s", c, i, v, pairs[i/2*4+i%2], got.warnings)
			}
		}
	}
}

func TestOtherNumbersAreRefusedByName(t *testing.T) {
	pairs := bench{}.record(t, halfTurn)
	writeNumbers(t, "single", mapped(pairs, func(v int16) float32 { return float32(v) }))
	writeNumbers(t, "scaled", mapped(pairs, func(v int16) float32 { return float32(v) / 32768.5 }))
	writeNumbers(t, "double", mapped(pairs, func(v int16) float64 { return float64(v) * 1.1 }))
	writeNumbers(t, "offset", mapped(pairs, func(v int16) int16 { return 20*v ^ math.MinInt16 }))
	writeNumbers(t, "wide", mapped(pairs, func(v int16) int64 { return int64(v) }))
	writeNumbers(t, "big", mapped(pairs, func(v int16) int16 { return int16(bits.ReverseBytes16(uint16(v))) }))
	for name, want := range map[string]string{
		"single": "32-bit floats", "scaled": "32-bit floats", "double": "64-bit floats", "offset": "offset binary",
		"wide": "64-bit integers", "big": "big-endian",
	} {
		_, err := load(name, onBench(Options{Sweep: "0:180"}))
		wantText(t, err, want)
	}
	// The remedy that the refusals give, and samples that are merely clipped.
	clipped := mapped(pairs, func(v int16) int16 { return int16(min(max(3000*int(v), math.MinInt16), math.MaxInt16)) })
	for _, words := range [][]int16{pairs, clipped} {
		writeNumbers(t, "c.bin", words)
		got, err := load("c.bin", onBench(Options{Sweep: "0:180", Order: "iqiq"}))
		if check(t, err); !slices.Equal(got.IQ, words) {
			t.Errorf("the samples start %v, want %v", got.IQ[:4], words[:4])
		}
	}
}

func TestARealCaptureInOffsetBinaryIsRefused(t *testing.T) {
	_, err := load(testenv.Data(t, "dca1000", "awr1243_offset_binary.bin"), Options{Config: "dca1000", Sweep: "0:180"})
	wantText(t, err, "offset binary")
}

func TestUpsideDownMirrorsTheChannels(t *testing.T) {
	writeNumbers(t, "c.bin", twoLanes(bench{rxMask: 15}.record(t, halfTurn[:8])))
	upright, err := load("c.bin", onBench(Options{Sweep: "0:180"}))
	check(t, err)
	hung, err := load("c.bin", onBench(Options{Sweep: "0:180", UpsideDown: true}))
	check(t, err)
	for i, c := range upright.setups[0].Rig.Channels {
		if got := hung.setups[0].Rig.Channels[i].Left; got != -c.Left || got == 0 {
			t.Errorf("channel %d is %g to the left, and %g when upright", i, got, c.Left)
		}
	}
}

// FuzzRaw reads any bytes under any sample format, with any angle file.
func FuzzRaw(f *testing.F) {
	f.Add([]byte("\x01\x00\xff\x0f\x80\x3f\x00\x80\x07"), "angle_deg\n0\n10\n20\n30", uint16(0), uint8(8))
	f.Add([]byte("\x01\x00\x00\x00\x00\x00\x00\x00"), "time_ms,angle_deg\n-1,0\n20,0\n40,9\n60,9\n90,20", uint16(0x2d), uint8(8))
	f.Add([]byte("\x05\x01\xf3\xff\x22"), "angle_deg\n0\n0\n1\n1\n99\n99\n3\n3\n4\n4\n5\n5\n6\n6\n7\n7", uint16(0), uint8(16))
	f.Add([]byte("\x05\x01\xf3\xff\x22"), "", uint16(0x1c0), uint8(30))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, pattern []byte, rows string, knobs uint16, chirps uint8) {
		knob := func(at, size int) int { return int(knobs) >> at & (1<<size - 1) }
		b := bench{
			ghz: 77, rxMask: []int{1, 3, 15, 5}[knob(0, 2)], adc: fmt.Sprint(2-knob(2, 2)%3, 1-knob(4, 1)), adcbuf: fmt.Sprint(0, 0, 1-knob(5, 1)),
			loops: 1 + knob(6, 2), twoSlots: knob(8, 1) == 1, frames: knob(9, 4),
		}
		content := make([]byte, 256*int(chirps)+knob(13, 3))
		for i := 0; i < len(content) && len(pattern) > 0; i++ {
			content[i] = pattern[i%len(pattern)]
		}
		write(t, dir+"/c.cfg", b.config())
		write(t, dir+"/a.csv", rows)
		check(t, os.WriteFile(dir+"/c.bin", content, 0o600))
		opts := Options{Config: dir + "/c.cfg", Angles: dir + "/a.csv"}
		if rows == "" {
			opts.Angles, opts.Sweep = "", "0:90"
		}
		got, err := load(dir+"/c.bin", opts)
		if err != nil {
			return
		}
		check(t, got.Fits(got.setups[0].Rig))
		for _, chirp := range got.Chirps {
			if math.IsNaN(chirp.Angle) || math.IsInf(chirp.Angle, 0) {
				t.Fatal(chirp)
			}
		}
	})
}

func TestSettingsBesideACaptureAreUsed(t *testing.T) {
	t.Chdir(t.TempDir())
	writeNumbers(t, "adc_data.bin", slices.Repeat([]int16{1, -1}, 64*10))
	write(t, "setup.lua", `ar1.ChanNAdcConfig(1, 0, 0, 1, 0, 0, 0, 2, 1, 0)
ar1.ProfileConfig(0, 60, 100, 6, 39, 0, 0, 0, 0, 0, 0, 60, 1, 64, 2000, 0, 0, 30)
ar1.ChirpConfig(0, 0, 0, 0, 0, 0, 0, 1, 0, 0)
ar1.FrameConfig(0, 0, 10, 1, 10, 0, 0, 1)`)
	got, err := load("adc_data.bin", Options{Sweep: "0:9"})
	check(t, err)
	wantText(t, got.warnings, "taken from setup.lua")
	wantAngles(t, got, inStops(10, 1, 0, 1), 1e-6)
}
