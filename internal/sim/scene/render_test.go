package scene

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"time"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
)

// ideal returns an empty world without noise or filter, and loud enough that
// rounding does not matter.
func ideal() *Scene { return &Scene{Radar: Radar{Gain: 20000}} }

func mustRender(tb testing.TB, s *Scene, rig sensor.Rig) *Renderer {
	tb.Helper()
	r, err := NewRenderer(s, rig, 1)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func chirp(r *Renderer, t time.Duration, angle float64, slot int) []complex128 {
	iq := make([]int16, r.rig.ChirpWords())
	r.Chirp(iq, t, angle, slot)
	samples := make([]complex128, len(iq)/2)
	for i := range samples {
		samples[i] = complex(float64(iq[2*i]), float64(iq[2*i+1]))
	}
	return samples
}

// echoFrom returns the complex amplitude of what came from a distance.
func echoFrom(w sensor.Waveform, samples []complex128, distance float64) complex128 {
	var sum complex128
	for m, z := range samples {
		hann := 1 - math.Cos(2*math.Pi*(float64(m)+0.5)/float64(len(samples)))
		sum += z * cmplx.Rect(hann/float64(len(samples)), -2*w.Wavenumber(float64(m))*distance)
	}
	return sum
}

func power(samples []complex128) (mean float64) {
	for _, z := range samples {
		mean += real(z*cmplx.Conj(z)) / float64(len(samples))
	}
	return mean
}

// plain sums the signal model sample by sample.
func plain(s *Scene, rig sensor.Rig, t time.Duration, angle float64, channel sensor.Channel) []complex128 {
	samples := make([]complex128, rig.Waveform.Samples)
	arm := s.Rover.Axis(t).Compose(pose.Pose{Yaw: angle}).Inverse()
	for _, r := range s.Reflectors {
		x, y := arm.Apply(r.At.X, r.At.Y)
		d := math.Sqrt((x-rig.Radius)*(x-rig.Radius) + (y-channel.Left)*(y-channel.Left) + channel.Up*channel.Up)
		gain := max(0, (x-rig.Radius)/math.Hypot(x-rig.Radius, y-channel.Left))
		if rig.Beam.FlatWidth > 0 {
			_, gain = rig.Look(math.Hypot(x, y), math.Atan2(y, x))
		}
		for m := range samples {
			phase := 2 * rig.Waveform.Wavenumber(float64(m)) * (d + rig.RangeBias)
			samples[m] += cmplx.Rect(s.Radar.Gain*amplitude(r.RCS)*gain/(d*d), phase) / channel.Correction
		}
	}
	return samples
}

func TestChirpMatchesTheSignalModel(t *testing.T) {
	const toleranceDB = -58
	cases := map[string]func(*Scene, *sensor.Rig){
		"paper":      func(*Scene, *sensor.Rig) {},
		"flat beam":  func(_ *Scene, r *sensor.Rig) { r.Beam.FlatWidth = math.Pi / 3 },
		"range bias": func(_ *Scene, r *sensor.Rig) { r.RangeBias = 0.07 },
		"77 GHz": func(_ *Scene, r *sensor.Rig) {
			r.Waveform = sensor.Waveform{StartFrequency: 77e9, Slope: 39.058e12, ADCStart: 3.94e-6, SampleRate: 2.652e6, Samples: 256}
		},
		"two slots of two receivers": func(_ *Scene, r *sensor.Rig) {
			r.Receivers = 2
			r.Channels = []sensor.Channel{{Correction: 1}, {Left: 0.0012, Correction: -1}, {Left: -0.005, Up: 0.05, Correction: 1i},
				{Left: 0.01, Correction: 2}}
		},
		"driving with an offset mount": func(s *Scene, _ *sensor.Rig) {
			s.Rover = Rover{Start: pose.Pose{X: -0.2, Yaw: 0.1}, Mount: pose.Pose{X: 0.1, Y: -0.05, Yaw: -0.3},
				Drive: []Leg{{Speed: 0.3, TurnRate: 0.3}}}
		},
	}
	for name, change := range cases {
		t.Run(name, func(t *testing.T) {
			s, rig := ideal(), sensor.Paper()
			s.Reflectors = []Reflector{{Point{2, 0.3}, 0}, {Point{9.5, 1}, 26}, {Point{1, 3}, 5}, {Point{-2, 0}, 0}}
			change(s, &rig)
			r := mustRender(t, s, rig)
			for slot := range rig.Slots() {
				for _, angle := range []float64{-0.2, 0.4, 1.3, 3} {
					miss := chirp(r, time.Second/2, angle, slot)
					var want []complex128
					for rx := range rig.Receivers {
						want = append(want, plain(s, rig, time.Second/2, angle, rig.Channels[slot*rig.Receivers+rx])...)
					}
					for m := range miss {
						miss[m] -= want[m]
					}
					if dB := 10 * math.Log10(power(miss)/power(want)); !(dB < toleranceDB) {
						t.Errorf("slot %d, angle %g: error %.1f dB", slot, angle, dB)
					}
				}
			}
		})
	}
}

func TestIFFilter(t *testing.T) {
	rig := sensor.Paper()
	for name, c := range map[string]struct{ distance, heardAt, wantDB float64 }{
		"at the upper high-pass corner": {0.772, 0.772, -4.0},
		"pass band":                     {6, 6, -0.1},
		"wrapped":                       {10.415, 10.415 - rig.Waveform.WrapRange(), -16.7},
	} {
		s := ideal()
		s.Radar.Filter = true
		s.Reflectors = []Reflector{{Point{c.distance + rig.Radius, 0}, 40 * math.Log10(c.distance)}}
		got := 20 * math.Log10(cmplx.Abs(echoFrom(rig.Waveform, chirp(mustRender(t, s, rig), 0, 0, 0), c.heardAt))/s.Radar.Gain)
		if math.Abs(got-c.wantDB) > 0.1 {
			t.Errorf("%s: %.2f dB, want %.1f", name, got, c.wantDB)
		}
	}
}

func TestWallHidesWhatIsBehindIt(t *testing.T) {
	s, rig := ideal(), sensor.Paper()
	s.Reflectors = []Reflector{{Point{3, 0}, 0}}
	s.Walls = []Wall{{Points: []Point{{1, -1}, {1, 0}}, Material: Material{Backscatter: -200}}}
	r := mustRender(t, s, rig)
	if hidden, seen := power(chirp(r, 0, -0.5, 0)), power(chirp(r, 0, 0.5, 0)); hidden != 0 || seen < 1e6 {
		t.Errorf("power %g behind the wall's end and %g beside it", hidden, seen)
	}
}

func TestMirrorGivesAFlashAndTwoGhosts(t *testing.T) {
	s, rig := ideal(), sensor.Paper()
	s.Walls = []Wall{{Points: []Point{{3.145, -2}, {3.145, 2}}, Material: Material{Backscatter: -200, Reflection: 0.5}}}
	s.Reflectors = []Reflector{{Point{2.145, 0}, 0}}
	s.Radar.Gain = 10000
	const tolerance = 1e-3 // the flash and the mixed path are both 3 m long, and add
	samples := chirp(mustRender(t, s, rig), 0, 0, 0)
	for name, c := range map[string]struct{ distance, want float64 }{
		"direct":               {2, 1.0 / 4},
		"flash and one bounce": {3, -0.5*math.SqrtPi/3 - 2*0.5/(2*4)},
		"a bounce each way":    {4, 0.5 * 0.5 / 16},
	} {
		got := echoFrom(rig.Waveform, samples, c.distance) / complex(s.Radar.Gain, 0)
		if cmplx.Abs(got-complex(c.want, 0)) > tolerance {
			t.Errorf("%s: %.4f, want %.4f", name, got, c.want)
		}
	}
}

func TestRoughWallObeysTheRadarEquation(t *testing.T) {
	rig := sensor.Paper()
	for name, incidence := range map[string]float64{"head-on": 0, "60° off": math.Pi / 3} {
		sin, cos := math.Sincos(incidence)
		s := ideal()
		s.Walls = []Wall{{Points: []Point{{4.145 - sin/4, -cos / 4}, {4.145 + sin/4, cos / 4}}, Material: Material{Backscatter: 0}}}
		const seeds = 300
		var got float64
		for seed := range uint64(seeds) {
			r, err := NewRenderer(s, rig, seed)
			if err != nil {
				t.Fatal(err)
			}
			got += power(chirp(r, 0, 0, 0)) / seeds
		}
		want := s.Radar.Gain * s.Radar.Gain * 0.5 * cos * cos / 256
		if math.Abs(got/want-1) > 0.2 {
			t.Errorf("%s: power %.0f, want %.0f", name, got, want)
		}
	}
}

func TestNoiseLeakageAndClipping(t *testing.T) {
	rig := sensor.Paper()
	s := Empty()
	if got := power(chirp(mustRender(t, s, rig), 0, 0, 0)); math.Abs(got/800-1) > 0.2 {
		t.Errorf("noise power %g, want 800", got)
	}
	s.Radar.Noise, s.Radar.Leakage = 0, []Leak{{0.05, 300}}
	r := mustRender(t, s, rig)
	first := chirp(r, 0, 0, 0)
	if got := cmplx.Abs(echoFrom(rig.Waveform, first, 0.05)); math.Abs(got-300) > 1 || !slices.Equal(first, chirp(r, time.Second, 2, 0)) {
		t.Errorf("leakage is %g counts, or changes with the angle", got)
	}
	s.Radar.Leakage = []Leak{{0, 1e5}}
	s.Reflectors = []Reflector{{Point{1, 0}, 60}}
	block := mustRender(t, s, rig).Record(Spin{}, 0, time.Millisecond)
	if slices.Max(block.IQ) != math.MaxInt16 || slices.Min(block.IQ) != math.MinInt16 {
		t.Error("a loud echo does not reach both rails")
	}
}

func TestRoverPartsTravelWithIt(t *testing.T) {
	s := ideal()
	s.Rover = Rover{Drive: []Leg{{Speed: 1, TurnRate: 1}}, Reflectors: []Reflector{{Point{0.5, 0.1}, -30}}}
	r := mustRender(t, s, sensor.Paper())
	before, after := echoFrom(r.rig.Waveform, chirp(r, 0, 0, 0), 0.37), echoFrom(r.rig.Waveform, chirp(r, time.Second, 0, 0), 0.37)
	if cmplx.Abs(before) < 1000 || cmplx.Abs(before-after) > 10 {
		t.Errorf("echo %.0f before driving and %.0f after", before, after)
	}
}

func TestParkedTurnsRepeat(t *testing.T) {
	s := RandomRoom(1)
	s.Radar.Noise, s.Radar.Drift, s.Radar.AngleJitter = 0, 0, 0
	r := mustRender(t, s, sensor.Paper())
	first := chirp(r, 0, 1, 0)
	chirp(r, 0, 1.1, 0)
	if !slices.Equal(first, chirp(r, time.Second, 1, 0)) {
		t.Error("a chirp depends on those before it")
	}
}

func TestRotationFollowsTheSpin(t *testing.T) {
	spin := Spin{Timing: StockTiming, RPM: -60, Ripple: 0.02, Epoch: 5e9}
	rot := mustRender(t, Empty(), sensor.Paper()).Rotation(spin, 1)
	if len(rot.Chirps) != 784 || rot.Start() != 6e9 || math.Abs(rot.RPM()+60) > 0.1 {
		t.Errorf("%d chirps from %d at %g RPM", len(rot.Chirps), rot.Start(), rot.RPM())
	}
}

func BenchmarkTurn(b *testing.B) {
	for _, name := range Shipped() {
		b.Run(name, func(b *testing.B) {
			s, err := Load(name)
			if err != nil {
				b.Fatal(err)
			}
			r := mustRender(b, s, sensor.Paper())
			for b.Loop() {
				r.Turns(Spin{Timing: StockTiming}, 1)
			}
		})
	}
}
