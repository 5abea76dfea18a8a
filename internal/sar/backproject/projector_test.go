package backproject

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const degree = math.Pi / 180

func project(tb testing.TB, rig sensor.Rig, window imaging.Window, maxRange float64, threads int, block *sweep.Block,
	arms []pose.Pose) (*Projector, *polar.Image) {
	tb.Helper()
	grid, err := imaging.GridFor(rig, maxRange)
	if err != nil {
		tb.Fatal(err)
	}
	p, err := New(rig, grid, window, threads)
	if err != nil {
		tb.Fatal(err)
	}
	img := polar.New(grid)
	p.Project(img, block, arms, 1)
	return p, img
}

func parked(chirps []sweep.Chirp) (arms []pose.Pose) {
	for _, c := range chirps {
		arms = append(arms, pose.Pose{Yaw: c.Angle})
	}
	return arms
}

func TestParkedMatchesTheExactSum(t *testing.T) {
	// Half the paper's arm needs half its chirps and columns.
	plain := sensor.Paper()
	plain.Radius /= 2
	flat, biased, mimo := plain, plain, plain
	flat.Beam.FlatWidth = 60 * degree
	biased.RangeBias = -0.083
	mimo.Receivers, mimo.RangeBias = 2, 0.05
	mimo.Channels = []sensor.Channel{{Correction: 1}, {Left: 0.00125, Correction: 1i}, {Left: -0.002, Up: 0.01, Correction: -0.8},
		{Left: 0.002, Correction: 0.6 + 0.8i}}
	points := []imagingtest.Point{{Range: 0.8, Azimuth: 0.01, Amplitude: 900}, {Range: 1.3, Azimuth: 4, Amplitude: 900}}
	for name, c := range map[string]struct {
		rig    sensor.Rig
		window imaging.Window
		travel float64
	}{
		"plain":         {plain, imaging.NoWindow, turn},
		"clockwise":     {plain, imaging.Hann, -turn},
		"flat beam":     {flat, imaging.Hann, turn},
		"range bias":    {biased, imaging.Blackman, turn},
		"four channels": {mimo, imaging.Hann, turn},
	} {
		t.Run(name, func(t *testing.T) {
			rot := imagingtest.Rotation(c.rig, imagingtest.Angles(400, 0.3, c.travel, 0.02), points, 0)
			var twice sweep.Block
			for lap := range 2 {
				for i, chirp := range rot.Chirps {
					chirp.Angle += float64(lap) * c.travel
					twice.Append(chirp, rot.Samples(i))
				}
			}
			_, img := project(t, c.rig, c.window, 1.5, 1, &twice, parked(twice.Chirps))
			rng := rand.New(rand.NewPCG(1, 1))
			var wrong, all float64
			for i := range 80 {
				p := points[i%2]
				row := int((p.Range-img.RangeStart)/img.RangeStep) + rng.IntN(6) - 2
				col := (int(p.Azimuth/img.AzimuthStep()) + rng.IntN(12) - 5 + img.Cols) % img.Cols
				want := imaging.Exact(c.rig, c.window, rot, img.Range(row), img.Azimuth(col))
				wrong += math.Pow(cmplx.Abs(complex128(img.Row(row)[col])-want), 2)
				all += math.Pow(cmplx.Abs(want), 2)
			}
			if dB := 10 * math.Log10(wrong/all); !(dB < -45) {
				t.Errorf("error is %.1f dB", dB)
			}
		})
	}
}

// drive returns the echoes of a point, of 1000 counts as seen from the origin, for an axis that moves along x and
// ends at the origin. It shares no geometry with the projector.
func drive(rig sensor.Rig, turns, speed, x, y float64) (*sweep.Block, []pose.Pose) {
	block, iq := &sweep.Block{}, make([]int16, rig.ChirpWords())
	var arms []pose.Pose
	for n := -int(turns * sensor.PaperChirps); n < 0; n++ {
		t := float64(n) / sensor.PaperChirps
		heading := cmplx.Rect(1, turn*t)
		look := complex(x-speed*t, y) - complex(rig.Radius, 0)*heading
		d := cmplx.Abs(look)
		for m := range rig.Waveform.Samples {
			z := cmplx.Rect(1000*max(0, real(look/heading)/d)*math.Pow((math.Hypot(x, y)-rig.Radius)/d, 2), 2*rig.Waveform.Wavenumber(float64(m))*d)
			iq[2*m], iq[2*m+1] = int16(math.Round(real(z))), int16(math.Round(imag(z)))
		}
		block.Append(sweep.Chirp{}, iq)
		arms = append(arms, pose.Pose{X: speed * t, Yaw: turn * t})
	}
	return block, arms
}

func TestMovingPointKeepsItsPlaceAndLevel(t *testing.T) {
	rig := sensor.Paper()
	for name, c := range map[string]struct{ turns, speed, bearing, sidelobeDB float64 }{
		"abeam":                         {1, 0.3, 100 * degree, -10},
		"on the seam, with a lead-in":   {2, 0.3, 0, -17},
		"behind":                        {1, 0.3, 180 * degree, -17},
		"on the seam":                   {1, 0.3, 0, -5},
		"beside the seam":               {1, 0.3, -30 * degree, -8},
		"where one pass meets the next": {2, 0.3, -80 * degree, -13},
	} {
		t.Run(name, func(t *testing.T) {
			const rangeM = 2.0
			y, x := math.Sincos(c.bearing)
			block, arms := drive(rig, c.turns, c.speed, rangeM*x, rangeM*y)
			_, img := project(t, rig, imaging.NoWindow, 2.2, 1, block, arms)
			peak := polar.Peaks(img, 1, 0)[0]
			miss := cmplx.Abs(cmplx.Rect(peak.Range, peak.Azimuth) - cmplx.Rect(rangeM, c.bearing))
			level := 20 * math.Log10(peak.Amplitude/(1000*225*sensor.PaperChirps/4))
			sidelobe := polar.Measure(img, peak, polar.DefaultGuard).SidelobeDB
			if miss > 0.005 || math.Abs(level) > 1.5 || sidelobe > c.sidelobeDB {
				t.Errorf("%.1f mm away, at %.1f dB, with sidelobes of %.1f dB", 1000*miss, level, sidelobe)
			}
		})
	}
}

func TestThreadsAndReuseChangeNothing(t *testing.T) {
	rig := sensor.Paper()
	block, arms := drive(rig, 1, 0.3, 0.5, 0.3)
	_, want := project(t, rig, imaging.Hann, 0.7, 1, block, arms)
	p, got := project(t, rig, imaging.Hann, 0.7, 3, block, arms)
	if allocs := testing.AllocsPerRun(3, func() { p.Project(got, block, arms, 1) }); allocs > 0 {
		t.Errorf("%g allocations once warm", allocs)
	}
	if !slices.Equal(got.Pixels, want.Pixels) {
		t.Error("three threads give another image than one")
	}
	p.Project(got, &sweep.Block{}, nil, 1)
	if slices.ContainsFunc(got.Pixels, func(z complex64) bool { return z != 0 }) {
		t.Error("no chirps do not give a black image")
	}
}

// inBeam counts the pairs of pixel and chirp that add something to an image.
func (p *Projector) inBeam() (count float64) {
	for strip, fan := range p.fans {
		centres, passes := p.passes(p.bearing(strip))
		for _, arm := range p.arms {
			if !slices.ContainsFunc(centres[:passes], func(c float64) bool { return math.Abs(arm.Yaw-c) < math.Pi }) {
				continue
			}
			sin, cos := math.Sincos(arm.Yaw)
			behind := arm.X*cos + arm.Y*sin + p.rig.Radius
			for lane := range fan.Cos {
				along := cos*float64(fan.Cos[lane]) + sin*float64(fan.Sin[lane])
				for row := range p.grid.Rows {
					if p.grid.Range(row)*along > behind {
						count++
					}
				}
			}
		}
	}
	return count
}

// BenchmarkProject times raw chirps to image, and counts only the pixel-chirps
// with a gain above zero.
func BenchmarkProject(b *testing.B) {
	block, arms := drive(sensor.Paper(), 2, 0.3, 1, 1)
	p, img := project(b, sensor.Paper(), imaging.NoWindow, 4.96, 1, block, arms)
	count := p.inBeam()
	b.ReportAllocs()
	for b.Loop() {
		p.Project(img, block, arms, 1)
	}
	b.ReportMetric(count/1e6, "Mpixel-chirps")
	b.ReportMetric(count*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gpixel-chirps/s")
}
