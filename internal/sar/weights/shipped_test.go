package weights_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/weights"
	"rosar/internal/sar/weights/weightstest"
)

const (
	promisedDB = -33
	paperDelta = 0.035
)

//nolint:lll // the output is one line
func Example() {
	set, origin, err := weightfile.Find(sensor.Paper(), 0)
	if err != nil {
		panic(err)
	}
	fmt.Println(origin, set.Elements(), set.Band(2).FarSidelobe < -60)

	longer := sensor.Paper()
	longer.Radius = 0.16
	fmt.Println(set.Fits(longer))
	// Output:
	// shipped:iwr6843-145mm-smooth.json 800 true
	// the weights do not fit this rig: they are for an arm of 145.00 ± 1.01 mm, not 160.00 mm; make some with `rosar weights --frequency 62.16844 --radius 0.16`
}

// forShipped runs a test on the default weights and on the paper's.
func forShipped(t *testing.T, test func(*testing.T, *weights.Set)) {
	t.Helper()
	t.Parallel()
	for name, file := range map[string]string{"default": "", "paper": weightfile.Paper} {
		found, err := weightfile.Stored(weights.Query{Rig: sensor.Paper(), File: file})
		if err != nil || !strings.HasPrefix(found.Origin, weightfile.ShippedPrefix) || weightfile.IsPaper(found.Set.Request) != (file != "") {
			t.Fatalf("for %s it found %q, %v", name, found.Origin, err)
		}
		t.Run(name, func(t *testing.T) { test(t, found.Set) })
	}
}

// shippedRigs returns the shipped configurations as they are written and as the
// firmware runs them, and the paper's rig.
func shippedRigs(t *testing.T) map[string]sensor.Rig {
	t.Helper()
	rigs := map[string]sensor.Rig{"paper": sensor.Paper()}
	for _, name := range []string{"dca1000", "serial"} {
		config, err := cfg.Shipped(name)
		if err != nil {
			t.Fatal(err)
		}
		for suffix, setup := range map[string]func(float64) (sensor.Setup, error){"": config.Setup, " live": config.StreamSetup} {
			s, err := setup(cfg.DefaultRadius)
			if err != nil {
				t.Fatal(err)
			}
			rigs[name+suffix] = s.Rig
		}
	}
	return rigs
}

func TestShippedWeightsFitTheShippedRigs(t *testing.T) { forShipped(t, fitTheShippedRigs) }

func fitTheShippedRigs(t *testing.T, set *weights.Set) {
	for name, rig := range shippedRigs(t) {
		for _, rig.Radius = range []float64{0.144, 0.145, 0.146} {
			if err := set.Fits(rig); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}

// rangesOf returns the very ends of a band, and n ranges between those that the designer saw.
func rangesOf(b *weights.Band, n int, random *rand.Rand) []float64 {
	ranges := []float64{math.Nextafter(b.Near, b.Far), b.Far}
	for i := range n {
		share := (float64(i) + random.Float64()) / float64(n)
		ranges = append(ranges, 1/(share/b.Near+(1-share)/b.Far))
	}
	return ranges
}

func TestShippedWeightsHoldAtEveryRange(t *testing.T) { forShipped(t, holdAtEveryRange) }

func holdAtEveryRange(t *testing.T, set *weights.Set) {
	rig, random := shippedRigs(t)["dca1000"], rand.New(rand.NewPCG(1, 1))
	least, most := math.Inf(1), 0.0
	for i := range set.Bands {
		b, samples := &set.Bands[i], 2
		if b.Far > 1 {
			samples = 16
			least, most = min(least, b.Gain), max(most, b.Gain)
			if b.MainLobe != 1 || b.Delta != paperDelta || b.Gain < 8.38 || b.Relaxed != "" {
				t.Errorf("from %g m the request is relaxed: %+v", b.Near, b)
			}
		}
		for _, rangeM := range rangesOf(b, samples, random) {
			p := weightstest.Measure(set, rig, rangeM, b.MainLobe)
			if level := p.SidelobeDB(b.Delta); b.Far > 1 && level > promisedDB || level > b.WorstCase+0.03 {
				t.Errorf("at %g m the worst case is %.3f dB, and the file says %.2f", rangeM, level, b.WorstCase)
			}
			if p.Peak-b.Delta < b.Gain-1e-3 || p.MainLobe > p.Peak+1e-9 {
				t.Errorf("at %g m the pattern is %+v, and the file says a gain of %g", rangeM, p, b.Gain)
			}
		}
	}
	if step := 20 * math.Log10(most/least); step > 0.6 {
		t.Errorf("the noise varies by %.2f dB from band to band", step)
	}
}

func TestShippedWeightsHoldOnEveryRigThatFits(t *testing.T) { forShipped(t, holdOnEveryRigThatFits) }

func holdOnEveryRigThatFits(t *testing.T, set *weights.Set) {
	random := rand.New(rand.NewPCG(2, 2))
	a := set.Array
	for _, off := range [][2]float64{{1, 1}, {-1, -1}, {1, -1}, {-0.5, 0}} {
		rig := sensor.Paper()
		rig.Radius = a.Radius * (1 + off[0]*a.RadiusTolerance)
		shift := a.Wavenumber*(1+off[1]*a.WavenumberTolerance) - rig.Waveform.MidWavenumber()
		rig.Waveform.StartFrequency += shift * sensor.SpeedOfLight / (2 * math.Pi)
		if err := set.Fits(rig); err != nil {
			t.Fatal(err)
		}
		for i := range set.Bands {
			if b := &set.Bands[i]; b.Far > 1 {
				for _, rangeM := range rangesOf(b, 2, random) {
					if level := weightstest.Measure(set, rig, rangeM, 1).SidelobeDB(0); level > promisedDB {
						t.Errorf("off by %v of the tolerances, at %g m: %.3f dB", off, rangeM, level)
					}
				}
			}
		}
	}
}

// The whole image is searched, for grating lobes outside the sector that the
// paper constrains or at another range.
func TestShippedWeightsImagePointsCleanlyAndLevel(t *testing.T) {
	forShipped(t, imagePointsCleanlyAndLevel)
}

func imagePointsCleanlyAndLevel(t *testing.T, set *weights.Set) {
	rig := shippedRigs(t)["dca1000"]
	imager, err := imaging.New(rig, imaging.Options{Method: imaging.FFTSAS, Tapers: set, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer imager.Close()
	var img polar.Image
	for _, rangeM := range []float64{1.01, 1.24, 1.26, 1.65, 1.69, 2, 2.48, 2.52, 3.5, 4.97, 5.03, 7, 9.3} {
		const amplitude = 1e4
		grid := imager.Grid()
		row := int(math.Round((rangeM - grid.RangeStart) / grid.RangeStep))
		point := imagingtest.Point{Range: grid.Range(row), Azimuth: rangeM / 2, Amplitude: amplitude}
		turn := imagingtest.Rotation(rig, imagingtest.Angles(800, 0, 2*math.Pi, 0.02), []imagingtest.Point{point}, 0)
		if err := imager.Image(&img, turn); err != nil {
			t.Fatal(err)
		}
		peak := polar.Peaks(&img, 1, 0)[0]
		if level := 20 * math.Log10(peak.Amplitude/amplitude); math.Abs(level) > 0.2 {
			t.Errorf("at %g m the peak is off by %.2f dB", rangeM, level)
		}
		own := polar.Measure(&img, peak, polar.DefaultGuard).SidelobeDB
		var highest float32
		for i, v := range img.Pixels {
			if math.Abs(math.Remainder(grid.Azimuth(i%grid.Cols)-point.Azimuth, 2*math.Pi)) > 2*polar.DefaultGuard {
				highest = max(highest, real(v)*real(v)+imag(v)*imag(v))
			}
		}
		anywhere := 10*math.Log10(float64(highest)) - 20*math.Log10(peak.Amplitude)
		if own > promisedDB || anywhere > promisedDB {
			t.Errorf("at %g m the sidelobes are %.2f dB, and %.2f dB over all ranges", rangeM, own, anywhere)
		}
		t.Logf("%g m: peak %.0f, sidelobes %.2f dB, %.2f dB over all ranges", rangeM, peak.Amplitude, own, anywhere)
	}
}
