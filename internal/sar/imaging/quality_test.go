package imaging_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const amplitude = 6000

// strongest images one reflector, checks its place, and describes it.
func strongest(t *testing.T, rig sensor.Rig, opts imaging.Options, angles []float64, p imagingtest.Point) (levelDB float64,
	lobe polar.Lobe) {
	t.Helper()
	opts.MaxRange = p.Range + 0.3
	img := image(t, rig, opts, imagingtest.Rotation(rig, angles, []imagingtest.Point{p}, 0))
	peak := polar.Peaks(img, 1, 0)[0]
	if math.Abs(peak.Range-p.Range) > img.RangeStep/2 || math.Abs(sweep.Diff(peak.Azimuth, p.Azimuth)) > img.AzimuthStep()/2 {
		t.Errorf("the peak is at %.3f m and %.4f rad, want %g and %g", peak.Range, peak.Azimuth, p.Range, p.Azimuth)
	}
	return 20 * math.Log10(peak.Amplitude/p.Amplitude), polar.Measure(img, peak, polar.DefaultGuard)
}

func TestBackProjectionHasThePapersBeam(t *testing.T) {
	rig, angles := sensor.Paper(), imagingtest.Angles(800, 0, turn, 0)
	p := imagingtest.Point{Range: 1.9968, Azimuth: 1, Amplitude: amplitude} // on a row
	level, lobe := strongest(t, rig, imaging.Options{Method: imaging.FFTBPA}, angles, p)
	for _, c := range []struct {
		name                 string
		got, want, tolerance float64
	}{
		{"level", level, -0.6, 0.2},
		{"azimuth width", lobe.AzimuthWidth / degree, 0.487, 0.005},
		{"first null", lobe.HalfMainLobe / degree, 0.59, 0.02},
		{"sidelobes", lobe.SidelobeDB, -23.7, 0.3},
		{"range width", lobe.RangeWidth / rig.Waveform.Resolution(), 0.886, 0.1},
	} {
		if !(math.Abs(c.got-c.want) <= c.tolerance) {
			t.Errorf("%s = %.3f, want %g", c.name, c.got, c.want)
		}
	}

	rough, blurred := strongest(t, rig, imaging.Options{Method: imaging.FFTBPA, NearestBin: true}, angles, p)
	if rough > level-2 || rough < level-5 || blurred.SidelobeDB < -14 {
		t.Errorf("the nearest bin gives a peak at %.1f dB and sidelobes at %.1f, want about -3 and -11", rough, blurred.SidelobeDB)
	}
}

func TestSparseWeightsKeepTheirSidelobes(t *testing.T) {
	paper := sensor.Paper()
	even := func() []float64 { return imagingtest.Angles(800, 0.003, turn, 0) }
	random := rand.New(rand.NewPCG(9, 10))
	gapped := slices.Delete(even(), 130, 134)
	twoSlots := paper
	twoSlots.Channels = slices.Repeat(paper.Channels, 2)
	for _, c := range []struct {
		name       string
		rig        sensor.Rig
		angles     []float64
		sidelobeDB float64
	}{
		{"even angles", paper, even(), -33},
		{"2% ripple", paper, imagingtest.Angles(800, 0, turn, 0.02), -33},
		{"clockwise", paper, imagingtest.Angles(800, 9, -turn, 0.02), -33},
		{"half a turn", paper, imagingtest.Angles(400, 1-turn/4, turn/2, 0.02), -33},
		{"three times the chirps, 30% ripple", paper, imagingtest.Angles(2400, 0, turn, 0.3), -33},
		{"every chirp twice", paper, append(even(), even()...), -33},
		{"a gap facing the reflector", paper, gapped, -23},
		{"a gap filled from the turn before", paper, slices.Concat(gapped, imagingtest.Angles(4, 130.2*turn/800+0.003-turn, 4*turn/800, 0)), -33},
		{"2% lost", paper, slices.DeleteFunc(even(), func(float64) bool { return random.IntN(50) == 0 }), -27},
		{"too few chirps", paper, imagingtest.Angles(640, 0, turn, 0.02), -33},
		{"too few chirps for each of two slots", twoSlots, imagingtest.Angles(800, 0, turn, 0), -33},
		{"too few chirps for each of four receivers", array(paper, 4, 1), imagingtest.Angles(184, 0, turn, 0), -33},
		{"four receivers", array(paper, 4, 1), imagingtest.Angles(800, 0, turn, 0.02), -33},
		{"four receivers, three slots", array(paper, 4, 3), imagingtest.Angles(2400, 0, turn, 0.02), -33},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			opts := imaging.Options{Method: imaging.FFTSAS, Tapers: shippedTapers(t)}
			level, lobe := strongest(t, c.rig, opts, c.angles, imagingtest.Point{Range: 2, Azimuth: 1.03, Amplitude: amplitude})
			t.Logf("%s: peak %.2f dB, sidelobes %.1f dB, width %.2f°", c.name, level, lobe.SidelobeDB, lobe.AzimuthWidth/degree)
			if !(lobe.SidelobeDB <= c.sidelobeDB && math.Abs(level) < 1) {
				t.Errorf("the peak is at %.1f dB and the sidelobes at %.1f, want 0 and at most %g", level, lobe.SidelobeDB, c.sidelobeDB)
			}
		})
	}
}

func TestAReflectorPeaksAtItsAmplitude(t *testing.T) {
	windowed := small()
	windowed.Waveform.Windowed = true
	for name, c := range map[string]struct {
		rig    sensor.Rig
		window imaging.Window
		chirps int
		rangeM float64
	}{
		"near":                  {small(), imaging.NoWindow, 230, 0.6},
		"far, with a window":    {small(), imaging.Hann, 230, 1.6},
		"more chirps":           {small(), imaging.Hamming, 700, 0.8},
		"samples with a window": {windowed, imaging.Hann, 230, 0.8},
		"flat beam":             {flat(small(), 130), imaging.Hann, 230, 0.8},
		"two slots":             {array(small(), 2, 2), imaging.Hann, 460, 0.8},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, method := range imaging.Methods() {
				opts := imaging.Options{Method: method, Window: c.window, Tapers: lopsided(228)}
				p := imagingtest.Point{Range: c.rangeM, Azimuth: 4, Amplitude: amplitude}
				if level, _ := strongest(t, c.rig, opts, imagingtest.Angles(c.chirps, 0, turn, 0.02), p); !(math.Abs(level) < 0.7) {
					t.Errorf("%s: the peak is off by %.2f dB", method, level)
				}
			}
		})
	}
}

func TestRandomAperturesFollowTheirSeed(t *testing.T) {
	rig := small()
	rot := imagingtest.Rotation(rig, imagingtest.Angles(230, 0, turn, 0),
		[]imagingtest.Point{{Range: 0.5, Azimuth: 1, Amplitude: amplitude}}, 0)
	random := func(seed uint64, share float64) *polar.Image {
		return image(t, rig, imaging.Options{Method: imaging.FFTRBPA, MaxRange: 0.8, Seed: seed, RandomShare: share}, rot)
	}
	first := random(1, 0)
	if !slices.Equal(first.Pixels, random(1, 0).Pixels) || slices.Equal(first.Pixels, random(2, 0).Pixels) {
		t.Error("the image must depend on the seed, and on nothing else")
	}
	if some, all := polar.Entropy(first), polar.Entropy(random(1, 1)); !(some > all+0.5) {
		t.Errorf("the entropy is %.2f with some phase centres and %.2f with all", some, all)
	}
}

// The paper's lookup, written out: the nearest bin of an unpadded FFT, and the
// carrier at sample 0.
func TestNearestBinIsThePapersLookup(t *testing.T) {
	rig := small()
	w := rig.Waveform
	rot := imagingtest.Rotation(rig, imagingtest.Angles(100, 0, turn, 0.02), nil, 500)
	img := image(t, rig, imaging.Options{Method: imaging.FFTBPA, MaxRange: 0.5, NearestBin: true}, rot)
	scale := imaging.Scale(rig, imaging.NoWindow, rot)
	for row := range img.Rows {
		var want complex128
		for n, c := range rot.Chirps {
			d, gain := rig.Look(img.Range(row), c.Angle-img.Azimuth(7))
			bin, iq := math.Round(d/w.Resolution()), rot.Samples(n)
			for m := range w.Samples {
				phase := -turn*bin*float64(m)/float64(w.Samples) - 2*w.Wavenumber(0)*d
				want += complex(float64(iq[2*m]), float64(iq[2*m+1])) * cmplx.Rect(scale*gain, phase)
			}
		}
		if got := complex128(img.Row(row)[7]); square(got-want) > 1e-8*square(want) {
			t.Errorf("row %d: got %v, want %v", row, got, want)
		}
	}
}
