package egomotion

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var stock = scene.Spin{Timing: scene.StockTiming, Ripple: 0.02}

// trip is two turns of a rover among reflectors.
type trip struct {
	rig   sensor.Rig
	scene *scene.Scene
	turns [2]*sweep.Rotation
	wheels
}

func newTrip(rig sensor.Rig, s *scene.Scene, spin scene.Spin) *trip {
	r := must(scene.NewRenderer(s, rig, 1))
	return &trip{rig, s, [2]*sweep.Rotation{r.Rotation(spin, 0), r.Rotation(spin, 1)}, wheels{rover: s.Rover, period: 33 * ms, to: 1950 * ms}}
}

// posts returns reflectors all round the place where a drive is after 2 s. One
// is on the seam.
func posts(rover scene.Rover) *scene.Scene {
	s := scene.Empty()
	s.Rover = rover
	for _, post := range []struct{ rangeM, bearing float64 }{{2.1, 0}, {1.3, 0.9}, {3.3, 2.3}, {1.7, 3}, {2.9, 4.4}, {2.5, 5.1}} {
		x, y := rover.Axis(2*time.Second).Compose(pose.Pose{Yaw: post.bearing}).Apply(post.rangeM, 0)
		s.Reflectors = append(s.Reflectors, scene.Reflector{At: scene.Point{X: x, Y: y}, RCS: -10})
	}
	return s
}

func (tr *trip) imager(reach float64) *Imager {
	return must(NewImager(tr.rig, must(imaging.GridFor(tr.rig, reach)), imaging.Hann, 1))
}

// parkedImage is what package imaging sees from where the trip ends.
func (tr *trip) parkedImage(reach float64) *polar.Image {
	s := *tr.scene
	s.Rover.Start, s.Rover.Drive = s.Rover.Pose(time.Duration(tr.turns[1].End())), nil
	imager := must(imaging.New(tr.rig, imaging.Options{Method: imaging.FFTBPA, Window: imaging.Hann, MaxRange: reach}))
	defer imager.Close()
	img := new(polar.Image)
	if err := imager.Image(img, must(scene.NewRenderer(&s, tr.rig, 2)).Rotation(stock, 0)); err != nil {
		panic(err)
	}
	return img
}

// worst returns the largest differences between the posts of two images.
func worst(got, want *polar.Image) (metres, dB float64) {
	peaks := polar.Peaks(got, 32, 1)
	for _, w := range polar.Peaks(want, 6, 1) {
		miss, level := math.Inf(1), math.Inf(1)
		for _, g := range peaks {
			if d := cmplx.Abs(cmplx.Rect(g.Range, g.Azimuth) - cmplx.Rect(w.Range, w.Azimuth)); d < 0.3 {
				miss, level = d, math.Abs(20*math.Log10(g.Amplitude/w.Amplitude))
				break
			}
		}
		metres, dB = max(metres, miss), max(dB, level)
	}
	return metres, dB
}

func TestDrivingMatchesParked(t *testing.T) {
	steady := []scene.Leg{{Speed: 0.3, TurnRate: 0.3}}
	usual := scene.OdometryError{SpeedError: 0.02, TurnError: -0.02, Noise: 0.0005}
	twoReceivers := sensor.Paper()
	twoReceivers.Receivers, twoReceivers.RangeBias = 2, 0.06
	twoReceivers.Channels = []sensor.Channel{{Correction: 1}, {Left: 0.00125, Correction: 1i}}
	for name, c := range map[string]struct {
		drive                         []scene.Leg
		error                         scene.OdometryError
		rig                           *sensor.Rig
		rpm, noise, askew, metres, dB float64
		first                         bool
	}{
		"2% off":                  {drive: steady, error: usual, metres: 0.01, dB: 1},
		"10% off":                 {drive: steady, error: scene.OdometryError{SpeedError: -0.1, TurnError: 0.1}, metres: 0.01, dB: 1},
		"noisy poses, clockwise":  {drive: steady, error: usual, noise: 0.001, rpm: -60, metres: 0.015, dB: 1.5},
		"two receivers, backward": {drive: []scene.Leg{{Speed: -0.3, TurnRate: -0.3}}, error: usual, rig: &twoReceivers, metres: 0.01, dB: 1},
		"pulling away": {drive: []scene.Leg{{Seconds: 1.1}, {Seconds: 0.2, Speed: 0.1}, {Seconds: 0.2, Speed: 0.2}, {Speed: 0.3}},
			error: usual, metres: 0.03, dB: 2},
		"mount 2° askew": {drive: steady, error: usual, askew: 0.035, metres: 0.01, dB: 1},
		"no turn before": {drive: steady, error: usual, first: true, metres: 0.05, dB: 3},
	} {
		t.Run(name, func(t *testing.T) {
			const reach = 3.6
			rover, rig, spin, opts := driving(c.drive...), sensor.Paper(), stock, DefaultOptions()
			rover.Mount, rover.Odometry, spin.RPM = pose.Pose{X: 0.2, Y: 0.05, Yaw: -1}, c.error, c.rpm
			opts.Mount = rover.Mount.Compose(pose.Pose{Yaw: c.askew})
			if c.rig != nil {
				rig = *c.rig
			}
			tr := newTrip(rig, posts(rover), spin)
			tr.noise = c.noise
			im, img := tr.imager(reach), new(polar.Image)
			if !c.first {
				im.Remember(tr.turns[0])
			}
			e := must(im.Image(img, tr.turns[1], tr.odometry(), opts))
			if metres, dB := worst(img, tr.parkedImage(reach)); metres > c.metres || dB > c.dB || e.Targets < 5 || e.Warning != "" {
				t.Errorf("%.1f cm and %.1f dB from the parked image, with %+v", 100*metres, dB, e)
			}
			if leg := c.drive[0]; !c.first && c.askew == 0 && leg.Seconds == 0 && math.Hypot(e.Speed-leg.Speed, e.TurnRate-leg.TurnRate) > 0.0015 {
				t.Errorf("estimated %+v", e)
			}
		})
	}
}

func TestWithoutAutofocusOrTargetsOdometryStands(t *testing.T) {
	rover := driving(scene.Leg{Speed: 0.3, TurnRate: 0.3})
	rover.Odometry.SpeedError = 0.1
	empty := scene.Empty()
	empty.Rover = rover
	for name, c := range map[string]struct {
		scene     *scene.Scene
		autofocus bool
	}{"turned off": {posts(rover), false}, "only noise": {empty, true}} {
		t.Run(name, func(t *testing.T) {
			tr, opts := newTrip(sensor.Paper(), c.scene, stock), DefaultOptions()
			opts.Autofocus = c.autofocus
			im := tr.imager(2.5)
			im.Remember(tr.turns[0])
			if e := must(im.Image(new(polar.Image), tr.turns[1], tr.odometry(), opts)); math.Abs(e.Speed-0.33) > 1e-6 || e.Targets != 0 {
				t.Errorf("estimated %+v", e)
			}
		})
	}
}

func TestOddRotations(t *testing.T) {
	tr := newTrip(sensor.Paper(), posts(driving(scene.Leg{Speed: 0.3})), stock)
	im, img, odometry := tr.imager(1.4), new(polar.Image), tr.odometry()
	part := func(chirps int, change func(*sweep.Rotation)) *sweep.Rotation {
		rot := new(sweep.Rotation)
		for i, c := range tr.turns[1].Chirps[:chirps] {
			rot.Append(c, tr.turns[1].Samples(i))
		}
		change(rot)
		return rot
	}
	for name, rot := range map[string]*sweep.Rotation{
		"one chirp": part(1, func(*sweep.Rotation) {}),
		"a sector":  part(150, func(*sweep.Rotation) {}),
		"silence":   part(700, func(r *sweep.Rotation) { clear(r.IQ) }),
		"one time for all": part(700, func(r *sweep.Rotation) {
			for i := range r.Chirps {
				r.Chirps[i].Time = 1e9
			}
		}),
	} {
		t.Run(name, func(t *testing.T) {
			im.Remember(tr.turns[0])
			must(im.Image(img, rot, odometry, DefaultOptions()))
			for _, z := range img.Pixels {
				if cmplx.IsNaN(complex128(z)) || cmplx.IsInf(complex128(z)) {
					t.Fatal("a pixel is not finite")
				}
			}
		})
	}
	racing := wheels{rover: driving(scene.Leg{Speed: 3}), period: 20 * ms, to: 2000 * ms}
	if e := must(tr.imager(0.3).Image(new(polar.Image), tr.turns[1], racing.odometry(), DefaultOptions())); e.Warning == "" {
		t.Error("no warning at 3 m/s")
	}
	if _, err := im.Image(img, tr.turns[1], new(Odometry), DefaultOptions()); !errors.Is(err, ErrNoPath) {
		t.Errorf("without odometry: %v", err)
	}
	if allocs := testing.AllocsPerRun(2, func() {
		im.Remember(tr.turns[0])
		must(im.Image(img, tr.turns[1], odometry, DefaultOptions()))
	}); allocs > 0 {
		t.Errorf("%g allocations once warm", allocs)
	}
}

// BenchmarkImage times raw chirps to polar image in a furnished room, at 0.3 m/s
// and 0.3 rad/s, with autofocus.
func BenchmarkImage(b *testing.B) {
	shipped := must(must(cfg.Shipped("dca1000")).StreamSetup(cfg.DefaultRadius))
	for _, c := range []struct {
		name  string
		rig   sensor.Rig
		spin  scene.Spin
		reach float64
	}{{"paper", sensor.Paper(), scene.Spin{Ripple: 0.02}, 4.96}, {"default", shipped.Rig, stock, 0}} {
		b.Run(c.name, func(b *testing.B) {
			s := must(scene.Load("room"))
			s.Rover.Drive, s.Rover.Odometry = []scene.Leg{{Speed: 0.3, TurnRate: 0.3}}, scene.OdometryError{SpeedError: 0.02, TurnError: 0.02}
			tr := newTrip(c.rig, s, c.spin)
			im, img, odometry := tr.imager(c.reach), new(polar.Image), tr.odometry()
			run := func() {
				im.Remember(tr.turns[0])
				must(im.Image(img, tr.turns[1], odometry, DefaultOptions()))
			}
			run()
			run()
			b.ReportAllocs()
			for b.Loop() {
				run()
			}
		})
	}
}
