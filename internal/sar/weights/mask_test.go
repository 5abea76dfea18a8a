package weights_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/dsp/stats"
	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
	"rosar/internal/testenv"
	"rosar/internal/testenv/arcsar"
)

const degree = math.Pi / 180

func newImager(t *testing.T, rig sensor.Rig, set *weights.Set) *imaging.Imager {
	t.Helper()
	imager, err := imaging.New(rig, imaging.Options{Method: imaging.FFTSAS, Window: imaging.Hann, Tapers: set, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(imager.Close)
	return imager
}

// echoUnder returns a turn's echoes of a point under the beam cos^beamPower.
func echoUnder(rig sensor.Rig, point imagingtest.Point, beamPower float64) *sweep.Rotation {
	turn := imagingtest.Rotation(rig, imagingtest.Angles(800, 0, 2*math.Pi, 0.02), []imagingtest.Point{point}, 0)
	for n, chirp := range turn.Chirps {
		_, gain := rig.Look(point.Range, point.Azimuth-chirp.Angle)
		gain = math.Pow(gain, beamPower-1)
		words := turn.IQ[n*rig.ChirpWords():][:rig.ChirpWords()]
		for i, word := range words {
			words[i] = int16(math.Round(gain * float64(word)))
		}
	}
	return turn
}

// highestFrom returns the strongest pixel of any row, at least an angle from a peak, in dB below it.
func highestFrom(img *polar.Image, peak polar.Peak, angle float64) float64 {
	highest := 0.0
	for col := range img.Cols {
		if math.Abs(sweep.Diff(img.Azimuth(col), peak.Azimuth)) < angle {
			continue
		}
		for row := range img.Rows {
			highest = max(highest, stats.Power(complex128(img.Row(row)[col])))
		}
	}
	return 10 * math.Log10(highest/(peak.Amplitude*peak.Amplitude))
}

func TestDefaultWeightsImagePointsUnderTheMask(t *testing.T) {
	t.Parallel()
	rig := shippedRigs(t)["dca1000"]
	set, _, err := weightfile.Find(rig, 0)
	if err != nil {
		t.Fatal(err)
	}
	imager := newImager(t, rig, set)
	var img polar.Image
	for _, beamPower := range []float64{1, 1.75, 2.5} {
		near, far := math.Inf(-1), math.Inf(-1)
		for _, rangeM := range []float64{0.99, 1, 1.02, 1.25, 1.67, 2.05, 2.5, 3.6, 5, 9.3} {
			point := imagingtest.Point{Range: rangeM, Azimuth: rangeM / 2, Amplitude: 1e4}
			if err := imager.Image(&img, echoUnder(rig, point, beamPower)); err != nil {
				t.Fatal(err)
			}
			peak := polar.Peaks(&img, 1, 0)[0]
			one, ten := polar.Measure(&img, peak, degree).SidelobeDB, highestFrom(&img, peak, 10*degree)
			if one > -33 || ten > -55 {
				t.Errorf("under cos^%g at %g m: %.1f dB from 1°, and %.1f dB from 10°", beamPower, rangeM, one, ten)
			}
			near, far = max(near, one), max(far, ten)
		}
		t.Logf("under cos^%g: at most %.1f dB from 1°, and %.1f dB from 10°", beamPower, near, far)
	}
}

// ringLevel returns the median of a peak's row, 8° to 25° from it, in dB below it.
func ringLevel(img *polar.Image, peak polar.Peak) float64 {
	var ring []float64
	for col, pixel := range img.Row(int(math.Round((peak.Range - img.RangeStart) / img.RangeStep))) {
		if off := math.Abs(sweep.Diff(img.Azimuth(col), peak.Azimuth)); off >= 8*degree && off <= 25*degree {
			ring = append(ring, cmplx.Abs(complex128(pixel)))
		}
	}
	return 20 * math.Log10(stats.Median(ring)/peak.Amplitude)
}

func TestRealCapturesHaveFaintRingsAndKeepTheirPeaks(t *testing.T) {
	t.Parallel()
	config, err := cfg.Load(testenv.Data(t, "arcsar", "radar.cfg"))
	if err != nil {
		t.Fatal(err)
	}
	setup, err := config.Setup(0.213)
	if err != nil {
		t.Fatal(err)
	}
	set, err := synthesis.Design(t.Context(), setup.Rig, synthesis.DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	imager, mean := newImager(t, setup.Rig, set), 0.0
	var img polar.Image
	for name, listed := range arcsar.Peaks {
		if err := imager.Image(&img, arcsar.Read(t, name)); err != nil {
			t.Fatal(err)
		}
		peaks := polar.PeaksWhere(&img, 8, func(p polar.Peak) bool { return p.Azimuth <= math.Pi && p.Range > 1 })
		mean += ringLevel(&img, peaks[0]) / float64(len(arcsar.Peaks))
		for _, want := range listed {
			same := func(p polar.Peak) bool {
				return math.Abs(p.Range-want.Metres) <= 0.03 && math.Abs(p.Azimuth/degree-want.Degrees) <= 0.5 && math.Abs(p.LevelDB-want.DB) <= 2
			}
			if !slices.ContainsFunc(peaks, same) {
				t.Errorf("%s has no peak at %v among %+v", name, want, peaks)
			}
		}
	}
	if t.Logf("the rings average %.1f dB", mean); mean > -48 {
		t.Error("the rings are too bright")
	}
}
