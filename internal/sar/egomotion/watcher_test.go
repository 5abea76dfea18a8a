package egomotion

import (
	"math"
	"slices"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

// without returns a rotation less the chirps for which lose is true.
func without(rot *sweep.Rotation, lose func(i int) bool) *sweep.Rotation {
	kept := new(sweep.Rotation)
	for i, c := range rot.Chirps {
		if !lose(i) {
			kept.Append(c, rot.Samples(i))
		}
	}
	return kept
}

func TestWatcher(t *testing.T) {
	rig := sensor.Paper()
	imager := must(imaging.New(rig, imaging.Options{Method: imaging.FFTBPA, Window: imaging.Hann, MaxRange: 4}))
	defer imager.Close()
	turn := func(s *scene.Scene, n int) *sweep.Rotation {
		return must(scene.NewRenderer(s, rig, uint64(n))).Rotation(stock, n)
	}
	still := posts(driving())
	// The posts stay, and only the rover's drive changes.
	drive := func(leg scene.Leg) [2]*sweep.Rotation {
		s := *still
		s.Rover.Drive = []scene.Leg{leg}
		return [2]*sweep.Rotation{turn(&s, 0), turn(&s, 1)}
	}
	visited := *still
	visited.Reflectors = slices.Clone(still.Reflectors)
	visited.Reflectors[2].At.X += 0.5
	visited.Reflectors[3].At.Y += 0.5
	first, second, fast := turn(still, 0), turn(still, 1), drive(scene.Leg{Speed: 0.3})
	for name, c := range map[string]struct {
		turns [2]*sweep.Rotation
		want  bool
	}{
		"parked":              {[2]*sweep.Rotation{first, second}, false},
		"a tenth lost":        {[2]*sweep.Rotation{first, without(second, func(i int) bool { return i%50 < 5 })}, false},
		"half a turn lost":    {[2]*sweep.Rotation{first, without(second, func(i int) bool { return i > 200 && i < 600 })}, false},
		"two things move":     {[2]*sweep.Rotation{first, turn(&visited, 1)}, false},
		"only noise":          {[2]*sweep.Rotation{turn(scene.Empty(), 0), turn(scene.Empty(), 1)}, false},
		"the replay looped":   {[2]*sweep.Rotation{fast[1], fast[0]}, false},
		"driving":             {fast, true},
		"creeping at 5 mm/s":  {drive(scene.Leg{Speed: 0.005}), true},
		"turning at 1° a sec": {drive(scene.Leg{TurnRate: 0.017}), true},
	} {
		t.Run(name, func(t *testing.T) {
			var w Watcher // which leaves the first turn alone
			var img polar.Image
			for i, rot := range c.turns {
				if err := imager.Image(&img, rot); err != nil {
					t.Fatal(err)
				}
				if got := w.Moved(&img, rot); got != (c.want && i == 1) {
					t.Errorf("turn %d: moved is %v", i, got)
				}
			}
		})
	}
}

func TestSeamShowsMotionWithinOneTurn(t *testing.T) {
	flat := sensor.Paper()
	flat.Beam.FlatWidth = math.Pi / 3
	onTheEdge := scene.Empty()
	onTheEdge.Reflectors = []scene.Reflector{{At: scene.Point{X: 1.732, Y: 1}}}
	room := func(speed float64) *scene.Scene {
		s := must(scene.Load("room"))
		s.Rover.Drive = []scene.Leg{{Speed: speed}}
		return s
	}
	for name, c := range map[string]struct {
		rig   sensor.Rig
		scene *scene.Scene
		want  bool
	}{
		"parked":                 {sensor.Paper(), room(0), false},
		"only noise":             {sensor.Paper(), scene.Empty(), false},
		"a reflector disappears": {flat, onTheEdge, false},
		"driving":                {sensor.Paper(), room(0.2), true},
	} {
		t.Run(name, func(t *testing.T) {
			rot := must(scene.NewRenderer(c.scene, c.rig, 1)).Rotation(stock, 0)
			if got := NewWatcher(c.rig).Moved(polar.New(must(imaging.GridFor(c.rig, 1))), rot); got != c.want {
				t.Errorf("moved is %v", got)
			}
		})
	}
}

func BenchmarkWatcher(b *testing.B) {
	tr := newTrip(sensor.Paper(), posts(driving()), stock)
	img := tr.parkedImage(0)
	var w Watcher
	b.ReportAllocs()
	for b.Loop() {
		w.end = tr.turns[0].End()
		w.Moved(img, tr.turns[1])
	}
}
