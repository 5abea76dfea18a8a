package occupancy

import (
	"math"
	"slices"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sim/scene"
)

func TestAPostsEchoByWayOfAWallIsNeitherObstacleNorFree(t *testing.T) {
	s := scene.Bare()
	s.Walls = []scene.Wall{square(0, 0, 5, 0, scene.Ceiling, scene.Concrete)}
	s.Reflectors = []scene.Reflector{{At: scene.Point{X: 1.9, Y: 1.7}, RCS: -8}}
	r := paperChain(t, imaging.FFTSAS, DefaultOptions()).run(render(t, s))
	// The post is 2.55 m away, and its image in the wall y = 2.5 is 3.81 m away.
	i := slices.IndexFunc(r.Candidates, func(c Candidate) bool {
		return c.Verdict == Ghost && math.Abs(math.Hypot(float64(c.X), float64(c.Y))-3.18) < 0.03 && c.X > 1.8 && c.Y > 2.2
	})
	if i < 0 {
		t.Fatal("no ghost is listed")
	}
	if ghost := r.Candidates[i]; r.Map.At(float64(ghost.X), float64(ghost.Y)) != Unknown || occupiedAbout(r.Map, 1.9, 1.7, 0.05) == 0 {
		t.Errorf("the ground of %+v is %d, or the post is lost", ghost, r.Map.At(float64(ghost.X), float64(ghost.Y)))
	}
}

// doorway maps a wall at x = 2 with a gap in it, and a face that is seen through the gap.
func doorway(t *testing.T, from, to scene.Point) *Result {
	t.Helper()
	side := func(points ...scene.Point) scene.Wall {
		return scene.Wall{Points: points, Top: scene.Ceiling, Material: scene.Upholstery}
	}
	s := scene.Bare()
	s.Walls = []scene.Wall{
		side(scene.Point{X: 2, Y: -2.5}, scene.Point{X: 2, Y: -0.6}), side(scene.Point{X: 2, Y: 0.6}, scene.Point{X: 2, Y: 2.5}), side(from, to),
	}
	return paperChain(t, imaging.FFTSAS, DefaultOptions()).run(render(t, s))
}

func TestBeyondAWallOnlyWhatIsSquareToItIsAnObstacle(t *testing.T) {
	if m := doorway(t, scene.Point{X: 3.5, Y: -0.6}, scene.Point{X: 3.5, Y: 0.6}).Map; occupiedAbout(m, 3.5, 0, 0.6) < 20 {
		t.Error("the next room's wall is lost")
	}
	r := doorway(t, scene.Point{X: 3.2, Y: -0.6}, scene.Point{X: 3.8, Y: 0.6})
	if n := occupiedAbout(r.Map, 3.5, 0, 0.8); n > 2 || r.Map.At(3.5, 0) != Unknown || !math.IsNaN(rayAt(r, 0)) {
		t.Errorf("what may be a mirror image has %d cells, or is free, or a ray of %g m passes it", n, rayAt(r, 0))
	}
}

func TestAWallGoesOnBehindALowBox(t *testing.T) {
	c, _ := squareRoom(t, square(1.7, 0.6, 0.5, 0, 0.2, scene.Upholstery), square(1.7, -0.5, 0.5, 0, 0.2, scene.Upholstery),
		square(1.7, 1.4, 0.5, 0, 0.2, scene.Upholstery), square(1.7, -1.3, 0.5, 0, 0.2, scene.Upholstery))
	for y := -2.2; y < 2.2; y += 0.1 {
		if occupiedAbout(c.result.Map, 2.5, y, 0.08) == 0 {
			t.Errorf("the wall is open at y = %.1f", y)
		}
	}
}
