package occupancy

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAZoneLiesWithinItsBounds(t *testing.T) {
	rng, inside := rand.New(rand.NewPCG(1, 1)), 0
	for range 300 {
		region := Region{X: 1, Y: -2, Far: 3 * rng.Float64(), Bearing: 2 * math.Pi * rng.Float64(), HalfWidth: 4 * math.Pow(rng.Float64(), 3)}
		z := region.zone(0.3)
		low, high := z.bounds()
		for range 1000 {
			p := z.centre.plus(vector{8*rng.Float32() - 4, 8*rng.Float32() - 4})
			if !z.contains(p) {
				continue
			}
			if inside++; p.x < low.x || p.y < low.y || p.x > high.x || p.y > high.y {
				t.Fatalf("%v is in %+v, but not between %v and %v", p, region, low, high)
			}
		}
	}
	if inside < 1000 {
		t.Errorf("only %d points fell inside", inside)
	}
}
