package polar_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rosar/internal/sar/polar"
)

const degree = math.Pi / 180

var grid = polar.Grid{RangeStart: 0.2, RangeStep: 0.02, Rows: 80, Cols: 720}

// harmonics is the bandwidth of a spot in azimuth: about half that of the grid.
const harmonics = 361

type spot struct{ rangeM, degrees, amplitude float64 }

// render draws unwindowed responses, oversampled twice, with a carrier in range.
func render(spots ...spot) *polar.Image {
	im := polar.New(grid)
	for _, s := range spots {
		for row := range grid.Rows {
			x := math.Pi*(grid.Range(row)-s.rangeM)/(2*grid.RangeStep) + 1e-12
			along := cmplx.Rect(s.amplitude*math.Sin(x)/x, 37*x)
			for col := range grid.Cols {
				half := (grid.Azimuth(col)-s.degrees*degree)/2 + 1e-12
				im.Row(row)[col] += complex64(along * complex(math.Sin(harmonics*half)/(harmonics*math.Sin(half)), 0))
			}
		}
	}
	return im
}

func TestPeaks(t *testing.T) {
	strong, weak := spot{1.007, 100.2, 10}, spot{1.513, 359.9, 3}
	for _, c := range []struct {
		name     string
		spots    []spot
		n        int
		minRange float64
		want     []spot
	}{
		{"strongest first, across the seam, without sidelobes", []spot{weak, strong}, 2, 0, []spot{strong, weak}},
		{"a faint one beats near sidelobes", []spot{strong, {0.5, 20, 0.9}}, 2, 0, []spot{strong, {0.5, 20, 0.9}}},
		{"close neighbours", []spot{strong, {1.087, 102.2, 7}}, 2, 0, []spot{strong, {1.087, 102.2, 7}}},
		{"minimum range hides sidelobes too", []spot{strong, {1.513, 7, 1}}, 1, 1.03, []spot{{1.513, 7, 1}}},
		{"first and last rows", []spot{{0.2, 10, 2}, {1.78, 50, 1}}, 2, 0, []spot{{0.2, 10, 2}, {1.78, 50, 1}}},
		{"black", nil, 5, 0, nil},
		{"none wanted", []spot{strong}, 0, 0, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := polar.Peaks(render(c.spots...), c.n, c.minRange)
			if len(got) != len(c.want) {
				t.Fatalf("got %+v, want %v", got, c.want)
			}
			for i, w := range c.want {
				level := 20 * math.Log10(w.amplitude/c.want[0].amplitude)
				if p := got[i]; math.Abs(p.Range-w.rangeM) > 0.002 || math.Abs(p.Azimuth/degree-w.degrees) > 0.05 ||
					math.Abs(p.Amplitude/w.amplitude-1) > 0.04 || math.Abs(p.LevelDB-level) > 0.35 {
					t.Errorf("peak %d is %+v, want %v", i, p, w)
				}
			}
		})
	}
}

func TestPeaksIgnoreBrokenPixels(t *testing.T) {
	im := render(spot{1, 100, 10})
	im.Pixels[5], im.Pixels[9000] = complex64(cmplx.NaN()), complex64(cmplx.Inf())
	if got := polar.Peaks(im, 1, 0); len(got) != 1 || math.Abs(got[0].Amplitude-10) > 0.1 {
		t.Errorf("got %+v", got)
	}
	if got := polar.Peaks(&polar.Image{}, 1, 0); got != nil {
		t.Errorf("an empty image has the peaks %+v", got)
	}
}

func TestMeasureASinc(t *testing.T) {
	const null = 360.0 / harmonics // degrees
	im := render(spot{1.007, 359.8, 10})
	lobe := polar.Measure(im, polar.Peaks(im, 1, 0)[0], null*degree)
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"azimuth width", lobe.AzimuthWidth / degree, 0.886 * null},
		{"range width", lobe.RangeWidth, 0.886 * 2 * grid.RangeStep},
		{"half main lobe", lobe.HalfMainLobe / degree, null},
		{"sidelobes", lobe.SidelobeDB, -13.26},
		{"PISR", lobe.PISR, 0.5 / (0.0972 * null)}, // 9.72% of the energy is outside the main lobe
	} {
		if !(math.Abs(c.got/c.want-1) < 0.02) {
			t.Errorf("%s = %.4f, want %.4f", c.name, c.got, c.want)
		}
	}
}

func noise(g polar.Grid, scale float32) *polar.Image {
	im, random := polar.New(g), rand.New(rand.NewPCG(1, 2))
	for i := range im.Pixels {
		im.Pixels[i] = complex(scale*float32(random.NormFloat64()), scale*float32(random.NormFloat64()))
	}
	return im
}

func TestEntropy(t *testing.T) {
	for name, im := range map[string]*polar.Image{
		"black":        polar.New(grid),
		"one pixel":    noise(polar.Grid{Rows: 1, Cols: 1}, 5),
		"a spot":       render(spot{1, 100, 30000}),
		"faint noise":  noise(grid, 1e-6),
		"an odd shape": noise(polar.Grid{Rows: 7, Cols: 601}, 100),
	} {
		var energy, want float64
		for _, v := range im.Pixels {
			energy += math.Pow(cmplx.Abs(complex128(v)), 2)
		}
		for _, v := range im.Pixels {
			if d := math.Pow(cmplx.Abs(complex128(v)), 2) / energy; d > 0 {
				want -= d * math.Log(d)
			}
		}
		if got := polar.Entropy(im); !(math.Abs(got-want) < 1e-4) {
			t.Errorf("%s: got %.6f, want %.6f", name, got, want)
		}
	}
}

func ExamplePeaks() {
	for _, p := range polar.Peaks(render(spot{1, 30, 10}, spot{1.5, 200, 5}), 2, 0) {
		fmt.Printf("%.2f m, %.1f°, %.0f dB\n", p.Range, p.Azimuth/degree, p.LevelDB)
	}
	// Output:
	// 1.00 m, 30.0°, 0 dB
	// 1.50 m, 200.0°, -6 dB
}

func BenchmarkMetrics(b *testing.B) {
	im := noise(polar.Grid{RangeStep: 0.022, Rows: 218, Cols: 1600}, 1)
	b.Run("Entropy", func(b *testing.B) {
		for b.Loop() {
			polar.Entropy(im)
		}
	})
	b.Run("Peaks", func(b *testing.B) {
		for b.Loop() {
			polar.Peaks(im, 32, 0)
		}
	})
}
