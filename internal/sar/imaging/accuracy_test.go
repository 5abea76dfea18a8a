package imaging_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rosar/internal/dsp/vec"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

type pixel struct{ row, col int }

// darkDB is the level, below the strongest reflector, that a darker part of an
// image is judged against. Behind the arm the exact image is zero.
const darkDB = -50

// errorDB compares some pixels with the exact sum, at the scale that is promised.
func errorDB(img *polar.Image, rig sensor.Rig, window imaging.Window, rot *sweep.Rotation, pixels []pixel, strongest float64) float64 {
	scale := complex(imaging.Scale(rig, window, rot), 0)
	var diff, norm float64
	for _, p := range pixels {
		want := scale * imaging.Exact(rig, window, rot, img.Range(p.row), img.Azimuth(p.col))
		diff += square(complex128(img.Row(p.row)[p.col]) - want)
		norm += square(want)
	}
	dark := float64(len(pixels)) * strongest * strongest * math.Pow(10, darkDB/10)
	return 10 * math.Log10(diff/max(norm, dark))
}

// parts returns samples of the parts of an image that are judged separately.
func parts(g polar.Grid, points []imagingtest.Point) map[string][]pixel {
	const count = 24
	random := rand.New(rand.NewPCG(3, 4))
	parts := map[string][]pixel{}
	for i := range count {
		col := random.IntN(g.Cols)
		parts["anywhere"] = append(parts["anywhere"], pixel{random.IntN(g.Rows), col})
		parts["first rows"] = append(parts["first rows"], pixel{i % 3, col})
		parts["last row"] = append(parts["last row"], pixel{g.Rows - 1, col})
		if len(points) == 0 {
			continue
		}
		p := points[i%len(points)]
		row, col := int((p.Range-g.RangeStart)/g.RangeStep), int(p.Azimuth/g.AzimuthStep())+g.Cols
		parts["peaks"] = append(parts["peaks"], pixel{row + random.IntN(2), (col + random.IntN(5) - 2) % g.Cols})
		parts["sidelobes"] = append(parts["sidelobes"], pixel{row, (col + g.Cols/50 + random.IntN(g.Cols/8)) % g.Cols})
	}
	return parts
}

// The requirement is -40 dB. Each limit is tighter where the method is better.
func TestFFTBPAMatchesTheExactSum(t *testing.T) {
	paper := sensor.Paper()
	biased, windowed, raised := small(), small(), small()
	biased.RangeBias, windowed.Waveform.Windowed = -0.07, true
	raised.Channels = []sensor.Channel{{Up: 0.05, Correction: 1i}}
	kBand := sensor.Mono(sensor.Waveform{StartFrequency: 24e9, Slope: 2e12, SampleRate: 1e5, Samples: 8}, 0.01)
	even, uneven := imagingtest.Angles(800, 0, turn, 0), jittered(imagingtest.Angles(790, 1, turn, 0.02), 0.086*degree)
	one := []imagingtest.Point{{Range: 2, Azimuth: 1, Amplitude: 8000}}
	several := []imagingtest.Point{{Range: 0.25, Azimuth: 2, Amplitude: 5000}, {Range: 0.9, Azimuth: 0, Amplitude: 3000},
		{Range: 1.7, Azimuth: 2.5, Amplitude: 900}}

	for _, c := range []struct {
		name    string
		rig     sensor.Rig
		window  imaging.Window
		angles  []float64
		points  []imagingtest.Point
		noise   float64
		reach   float64
		limitDB float64
	}{
		{"even angles", paper, imaging.NoWindow, even, one, 0, 4.96, -55},
		{"uneven angles", paper, imaging.NoWindow, uneven, one, 0, 4.96, -50},
		{"noise alone, to the wrap range", paper, imaging.NoWindow, uneven, nil, 300, paper.Waveform.WrapRange(), -50},
		{"clockwise, hann", paper, imaging.Hann, imagingtest.Angles(811, 40, -turn, 0.02), several, 10, 2, -50},
		{"too few chirps", paper, imaging.NoWindow, imagingtest.Angles(300, 0, turn, 0), several, 0, 2, -50},
		{"a third of a turn", paper, imaging.Hamming, imagingtest.Angles(270, 1, turn/3, 0.02), several, 10, 2, -50},
		{"flat beam", flat(paper, 60), imaging.NoWindow, even, one, 0, 2.5, -45},
		{"flat beam, noise alone", flat(paper, 60), imaging.NoWindow, uneven, nil, 300, 2, -45},
		{"narrow flat beam", flat(paper, 7), imaging.Hann, uneven, several, 10, 2, -45},
		{"flat beam to the horizon", flat(paper, 180), imaging.NoWindow, uneven, several, 10, 2, -45},
		{"77 GHz, half a turn", flat(awr1642(0.213), 60), imaging.Hann, imagingtest.Angles(401, 0, turn/2*401/400, 0), several, 10, 2, -45},
		{"long arm", awr1642(0.6), imaging.NoWindow, imagingtest.Angles(500, 0.7, 0.8, 0.02), one, 10, 2.2, -50},
		{"short arm, eight samples", kBand, imaging.NoWindow, imagingtest.Angles(50, 0, turn, 0.02), one, 10, 0, -50},
		{"short arm, flat beam", flat(kBand, 100), imaging.NoWindow, imagingtest.Angles(50, 0, turn, 0.02), one, 10, 0, -45},
		{"range bias", biased, imaging.Blackman, imagingtest.Angles(230, 0, turn, 0.02), several, 10, 0, -50},
		{"samples with a window", windowed, imaging.Hann, imagingtest.Angles(230, 0, turn, 0.02), several, 10, 0, -50},
		{"raised antenna", raised, imaging.NoWindow, imagingtest.Angles(230, 0, turn, 0.02), several, 10, 0, -50},
		{"two receivers", array(paper, 2, 1), imaging.NoWindow, uneven, several, 10, 2, -50},
		{"four receivers, two slots", array(paper, 4, 2), imaging.NoWindow, uneven, several, 10, 2, -40},
		{"four receivers, flat beam", flat(array(paper, 4, 1), 60), imaging.NoWindow, uneven, several, 10, 2, -40},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			rot := imagingtest.Rotation(c.rig, c.angles, c.points, c.noise)
			img := image(t, c.rig, imaging.Options{Method: imaging.FFTBPA, Window: c.window, MaxRange: c.reach}, rot)
			strongest, worst := 0.0, math.Inf(-1)
			for _, p := range c.points {
				strongest = max(strongest, p.Amplitude)
			}
			for name, pixels := range parts(img.Grid, c.points) {
				got := errorDB(img, c.rig, c.window, rot, pixels, strongest)
				worst = max(worst, got)
				if !(got <= c.limitDB) {
					t.Errorf("%s: the error is %.1f dB, want at most %g", name, got, c.limitDB)
				}
			}
			t.Logf("%s: at worst %.1f dB", c.name, worst)
		})
	}
}

// Exact is pinned to the formula written out, term by term.
func TestExactIsTheStatedSum(t *testing.T) {
	const rangeM, azimuth, r = 0.8, 0.4, 0.04
	rig := small()
	rot := imagingtest.Rotation(rig, imagingtest.Angles(60, 0, turn, 0.02), nil, 500)
	var want complex128
	for n, c := range rot.Chirps {
		d := math.Sqrt(rangeM*rangeM + r*r - 2*rangeM*r*math.Cos(azimuth-c.Angle))
		g := max(0, (rangeM*math.Cos(azimuth-c.Angle)-r)/d)
		for m, iq := 0, rot.Samples(n); m < 43; m++ {
			k := turn * (60e9 + 100e12*(5e-6+float64(m)/1.4e6)) / 299792458
			hann := math.Pow(math.Sin(math.Pi*float64(m)/42), 2)
			want += complex(float64(iq[2*m]), float64(iq[2*m+1])) * cmplx.Rect(g*hann, -2*k*d)
		}
	}
	if got := imaging.Exact(rig, imaging.Hann, rot, rangeM, azimuth); cmplx.Abs(got-want) > 1e-8*cmplx.Abs(want) {
		t.Errorf("Exact = %v, want %v", got, want)
	}
}

func TestWholeImagesAgree(t *testing.T) {
	biased := small()
	biased.RangeBias = 0.03
	points := []imagingtest.Point{{Range: 0.12, Azimuth: 2, Amplitude: 5000}, {Range: 0.9, Azimuth: 6.2, Amplitude: 3000}}
	for name, rig := range map[string]sensor.Rig{
		"cosine beam": small(), "flat beam": flat(biased, 70), "two slots of two receivers": array(small(), 2, 2),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rot := imagingtest.Rotation(rig, jittered(imagingtest.Angles(240, 3, -turn, 0.02), 0.1*degree), points, 300)
			for _, pair := range [][2]imaging.Method{{imaging.FFTBPA, imaging.BPA}, {imaging.FFTSAS, imaging.SAS}, {imaging.FFTRBPA, imaging.RBPA}} {
				opts := imaging.Options{Method: pair[0], Window: imaging.Hann, MaxRange: 1.1, Tapers: lopsided(227)}
				fast := image(t, rig, opts, rot)
				opts.Method = pair[1]
				slow := image(t, rig, opts, rot)
				if got := differenceDB(fast.Pixels, slow.Pixels); !(got < -43) {
					t.Errorf("%s differs from %s by %.1f dB", pair[0], pair[1], got)
				}
				if opts.Method != imaging.BPA {
					continue
				}
				for name, pixels := range parts(slow.Grid, points) {
					if got := errorDB(slow, rig, opts.Window, rot, pixels, 0); !(got < -90) {
						t.Errorf("%s: bpa differs from the exact sum by %.1f dB", name, got)
					}
				}
			}
		})
	}
}

// With one chirp at each phase centre, a taper takes the beam's place in the
// exact sum.
func TestTapersReplaceTheBeamGain(t *testing.T) {
	rig := small()
	grid, err := imaging.GridFor(rig, 1)
	if err != nil {
		t.Fatal(err)
	}
	elements := grid.Cols
	tapers := lopsided(elements)
	rot := imagingtest.Rotation(rig, imagingtest.Angles(elements, 0, turn, 0),
		[]imagingtest.Point{{Range: 0.7, Azimuth: 1, Amplitude: 9000}}, 0)
	img := image(t, rig, imaging.Options{Method: imaging.FFTSAS, MaxRange: 1, Tapers: tapers}, rot)

	row := int((0.7 - grid.RangeStart) / grid.RangeStep)
	var got, want []complex64
	var product complex128
	var norm float64
	for centre := range elements {
		var sum complex128
		for i, w := range tapers.taper {
			offset := i - len(tapers.taper)/2
			d, _ := rig.Look(grid.Range(row), turn*float64(offset)/float64(elements))
			iq := rot.Samples((centre + offset + elements) % elements)
			for m := range rig.Waveform.Samples {
				sum += w * complex(float64(iq[2*m]), float64(iq[2*m+1])) * cmplx.Rect(1, -2*rig.Waveform.Wavenumber(float64(m))*d)
			}
		}
		pixel := img.Row(row)[centre]
		got, want = append(got, pixel), append(want, complex64(sum))
		product, norm = product+complex128(pixel)*cmplx.Conj(sum), norm+square(sum)
	}
	for i := range want {
		want[i] *= complex(float32(real(product)/norm), 0)
	}
	if db := differenceDB(got, want); !(db < -60) {
		t.Errorf("the row differs from the weighted sum by %.1f dB", db)
	}
}

func TestPortableKernelsGiveTheSameImage(t *testing.T) {
	rig := flat(array(small(), 4, 1), 90)
	rot := imagingtest.Rotation(rig, imagingtest.Angles(100, 0, turn, 0.02), nil, 300)
	for _, method := range []imaging.Method{imaging.FFTBPA, imaging.FFTSAS, imaging.SAS} {
		opts := imaging.Options{Method: method, MaxRange: 0.3, Tapers: lopsided(100)}
		got := image(t, rig, opts, rot)
		restore := vec.UsePortable()
		want := image(t, rig, opts, rot)
		restore()
		if db := differenceDB(got.Pixels, want.Pixels); !(db < -90) {
			t.Errorf("%s: the %s kernels differ from the portable ones by %.1f dB", method, vec.Kernels(), db)
		}
	}
}
