package source

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/imaging/imagingtest"
)

const degree = math.Pi / 180

// bench is a radar on a turntable, looking at two reflectors. Its zero value has
// one receiver, 16-bit complex samples and one chirp in each frame of 10 ms.
type bench struct {
	rxMask, loops, frames int
	ghz, frameMs, noise   float64
	adc, adcbuf           string
	twoSlots              bool
}

var benchPoints = []imagingtest.Point{
	{Range: 1.5, Azimuth: 40 * degree, Amplitude: 300}, {Range: 2.1, Azimuth: 95 * degree, Amplitude: 300},
}

const benchSamples = 64

// config has chirps 1 ms apart, and reaches 5 m.
func (b bench) config() string {
	last, txMask := 0, 1
	if b.twoSlots {
		last, txMask = 1, 5
	}
	return fmt.Sprintf("channelCfg %d %d 0\nadcCfg %s\nadcbufCfg -1 %s 1\nprofileCfg 0 %g 961 6 39 0 0 60 1 %d 2000 0 0 30\n"+
		"chirpCfg 0 0 0 0 0 0 0 1\nchirpCfg 1 1 0 0 0 0 0 4\nframeCfg 0 %d %d %d %g 1 0\n",
		max(b.rxMask, 1), txMask, cmp.Or(b.adc, "2 1"), cmp.Or(b.adcbuf, "0 0 1"), cmp.Or(b.ghz, 60), benchSamples,
		last, max(b.loops, 1), b.frames, cmp.Or(b.frameMs, 10))
}

// record moves to a new folder with c.cfg in it, and returns the I, Q pairs of
// chirps sent from the given degrees.
func (b bench) record(t *testing.T, degrees []float64) []int16 {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "c.cfg", b.config())
	b.adc, b.adcbuf = "", ""
	config, err := cfg.Parse(b.config())
	check(t, err)
	setup, err := config.Setup(cfg.DefaultRadius)
	check(t, err)
	radians := series(len(degrees), func(i int) float64 { return degrees[i] * degree })
	return imagingtest.Rotation(setup.Rig, radians, benchPoints, cmp.Or(b.noise, 20)).IQ
}

func series(n int, value func(i int) float64) (values []float64) {
	for i := range n {
		values = append(values, value(i))
	}
	return values
}

func write(t *testing.T, name, text string) {
	t.Helper()
	check(t, os.WriteFile(name, []byte(text), 0o600))
}

func writeNumbers[T int16 | int64 | float32 | float64](t *testing.T, name string, numbers []T) {
	t.Helper()
	content, err := binary.Append(nil, binary.LittleEndian, numbers)
	check(t, err)
	write(t, name, string(content))
}

// twoLanes puts I, Q pairs in mmWave Studio's order.
func twoLanes(pairs []int16) (words []int16) {
	for g := range slices.Chunk(pairs, 4) {
		words = append(words, g[0], g[2], g[1], g[3])
	}
	return words
}

// table writes a.csv. row returns the text of each.
func table(t *testing.T, header string, rows int, row func(i int) string) {
	t.Helper()
	lines := []string{header}
	for i := range rows {
		lines = append(lines, row(i))
	}
	write(t, "a.csv", strings.Join(lines, "\n"))
}

// wantAngles checks every chirp's angle. Those that want has as NaN must be flawed.
func wantAngles(t *testing.T, got recording, want []float64, tolerance float64) {
	t.Helper()
	if len(got.Chirps) != len(want) {
		t.Fatalf("%d chirps, want %d; %s", len(got.Chirps), len(want), got.warnings)
	}
	for i, chirp := range got.Chirps {
		if (chirp.Flaw != 0) != math.IsNaN(want[i]) || math.Abs(math.Remainder(chirp.Angle/degree-want[i], 360)) > tolerance {
			t.Fatalf("chirp %d is at %.3f° with flaw %d, want %.3f°; %s", i, chirp.Angle/degree, chirp.Flaw, want[i], got.warnings)
		}
	}
}

func onBench(opts Options) Options {
	opts.Config, opts.Radius = "c.cfg", cfg.DefaultRadius
	return opts
}
