package nufft_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rosar/internal/dsp/nufft"
	"rosar/internal/dsp/vec"
)

// tolerance is for the worst single sample, at the edge of the band.
const tolerance = 1e-4

func TestOneSampleGivesItsHarmonics(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, limit := range []int{0, 31, 441} {
		plan := nufft.New(limit)
		grid, harmonics := make([]vec.Cell, plan.GridLen()), make([]vec.Cell, plan.Blocks()*vec.Lanes)
		angles := []float64{0, -1e-20, 2 * math.Pi, 1e-4, -1e-4}
		for range 30 {
			angles = append(angles, 40*random.Float64()-20)
		}
		for _, angle := range angles {
			var sample vec.Cell
			sample.Set(3, 1i)
			vec.Spread(grid, []vec.Cell{sample}, []vec.Footprint{plan.Footprint(angle, -1i)})
			plan.Finish(harmonics, vec.Lanes, grid)
			for block := range plan.Blocks() {
				for l := range vec.Lanes {
					nu := nufft.Harmonic(block, l)
					got := complex128(harmonics[block*vec.Lanes+3].At(l)) * complex(plan.Boost(nu), 0)
					if want := cmplx.Rect(1, -float64(nu)*angle); !(cmplx.Abs(got-want) < tolerance) {
						t.Fatalf("limit %d, angle %g: harmonic %d is %v, want %v", limit, angle, nu, got, want)
					}
				}
			}
		}
		if highest := nufft.Harmonic(plan.Blocks()-2, vec.Lanes-1); highest < limit {
			t.Errorf("limit %d: the harmonics end at %d", limit, highest)
		}
	}
}
