package cfg_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/iq"
	"rosar/internal/sar/sensor"
	"rosar/internal/testenv"
)

// edited returns a shipped configuration's commands with pairs of old and new
// text replaced.
func edited(tb testing.TB, name string, pairs ...string) string {
	tb.Helper()
	c, err := cfg.Shipped(name)
	if err != nil {
		tb.Fatal(err)
	}
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(c.Text(), pair[0]) {
			tb.Fatalf("%s has no %q", name, pair[0])
		}
	}
	return strings.NewReplacer(pairs...).Replace(c.Text())
}

func parse(t *testing.T, text string) *cfg.Config {
	t.Helper()
	c, err := cfg.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// withChirps returns the edits that loop over chirps with the given transmitter masks.
func withChirps(loops int, masks ...int) []string {
	var lines []string
	for i, mask := range masks {
		lines = append(lines, fmt.Sprintf("chirpCfg %d %[1]d 0 0 0 0 0 %d", i, mask))
	}
	return []string{"chirpCfg 0 0 0 0 0 0 0 1",
		strings.Join(lines, "\n") + fmt.Sprintf("\nframeCfg 0 %d %d 0 500 1 0", len(masks)-1, loops), "frameCfg", "% frameCfg"}
}

var nearly = cmpopts.EquateApprox(1e-9, 1e-12)

func TestChirpSettingsAloneMakeASetup(t *testing.T) {
	c, err := cfg.Load(testenv.Data(t, "arcsar", "radar.cfg"))
	if err != nil {
		t.Fatal(err)
	}
	setup, err := c.Setup(0.213)
	want := sensor.Mono(sensor.Waveform{StartFrequency: 77e9, Slope: 39.058e12, ADCStart: 3.94e-6, SampleRate: 2652e3, Samples: 256}, 0.213)
	if diff := cmp.Diff(want.Waveform, setup.Rig.Waveform, nearly); err != nil || diff != "" ||
		!slices.Equal(setup.Rig.Channels, want.Channels) || c.WordOrder() != iq.IIQQ {
		t.Errorf("%v, %v, %+v\n%s", err, c.WordOrder(), setup.Rig.Channels, diff)
	}
}

func TestTheFirmwareTruncatesTheSlope(t *testing.T) {
	tests := map[string]struct {
		profile string
		want    float64 // MHz/µs
	}{
		"an even code": {"0 60 1192 7 58 0 0 68.01", 68.002045},
		"an odd code":  {"0 60 1192 7 58 0 0 68", 67.965835},
		"at 77 GHz":    {"0 77 1192 7 58 0 0 39.059", 39.058328},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			setup, err := parse(t, edited(t, cfg.Default, "0 60 1192 7 58 0 0 68.01", tt.profile)).StreamSetup(cfg.DefaultRadius)
			if got := setup.Rig.Waveform.Slope / 1e12; err != nil || math.Abs(got-tt.want) > 1e-6 {
				t.Errorf("got %.6f, %v", got, err)
			}
		})
	}
}

func TestChannelsSitWhereTheISKsAntennasDo(t *testing.T) {
	const quarterWave = sensor.SpeedOfLight / 60e9 / 4
	tests := map[string]struct {
		channels string
		masks    []int
		left, up []float64 // in quarter waves
	}{
		"outer receivers":       {"9 1", []int{1}, []float64{-1.5, 1.5}, []float64{0, 0}},
		"one repeated chirp":    {"1 1", []int{1, 1, 1}, []float64{0}, []float64{0}},
		"the azimuth array":     {"15 5", []int{1, 4}, []float64{-3.5, -2.5, -1.5, -0.5, 0.5, 1.5, 2.5, 3.5}, make([]float64, 8)},
		"the raised one second": {"1 7", []int{4, 2, 1}, []float64{2, 0, -2}, []float64{-1. / 3, 2. / 3, -1. / 3}},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			edits := append(withChirps(4, tt.masks...), "channelCfg 1 1", "channelCfg "+tt.channels)
			setup, err := parse(t, edited(t, cfg.Default, edits...)).Setup(cfg.DefaultRadius)
			var left, up []float64
			for _, c := range setup.Rig.Channels {
				left, up = append(left, c.Left/quarterWave), append(up, c.Up/quarterWave)
			}
			if err != nil || !cmp.Equal(left, tt.left, nearly) || !cmp.Equal(up, tt.up, nearly) || setup.Timing.ChirpsPerFrame != 4*len(tt.masks) {
				t.Errorf("left %g, up %g, %+v, %v", left, up, setup.Timing, err)
			}
		})
	}
}

func TestCorrectionsFollowThePhysicalAntennas(t *testing.T) {
	numbered := "0.04"
	for i := range 12 {
		numbered += fmt.Sprintf(" 0.5 %g", float64(i)/16)
	}
	edits := append(withChirps(4, 4, 1), "channelCfg 1 1", "channelCfg 10 5", "0.0"+strings.Repeat(" 1 0", 12), numbered)
	setup, err := parse(t, edited(t, cfg.Default, edits...)).Setup(cfg.DefaultRadius)
	var got []float64
	for _, c := range setup.Rig.Channels {
		got = append(got, 16*imag(c.Correction))
	}
	if err != nil || !slices.Equal(got, []float64{9, 11, 1, 3}) || setup.Rig.RangeBias != 0.04 {
		t.Errorf("pairs %g, bias %g, %v", got, setup.Rig.RangeBias, err)
	}
}

func TestSerialStreamHasOneChirpAFrame(t *testing.T) {
	edits := append(withChirps(4, 1, 4, 2), "channelCfg 3 1", "channelCfg 15 7")
	setup, err := parse(t, edited(t, "serial", edits...)).StreamSetup(cfg.DefaultRadius)
	want := sensor.Timing{ChirpPeriod: 500 * time.Millisecond, FramePeriod: 500 * time.Millisecond, ChirpsPerFrame: 1}
	if rig := setup.Rig; err != nil || rig.Receivers != 8 || rig.Slots() != 1 || !rig.Waveform.Windowed || setup.Timing != want {
		t.Errorf("%+v, %v", setup, err)
	}
}

func TestShippedGapsMoveClearOfTheTurnBefore(t *testing.T) {
	setup, err := parse(t, edited(t, cfg.Default)).Setup(cfg.DefaultRadius)
	if err != nil {
		t.Fatal(err)
	}
	timing := setup.Timing
	gap := timing.FramePeriod - time.Duration(timing.ChirpsPerFrame-1)*timing.ChirpPeriod
	for _, turn := range []time.Duration{995 * time.Millisecond, time.Second, 1005 * time.Millisecond} {
		if shift := turn % timing.FramePeriod; min(shift, timing.FramePeriod-shift) < 2*gap {
			t.Errorf("with turns of %v, gaps of %v move by %v", turn, gap, shift)
		}
	}
}

func TestScriptIsCleanWhateverTheFileLooksLike(t *testing.T) {
	path := filepath.Join(t.TempDir(), "typed.cfg")
	text := "\ufeff% café\r\nsensorStop\r\nflushCfg\r\n\tchannelCfg\t1\u00a01  0 % one of each\r\n# a note\r\nprofileCfg 0 60 7 7 58 0 0 68 " +
		"1 224 4500.00 0 0 30\r\nsensorStart"
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	c, err := cfg.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	if want := []string{"flushCfg", "channelCfg 1 1 0",
		"profileCfg 0 60 7 7 58 0 0 68 1 224 4500.00 0 0 30"}; !slices.Equal(c.Script(), want) {
		t.Errorf("got %q", c.Script())
	}
}

func TestUnreadableChirpsAreRefusedByLine(t *testing.T) {
	tests := map[string]struct{ old, new, want string }{
		"a decimal comma":   {"68.01", "68,01", `line 8: argument 8 of profileCfg is "68,01"`},
		"a unit":            {"224 4500", "224 4500k", "whole number"},
		"NaN":               {"68.01", "NaN", "argument 8"},
		"hertz":             {"0 60 1192", "0 60e9 1192", "check its unit"},
		"half a sample":     {"224 4500", "224.5 4500", "whole number"},
		"a missing value":   {"0 0 158", "0 158", "takes 14 arguments"},
		"the wrong case":    {"channelCfg", "ChannelCFG", "write channelCfg"},
		"commas":            {"frameCfg 0 0", "frameCfg,0,0", "write frameCfg"},
		"no profile":        {"profileCfg", "% profileCfg", "no profileCfg"},
		"two profiles as 0": {"chirpCfg", "profileCfg 0 60 7 7 58 0 0 30 1 224 4500 0 0 30\nchirpCfg", "defined differently on line 8"},
		"a fifth receiver":  {"channelCfg 1", "channelCfg 16", "mask of 1 to 15"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			if _, err := cfg.Parse(edited(t, cfg.Default, tt.old, tt.new)); err == nil || !strings.Contains(err.Error(), tt.want) {
				t.Errorf("got %v, want %q", err, tt.want)
			}
		})
	}
}

func FuzzParse(f *testing.F) {
	f.Add(edited(f, cfg.Default))
	f.Add(edited(f, "serial",
		append(withChirps(4, 1, 4, 2), "channelCfg 3 1", "channelCfg 15 7", "calibData", "configDataPort 3125000 0\ncalibData")...))
	f.Add("channelCfg 1 1 0\nprofileCfg 0 77 100 3.94 101 0 0 39.058 1 256 2652 0 0 30")
	f.Fuzz(func(t *testing.T, text string) {
		c, err := cfg.Parse(text)
		if err != nil {
			return
		}
		again, err := cfg.Parse(c.Text())
		if err != nil || again.Profile.Waveform != c.Profile.Waveform {
			t.Fatalf("its own text reads differently: %v", err)
		}
		setup, err := c.StreamSetup(cfg.DefaultRadius)
		if c.CheckFor(c.Platform()).Err() != nil {
			return
		}
		if err != nil || setup.Timing.ChirpPeriod <= 0 || !(cfg.FastestRPM(setup) > 0) || c.Link() == cfg.Card &&
			2*setup.Rig.ChirpWords()%iq.GroupBytes != 0 {
			t.Fatalf("usable, yet %+v, %v", setup, err)
		}
	})
}

func Example() {
	c, _ := cfg.Shipped(cfg.Default)
	setup, _ := c.StreamSetup(cfg.DefaultRadius)
	fmt.Printf("%.2f cm, up to %.0f RPM, %d problems\n",
		100*setup.Rig.Waveform.Resolution(), cfg.FastestRPM(setup), len(c.CheckFor(cfg.XWR68xx)))
	// Output: 4.43 cm, up to 62 RPM, 0 problems
}
