package leakage

import (
	"math"
	"slices"
	"testing"
	"time"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

// record returns the first share of a turn, with 400 chirps in a whole one.
func record(tb testing.TB, s *scene.Scene, rig sensor.Rig, share float64) *sweep.Rotation {
	tb.Helper()
	r, err := scene.NewRenderer(s, rig, 1)
	if err != nil {
		tb.Fatal(err)
	}
	return &sweep.Rotation{Block: *r.Record(scene.Spin{RPM: 120}, 0, time.Duration(share*float64(time.Second/2)))}
}

func mustNew(tb testing.TB, rig sensor.Rig, opts Options) *Remover {
	tb.Helper()
	r, err := New(rig, opts)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func distance(a, b []int16) (sum float64) {
	for i := range a {
		sum += math.Pow(float64(a[i])-float64(b[i]), 2)
	}
	return sum
}

func TestCleanCaptureIsUntouched(t *testing.T) {
	near := &scene.Scene{Radar: scene.Radar{Gain: 2000}, Reflectors: []scene.Reflector{{At: scene.Point{Y: 0.5}}}}
	room := scene.RandomRoom(1)
	room.Radar.Leakage = nil
	for name, c := range map[string]struct {
		scene *scene.Scene
		share float64
	}{
		"target at 0.5 m":              {near, 1},
		"target at 0.5 m, half a turn": {near, 0.5},
		"target at the sweep's end":    {near, 0.25},
		"room":                         {room, 1},
		"noise":                        {scene.Empty(), 0.5},
		"silence":                      {&scene.Scene{}, 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			rot := record(t, c.scene, sensor.Paper(), c.share)
			before := slices.Clone(rot.IQ)
			mustNew(t, sensor.Paper(), DefaultOptions()).Apply(rot)
			if !slices.Equal(rot.IQ, before) {
				t.Error("the samples changed")
			}
		})
	}
}

func TestLeakageIsRemovedAndTheWorldStays(t *testing.T) {
	for name, change := range map[string]func(*sensor.Rig){
		"paper":      func(*sensor.Rig) {},
		"range bias": func(r *sensor.Rig) { r.RangeBias = 0.2 },
		"windowed":   func(r *sensor.Rig) { r.Waveform.Windowed = true },
		"two slots of two receivers": func(r *sensor.Rig) {
			r.Receivers, r.Channels = 2, slices.Repeat(r.Channels, 4)
		},
	} {
		t.Run(name, func(t *testing.T) {
			rig, s := sensor.Paper(), scene.Empty()
			change(&rig)
			s.Reflectors = []scene.Reflector{{At: scene.Point{Y: 0.6}, RCS: -15}, {At: scene.Point{X: 2, Y: 1}}}
			clean := record(t, s, rig, 0.5)
			s.Radar.Leakage = []scene.Leak{{Distance: 0.03, Amplitude: 2000}, {Distance: 0.127, Amplitude: 500}}
			rot := record(t, s, rig, 0.5)
			before := distance(rot.IQ, clean.IQ)
			mustNew(t, rig, DefaultOptions()).Apply(rot)
			if left := 10 * math.Log10(distance(rot.IQ, clean.IQ)/before); left > -40 {
				t.Errorf("%.1f dB of the leakage is left", left)
			}
		})
	}
}

func TestSteadyFarReturnStays(t *testing.T) {
	s := scene.Empty()
	s.Radar.Leakage = []scene.Leak{{Distance: 1.5, Amplitude: 500}} // as from a round wall
	rot := record(t, s, sensor.Paper(), 0.5)
	before := slices.Clone(rot.IQ)
	mustNew(t, sensor.Paper(), DefaultOptions()).Apply(rot)
	if change := 10 * math.Log10(distance(rot.IQ, before)/distance(before, make([]int16, len(before)))); change > -18 {
		t.Errorf("the samples changed by %.1f dB", change)
	}
}

func TestLeftAlone(t *testing.T) {
	s := scene.Empty()
	s.Radar.Leakage = []scene.Leak{{Distance: 0.03, Amplitude: 500}}
	for name, c := range map[string]struct {
		opts  Options
		share float64
	}{
		"switched off": {Options{Reach: 0.15}, 0.5},
		"narrow sweep": {DefaultOptions(), 0.12},
		"no chirps":    {DefaultOptions(), 0},
	} {
		rot := record(t, s, sensor.Paper(), c.share)
		before := slices.Clone(rot.IQ)
		mustNew(t, sensor.Paper(), c.opts).Apply(rot)
		if !slices.Equal(rot.IQ, before) {
			t.Errorf("%s: the samples changed", name)
		}
	}
}

func TestSubtractionSaturates(t *testing.T) {
	s := &scene.Scene{Radar: scene.Radar{Leakage: []scene.Leak{{Amplitude: 1000}}}}
	rot := record(t, s, sensor.Paper(), 0.5)
	rot.IQ[0] = math.MinInt16
	mustNew(t, sensor.Paper(), DefaultOptions()).Apply(rot)
	if rot.IQ[0] != math.MinInt16 {
		t.Errorf("a clipped sample became %d", rot.IQ[0])
	}
}

func TestNewRefusesABadReach(t *testing.T) {
	for _, reach := range []float64{-1, 2, math.NaN()} {
		if _, err := New(sensor.Paper(), Options{Enabled: true, Reach: reach}); err == nil {
			t.Errorf("reach %g was accepted", reach)
		}
	}
}

func BenchmarkApply(b *testing.B) {
	r, err := scene.NewRenderer(scene.RandomRoom(1), sensor.Paper(), 1)
	if err != nil {
		b.Fatal(err)
	}
	raw, rot, remover := r.Rotation(scene.Spin{}, 0), &sweep.Rotation{}, mustNew(b, sensor.Paper(), DefaultOptions())
	b.ReportAllocs()
	for b.Loop() {
		rot.CopyFrom(raw)
		remover.Apply(rot)
	}
}
