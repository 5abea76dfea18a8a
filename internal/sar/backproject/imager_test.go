package backproject

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"rosar/internal/dsp/vec"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

func TestImageMatchesTheDirectSum(t *testing.T) {
	four, one, mimo, flat, short := fourReceivers(), sensor.Paper(), fourReceivers(), fourReceivers(), fourReceivers()
	mimo.Receivers, mimo.RangeBias = 2, -0.083
	mimo.Channels = []sensor.Channel{
		{Correction: 1}, {Left: 0.00125, Correction: 1i}, {Left: -0.03, Up: 0.05, Correction: -0.8}, {Left: 0.002, Correction: 0.6 + 0.8i},
	}
	flat.Beam.FlatWidth, flat.RangeBias = 60*degree, 0.05
	short.Waveform = sensor.Waveform{StartFrequency: 77e9, Slope: 30e12, SampleRate: 1e6, Samples: 100}
	points := []complex128{cmplx.Rect(0.8, 1.2), cmplx.Rect(1.3, 3.6), cmplx.Rect(2.6, 5), cmplx.Rect(2, 0.01)}
	for name, c := range map[string]struct {
		trip
		window imaging.Window
	}{
		"standing":         {trip{rig: four, rpm: 60, turns: 2}, imaging.Hann},
		"fast and turning": {trip{rig: four, rpm: 60, turns: 2, speed: 1, turnRate: 0.5, endAngle: 1e5}, imaging.Hann},
		"clockwise":        {trip{rig: four, rpm: -120, turns: 2, speed: -1.5, endAngle: 2}, imaging.NoWindow},
		"a first turn":     {trip{rig: four, rpm: 60, turns: 1, speed: 0.6}, imaging.Hann},
		"one receiver":     {trip{rig: one, rpm: 60, turns: 2, speed: 0.3}, imaging.Blackman},
		"two slots":        {trip{rig: mimo, rpm: 60, turns: 2, speed: 0.3}, imaging.Hann},
		"a flat beam":      {trip{rig: flat, rpm: 60, turns: 2, speed: 0.3}, imaging.Hann},
		"another chirp":    {trip{rig: short, rpm: 60, turns: 2, speed: 0.3}, imaging.Hann},
	} {
		t.Run(name, func(t *testing.T) {
			im, img := newImager(t, c.rig, 2.8, Options{Window: c.window, Threads: 2}), &polar.Image{}
			block, arms := c.record(points...)
			im.Image(img, block, arms)
			worst := math.Inf(-1)
			for _, p := range points {
				worst = max(worst, errorDB(im, img, p))
			}
			t.Logf("the error is at worst %.1f dB", worst)
			if !(worst < -35) {
				t.Fail()
			}
		})
	}
}

// Noise has every range and direction in it, so it tries all that a point misses: the far rows, the seam and the track.
func TestNoiseMatchesTheDirectSumEverywhere(t *testing.T) {
	tr := trip{rig: fourReceivers(), rpm: 60, turns: 2, speed: 1, turnRate: -0.3, noise: 300}
	im, img := newImager(t, tr.rig, 0, Options{Window: imaging.Hann, Footprint: square}), &polar.Image{}
	block, arms := tr.record()
	sight := im.Image(img, block, arms)
	for name, rows := range map[string][2]int{"near": {0, 64}, "far": {64, img.Rows}, "the last": {img.Rows - 3, img.Rows}} {
		var wrong, all, expected float64
		random := rand.New(rand.NewPCG(5, 6))
		for range 200 {
			row, col := rows[0]+random.IntN(rows[1]-rows[0]), random.IntN(img.Cols)
			look, p := sight.At(row, col), place(img.Grid, row, col)
			if !look.Resolved() || look.Distance(real(p), imag(p)) < look.Blind+0.2 {
				continue
			}
			want := im.Exact(row, col)
			wrong += math.Pow(cmplx.Abs(complex128(img.Row(row)[col])-want), 2) / look.Noise
			all += math.Pow(cmplx.Abs(want), 2) / look.Noise
			expected += 2 * tr.noise * tr.noise * 1.5 / float64(tr.rig.Waveform.Samples) // 1.5 is the Hann window's noise bandwidth
		}
		dB, gain := 10*math.Log10(wrong/all), 10*math.Log10(all/expected)
		t.Logf("%s rows: the error is %.1f dB, and the noise %.1f dB from what the looks say", name, dB, gain)
		if !(dB < -35 && math.Abs(gain) < 2) {
			t.Fail()
		}
	}
}

func TestThreadsHistoryAndPortableKernelsGiveOneImage(t *testing.T) {
	tr := trip{rig: fourReceivers(), rpm: 120, turns: 1.6, speed: 0.8, noise: 100}
	block, arms := tr.record(1 + 0.3i)
	var want, got polar.Image
	wantSight := newImager(t, tr.rig, 1.2, Options{Threads: 1}).Image(&want, block, arms)

	used := newImager(t, tr.rig, 1.2, Options{Threads: 3})
	other, otherArms := trip{rig: tr.rig, rpm: -60, turns: 1, speed: 0.2, noise: 1000}.record()
	used.Image(&got, other, otherArms)
	sight := used.Image(&got, block, arms)
	if !slices.Equal(got.Pixels, want.Pixels) || !slices.Equal(sight.Index, wantSight.Index) || !slices.Equal(sight.Looks, wantSight.Looks) {
		t.Error("three threads that had imaged before give another image")
	}

	defer vec.UsePortable()()
	used.Image(&got, block, arms)
	for i, z := range got.Pixels {
		if dB := level(z - want.Pixels[i]); !(dB < -50) {
			t.Fatalf("the portable kernels differ by %.1f dB at pixel %d", dB, i)
		}
	}
}

func TestImageDoesNotAllocateOnceWarm(t *testing.T) {
	tr := trip{rig: fourReceivers(), rpm: 60, turns: 2, speed: 0.6}
	im, img := newImager(t, tr.rig, 1, Options{Threads: 1}), &polar.Image{}
	block, arms := tr.record()
	if n := testing.AllocsPerRun(2, func() { im.Image(img, block, arms) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// The assembly checks no index, so this runs the portable kernels, which do.
func TestAnyPathStaysInBounds(t *testing.T) {
	defer vec.UsePortable()()
	for seed := range uint64(150) {
		random, rig := rand.New(rand.NewPCG(seed, 0)), fourReceivers()
		scale := func() float64 { return random.NormFloat64() * math.Pow(10, -4+4*random.Float64()) }
		rig.Waveform.Samples, rig.Radius, rig.RangeBias = 8+random.IntN(20), 0.01+0.05*random.Float64(), min(max(scale(), -1), 1)
		rig.Waveform.SampleRate, rig.Receivers = 5e5, 1<<random.IntN(3)
		rig.Channels[1].Left = min(max(scale(), -0.06), 0.06)
		rig.Beam.FlatWidth = max(0, 3*random.Float64()-1)
		block, arms := &sweep.Block{}, []pose.Pose{}
		arm, drift, jitter := pose.Pose{Yaw: 100 * scale()}, pose.Pose{X: scale() / 10, Y: scale() / 10, Yaw: scale()}, scale()
		for n := range random.IntN(150) {
			arm = pose.Pose{X: arm.X + drift.X, Y: arm.Y + drift.Y, Yaw: arm.Yaw + drift.Yaw + jitter*random.NormFloat64()}
			iq := make([]int16, rig.ChirpWords())
			iq[random.IntN(len(iq))] = math.MinInt16
			block.Append(sweep.Chirp{Time: int64(n + n/24*3), Angle: arm.Yaw, Slot: uint8(n % rig.Slots())}, iq)
			arms = append(arms, arm)
		}
		if seed%25 == 0 && len(arms) > 0 {
			arms[0].X = math.NaN()
		}
		if seed%25 == 1 {
			rig.Beam.FlatWidth = 1e-9
		}
		var img polar.Image
		sight := newImager(t, rig, 0, Options{Threads: 1, Footprint: square[:8*random.IntN(2)]}).Image(&img, block, arms)
		if slices.ContainsFunc(img.Pixels, func(z complex64) bool { return !(level(z) < 100) }) {
			t.Errorf("seed %d: a pixel is not finite", seed)
		}
		if last := slices.Max(sight.Index); int(last) >= len(sight.Looks) || seed%25 == 0 && last != 0 {
			t.Errorf("seed %d: look %d of %d is used", seed, last, len(sight.Looks))
		}
	}
}

func TestNewRefusesWhatItCannotImage(t *testing.T) {
	good := polar.Grid{RangeStart: 0.2, RangeStep: 0.02, Rows: 10, Cols: 1600}
	odd := good
	odd.Cols++
	for name, c := range map[string]struct {
		rig     sensor.Rig
		grid    polar.Grid
		threads int
	}{
		"no rig": {sensor.Rig{}, good, 1}, "no grid": {sensor.Paper(), polar.Grid{}, 1},
		"odd columns": {sensor.Paper(), odd, 1}, "negative threads": {sensor.Paper(), good, -1},
	} {
		if _, err := NewImager(c.rig, c.grid, Options{Threads: c.threads}); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}

func BenchmarkImage(b *testing.B) {
	for name, tr := range map[string]trip{
		"60rpm/0.0": {rpm: 60}, "60rpm/0.6": {rpm: 60, speed: 0.6}, "60rpm/1.0": {rpm: 60, speed: 1}, "120rpm/1.5": {rpm: 120, speed: 1.5},
	} {
		b.Run(name, func(b *testing.B) {
			tr.rig, tr.turns, tr.noise = fourReceivers(), 2, 10
			block, arms := tr.record()
			im, img := newImager(b, tr.rig, 0, Options{Window: imaging.Hann, Threads: 1}), &polar.Image{}
			im.Image(img, block, arms)
			b.ReportAllocs()
			least := make([]float64, len(im.Stages()))
			for b.Loop() {
				im.Image(img, block, arms)
				for i, s := range im.Stages() {
					if ms := s.Time.Seconds() * 1e3; least[i] == 0 || ms < least[i] {
						least[i] = ms
					}
				}
			}
			for i, s := range im.Stages() {
				b.ReportMetric(least[i], s.Name+"-ms")
			}
		})
	}
}
