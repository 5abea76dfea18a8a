package occupancy

import (
	"math"
	"slices"
	"testing"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

// squareRoom returns a chain that has imaged plasterboard walls 2.5 m from the axis, and what stands between them.
func squareRoom(t *testing.T, things ...scene.Wall) (*chain, *sweep.Rotation) {
	t.Helper()
	s := scene.Bare()
	s.Walls = append(things, square(0, 0, 5, 0, scene.Ceiling, scene.Plasterboard))
	c, rot := paperChain(t, imaging.FFTSAS, DefaultOptions()), render(t, s)
	c.run(rot)
	return c, rot
}

func square(x, y, side, bottom, top float64, m scene.Material) scene.Wall {
	h := side / 2
	corners := []scene.Point{{X: x - h, Y: y - h}, {X: x + h, Y: y - h}, {X: x + h, Y: y + h}, {X: x - h, Y: y + h}}
	return scene.Wall{Points: corners, Closed: true, Bottom: bottom, Top: top, Material: m}
}

func occupiedAbout(m Map, x, y, within float64) int {
	return occupiedNear(m, math.Hypot(x, y), math.Atan2(y, x), within)
}

func TestLowBoxIsAnObstacleButNeitherFloorNorOverhead(t *testing.T) {
	c, _ := squareRoom(t, square(1.7, 1, 0.4, 0, 0.2, scene.Upholstery), square(-1, -1, 0.5, 1.3, 1.7, scene.Upholstery))
	m := c.result.Map
	if n := occupiedAbout(m, 1.5, 1, 0.2); n < 3 || m.At(1.7, 1) == Free {
		t.Errorf("the low box has %d cells, and its middle is %d", n, m.At(1.7, 1))
	}
	if stray := occupiedAbout(m, 0, 0, 2.35) - occupiedAbout(m, 1.7, 1, 0.4); stray > 1 || m.At(-1, -1) != Free {
		t.Errorf("%d cells of floor are occupied, and that under the thing overhead is %d", stray, m.At(-1, -1))
	}
	for y := -2.2; y < 2.2; y += 0.1 {
		if occupiedAbout(m, -2.5, y, 0.08) == 0 || m.At(-2.7, y) != Unknown {
			t.Errorf("the wall is open at y = %.1f", y)
		}
	}
}

func TestMetalBoxIsNotFree(t *testing.T) {
	c, _ := squareRoom(t, square(1.4, 1.2, 0.5, 0, 1.8, scene.Metal))
	for _, at := range [][2]float64{{1.4, 1.2}, {1.2, 1.3}, {1.5, 1}} {
		if c.result.Map.At(at[0], at[1]) == Free {
			t.Errorf("%v is free", at)
		}
	}
}

func TestWallSeenThroughAWindowProvesNothing(t *testing.T) {
	s := scene.Bare()
	side := func(m scene.Material, points ...scene.Point) scene.Wall {
		return scene.Wall{Points: points, Top: scene.Ceiling, Material: m}
	}
	low, high := scene.Point{X: 1.5, Y: -0.9}, scene.Point{X: 1.5, Y: 0.9}
	s.Walls = []scene.Wall{
		side(scene.Glass, low, high), side(scene.Plasterboard, scene.Point{X: 1.5, Y: -2}, low),
		side(scene.Plasterboard, high, scene.Point{X: 1.5, Y: 2}), side(scene.Brick, scene.Point{X: 3.5, Y: -2}, scene.Point{X: 3.5, Y: 2}),
	}
	r := paperChain(t, imaging.FFTSAS, DefaultOptions()).run(render(t, s))
	if before, on, behind := r.Map.At(1.2, 0.5), r.Map.At(1.5, 0.6), r.Map.At(2.5, 1); before != Free || on == Free || behind == Free {
		t.Errorf("cells before, on and behind the glass are %d, %d and %d", before, on, behind)
	}
	if ray := rayAt(r, 22); ray > 2 {
		t.Errorf("a ray passes the glass, to %g m", ray)
	}
}

func TestEveryPointIsACandidateThatWasKept(t *testing.T) {
	c, _ := squareRoom(t)
	var seen [Verdicts]int
	for _, candidate := range c.result.Candidates {
		seen[candidate.Verdict]++
		isPoint := slices.ContainsFunc(c.result.Points, func(p Point) bool { return p.X == candidate.X && p.Y == candidate.Y })
		if isPoint != candidate.Verdict.Kept() {
			t.Errorf("%+v is a point: %t", candidate, isPoint)
		}
	}
	for _, verdict := range []Verdict{Strong, OnSurface, Sidelobe, Hidden} {
		if seen[verdict] == 0 {
			t.Errorf("no candidate is %v", verdict)
		}
	}
}

func TestDistrustedImageClearsNothing(t *testing.T) {
	c, rot := squareRoom(t)
	if c.result.Empty != "" {
		t.Errorf("a trusted map is empty because %s", c.result.Empty)
	}
	r := c.Process(&c.image, Conditions{Rotation: rot, Distrust: "it moved"})
	known := slices.ContainsFunc(r.Scan.Ranges, func(v float32) bool { return !math.IsNaN(float64(v)) })
	if count(r.Map, Unknown) != len(r.Map.Cells) || known || len(r.Points) > 0 || r.Empty != "it moved" {
		t.Errorf("something is known, or the reason is %q", r.Empty)
	}
	if slices.Max(r.Picture.Pix) == 0 {
		t.Error("the picture is black")
	}
}

func TestMoversOccupyAndWithhold(t *testing.T) {
	c, rot := squareRoom(t)
	person := Disc{X: 0, Y: 1.5, Radius: 0.2}
	r := c.Process(&c.image, Conditions{
		Rotation: rot, Obstacles: []Disc{person},
		Withheld: []Region{Disc{X: 0, Y: 1.5, Radius: 0.5}.Region(), {Near: 1, Far: 1.1, Bearing: math.Pi, HalfWidth: 20 * degree}},
	})
	for name, c := range map[string]struct {
		x, y float64
		want int8
	}{
		"the person":           {0.1, 1.5, Occupied},
		"beside them":          {0.4, 1.5, Unknown},
		"behind them":          {0, 2.2, Unknown},
		"before them":          {0, 0.8, Free},
		"in the sector":        {-1.05, 0.2, Unknown},
		"at its range, beside": {-0.74, 0.74, Free},
	} {
		if got := r.Map.At(c.x, c.y); got != c.want {
			t.Errorf("%s: %d, want %d", name, got, c.want)
		}
	}
	for degrees, want := range map[float64]float64{90: 1.3, 75: math.NaN(), 170: math.NaN(), 0: 2.5} {
		if got := rayAt(r, degrees); !(math.Abs(got-want) < 0.05) && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("the ray at %g° is %g, want %g", degrees, got, want)
		}
	}
	if !slices.ContainsFunc(r.Points, func(p Point) bool { return p.X == 0 && p.Y == 1.5 }) {
		t.Error("the person is not in the cloud")
	}
}

func TestEchoesOfAMoverAreNeitherObstacleNorFree(t *testing.T) {
	c, rot := squareRoom(t, square(1.5, 0.8, 0.5, 0, 1.8, scene.Upholstery))
	if occupiedAbout(c.result.Map, 1.5, 0.8, 0.5) == 0 {
		t.Fatal("the box is not found, so this test shows nothing")
	}
	// The second region lies across part of a wall.
	echoes := []Region{{Near: 1, Far: 2.1, Bearing: 0.5, HalfWidth: 0.5}, {Near: 2.2, Far: 2.8, Bearing: math.Pi, HalfWidth: 0.15}}
	m := c.Process(&c.image, Conditions{Rotation: rot, Echoes: echoes}).Map
	if n := occupiedAbout(m, 1.5, 0.8, 0.5); n > 0 || m.At(1.25, 0.8) != Unknown || m.At(2.2, 1.2) != Unknown {
		t.Errorf("the box has %d cells, or it or its shadow is free", n)
	}
	if occupiedAbout(m, -2.5, 0.25, 0.08) == 0 {
		t.Error("the wall that runs through the echoes is lost")
	}
}

func TestGapsThatTheReceiversSpanLeaveNoHoles(t *testing.T) {
	one := sensor.Paper()
	four := one
	four.Receivers, four.Channels = 4, []sensor.Channel{{Left: -0.00187}, {Left: -0.00062}, {Left: 0.00062}, {Left: 0.00187}}
	grid, err := imaging.GridFor(one, 4)
	if err != nil {
		t.Fatal(err)
	}
	// 32 chirps in every 36 ms, at 60 RPM.
	var rot sweep.Rotation
	for ms := range 1000 {
		if ms%36 < 32 {
			rot.Chirps = append(rot.Chirps, sweep.Chirp{Angle: 0.36 * degree * float64(ms)})
		}
	}
	for _, c := range []struct {
		rig    sensor.Rig
		method imaging.Method
		holes  bool
	}{{one, imaging.FFTSAS, true}, {four, imaging.FFTSAS, false}, {four, imaging.FFTBPA, true}} {
		covered := newCoverage(c.rig, grid, c.method)
		if covered.measure(&rot); slices.Max(covered.holes) > 0 != c.holes {
			t.Errorf("%d receivers with %s: holes of %g", c.rig.Receivers, c.method, slices.Max(covered.holes))
		}
	}
}

func TestWorkersChangeNothing(t *testing.T) {
	c, rot := squareRoom(t, square(1.4, 1.2, 0.5, 0, 1.8, scene.Wood))
	pool := workers.New(3)
	defer pool.Close()
	made := c.made
	made.Pool = pool
	shared, err := New(c.rig, c.image.Grid, made, DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	got, want := shared.Process(&c.image, Conditions{Rotation: rot}), &c.result
	if !slices.Equal(got.Map.Cells, want.Map.Cells) || !slices.Equal(got.Candidates, want.Candidates) ||
		!slices.Equal(got.Picture.Pix, want.Picture.Pix) {
		t.Error("three workers give another result than one")
	}
}
