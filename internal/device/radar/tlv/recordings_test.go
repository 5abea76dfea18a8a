package tlv_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/tlv"
	"rosar/internal/testenv"
)

func recording(t *testing.T, name string) []byte {
	t.Helper()
	raw, err := os.ReadFile(testenv.Data(t, "uart_tlv", name+".dat"))
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

// points decodes TLV 1, which the driver has no use for.
func points(p tlv.Packet) (xyz [][3]float64) {
	value, le := p.Find(1), binary.LittleEndian
	for i := range int(p.Points) {
		var point [3]float64
		for axis := range point {
			if p.Version>>24 < 3 {
				point[axis] = float64(int16(le.Uint16(value[4+12*i+6+2*axis:]))) / float64(int(1)<<le.Uint16(value[2:]))
			} else {
				point[axis] = float64(math.Float32frombits(le.Uint32(value[16*i+4*axis:])))
			}
		}
		xyz = append(xyz, point)
	}
	return xyz
}

func TestRealRecordings(t *testing.T) {
	tests := map[string]struct {
		version, platform    uint32
		skip, whole, cut     int
		first, last, points  uint32
		types                []tlv.Type
		point                [3]float64
		peakBin, profileBins int
		rangeBin             float64
	}{
		"iwr1443_sdk2.1_azimuth_heatmap": {0x02010004, 0xa1443, 6072, 17, 0, 110, 126, 154, []tlv.Type{1, 4}, [3]float64{-0.041, 0.070, 0}, 0,
			0, 0.0409},
		"iwr6843_sdk3.2_a": {0x03020004, 0xa6843, 0, 86, 0, 22, 107, 445, []tlv.Type{1, 7, 2, 6}, [3]float64{-0.084, 0.022, 0},
			43, 256, 0.0436},
		"iwr6843_sdk3.3_doors": {0x03030002, 0xa6843, 0, 101, 0, 209, 309, 825, []tlv.Type{1, 7, 2, 6}, [3]float64{0.019, 0.085, 0},
			58, 256, 0},
		"awr1642_sdk3.6": {0x03060000, 0xa1642, 376, 100, 1, 69, 168, 827, []tlv.Type{1, 7, 2, 6, 9},
			[3]float64{0.049, 0.257, 0}, 6, 256, 0.0436},
		"xwr1843_sdk3.6_static1": {0x03060000, 0xa1843, 0, 100, 1, 27879, 27978, 15573, []tlv.Type{1, 7, 2, 6, 9},
			[3]float64{-0.015, 0.041, 0}, 2, 256, 0.0436},
		"xwr1843_sdk3.6_noise_profile": {0x03060000, 0xa1843, 0, 3000, 1, 473, 3472, 14214, []tlv.Type{1, 7, 2, 3},
			[3]float64{0.268, 1.686, 0.161}, 8, 64, 0},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			raw := recording(t, name)
			var start tlv.Decoder
			start.Feed(raw)
			start.Next()
			packets, d := decode(raw, 1000)
			if len(packets) != tt.whole || d.Broken != tt.cut || start.Skipped != tt.skip {
				t.Fatalf("%d whole packets and %d cut, after %d bytes", len(packets), d.Broken, start.Skipped)
			}
			first, total := packets[0], uint32(0)
			for _, p := range packets {
				total += p.Points
			}
			var types []tlv.Type
			for _, item := range first.Items {
				types = append(types, item.Type)
			}
			if first.Version != tt.version || first.Platform != tt.platform || first.Frame != tt.first || packets[tt.whole-1].Frame != tt.last ||
				total != tt.points || !slices.Equal(types, tt.types) {
				t.Errorf("version %x, platform %x, frames from %d, %d points, types %d", first.Version, first.Platform, first.Frame, total, types)
			}
			if got := points(first)[0]; !slices.EqualFunc(got[:], tt.point[:], func(a, b float64) bool { return math.Abs(a-b) < 6e-4 }) {
				t.Errorf("the first point is %.3f", got)
			}
			profile := make([]uint16, len(first.Find(2))/2)
			if err := binary.Read(bytes.NewReader(first.Find(2)), binary.LittleEndian, profile); err != nil {
				t.Fatal(err)
			}
			if len(profile) != tt.profileBins || len(profile) > 0 && profile[tt.peakBin] != slices.Max(profile) {
				t.Errorf("the range profile is %d", profile)
			}
			if tt.rangeBin == 0 {
				return
			}
			c, err := cfg.Load(testenv.Data(t, "uart_tlv", name+".cfg"))
			if err != nil {
				t.Fatal(err)
			}
			if bin := c.Profile.WrapRange() / float64(c.RangeBins()); math.Abs(bin-tt.rangeBin) > 6e-5 {
				t.Errorf("a range bin is %.4f m", bin)
			}
		})
	}
}

// The radar reported points of its own beside these profiles. Rebuilt chirps,
// summed over the channels' places, must put each echo at the same bearing.
func TestRealProfilesRebuildIntoChirps(t *testing.T) {
	const name, samples, bins, antennas = "iwr1443_sdk2.1_azimuth_heatmap", 240, 256, 8
	text, err := os.ReadFile(testenv.Data(t, "uart_tlv", name+".cfg"))
	if err != nil {
		t.Fatal(err)
	}
	// The xWR14xx's own adcbufCfg interleaves receivers, which the data port undoes.
	c, err := cfg.Parse(strings.Replace(string(text), "adcbufCfg", "% ", 1))
	if err != nil {
		t.Fatal(err)
	}
	setup, err := c.Setup(cfg.DefaultRadius)
	if err != nil {
		t.Fatal(err)
	}
	packets, _ := decode(recording(t, name), 4096)
	chirp := make([]int16, 2*bins*antennas)
	if clipped, err := tlv.NewRebuilder(bins, bins, antennas).Rebuild(chirp, packets[0].Find(tlv.ComplexProfiles)); err != nil || clipped {
		t.Fatal(clipped, err)
	}

	var spectrum [bins][antennas]complex128
	var power [bins]float64
	var inside, padding float64
	for i := range bins * antennas {
		antenna, m, v := i/bins, i%bins, complex(float64(chirp[2*i]), float64(chirp[2*i+1]))
		if m >= samples {
			padding += real(v * cmplx.Conj(v))
			continue
		}
		inside += real(v * cmplx.Conj(v))
		for bin := range bins {
			spectrum[bin][antenna] += v * cmplx.Rect(1, -2*math.Pi*float64(bin*m)/bins)
		}
	}
	// With the parts or the transform the wrong way round, the padding would come first.
	t.Logf("the padding holds %.1f dB of the energy", 10*math.Log10(padding/inside))
	if padding > 1e-4*inside {
		t.Error("the chirp does not end in the firmware's zero padding")
	}
	order := make([]int, bins)
	for bin := range order {
		order[bin] = bin
		for _, v := range spectrum[bin] {
			power[bin] += real(v * cmplx.Conj(v))
		}
	}
	order = slices.DeleteFunc(order, func(b int) bool { return power[b] < max(power[(b+1)%bins], power[(b+bins-1)%bins]) })
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(power[b], power[a]) })
	if !slices.Equal(order[:3], []int{29, 2, 46}) {
		t.Errorf("the strongest peaks are in bins %d", order[:3])
	}

	k := setup.Rig.Waveform.MidWavenumber()
	for bin, want := range map[int]float64{29: -0.469, 46: -0.156, 62: 0.125, 192: 0.281} {
		var best, bestRight float64
		for right := -1.0; right < 1; right += 1.0 / 256 { // sine of the bearing: TI's +x
			var sum complex128
			for antenna, channel := range setup.Rig.Channels {
				sum += spectrum[bin][antenna] * cmplx.Rect(1, -2*k*channel.Left*right)
			}
			if cmplx.Abs(sum) > best {
				best, bestRight = cmplx.Abs(sum), right
			}
		}
		if math.Abs(bestRight-want) > 1.0/32 {
			t.Errorf("bin %d is at %.3f, want %.3f", bin, bestRight, want)
		}
	}
}
