package nufft

import (
	"math"

	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/vec"
)

// Plan computes Y(ν) = Σ y(n)·exp(-j·ν·angle(n)) in eight lanes at once.
// It is safe for concurrent use.
//
// Harmonics come in blocks of eight. Lane l of block 2b is ν = 8b+l, and block
// 2b+1 is its mirror image, -ν. So ν = 0 appears twice.
type Plan struct {
	fft   *fft.Plan
	order []int32
}

// New returns a plan for the harmonics |ν| ≤ limit, and a few more to fill the
// last blocks.
func New(limit int) *Plan {
	n := 2 * vec.Cells(limit+1) * vec.Lanes
	p := &Plan{fft: fft.New(GridSize(n)), order: make([]int32, n)}
	for i := range p.order {
		p.order[i] = p.fft.Position(Harmonic(i/vec.Lanes, i%vec.Lanes))
	}
	return p
}

// Harmonic returns the ν in a lane of a block.
func Harmonic(block, lane int) int { return (block/2*vec.Lanes + lane) * (1 - block%2*2) }

// Blocks returns the number of blocks of harmonics. It is even.
func (p *Plan) Blocks() int { return len(p.order) / vec.Lanes }

// GridLen returns the length of the grid that samples are spread on.
func (p *Plan) GridLen() int { return p.fft.Len() + Width }

// Boost returns the factor by which harmonic ν of Finish must be multiplied.
func (p *Plan) Boost(nu int) float64 { return Boost(nu, p.fft.Len()) }

// Footprint returns what [vec.Spread] needs to put a sample, times gain, on the
// grid. The angle must be finite.
func (p *Plan) Footprint(angle float64, gain complex64) vec.Footprint {
	turns := angle / (2 * math.Pi)
	n := p.fft.Len()
	first, weights := Weights((turns - math.Floor(turns)) * float64(n))
	if first < 0 {
		first += n
	}
	return vec.Footprint{First: int32(first), Gain: gain, Weights: weights}
}

// Finish transforms a grid, which it leaves cleared for the next use. The
// harmonics of the grid's lane l go to dst[block·stride+l].
func (p *Plan) Finish(dst []vec.Cell, stride int, grid []vec.Cell) {
	grid = grid[:p.GridLen()]
	for k, wrapped := range grid[p.fft.Len():] {
		for l := range vec.Lanes {
			grid[k].Set(l, grid[k].At(l)+wrapped.At(l))
		}
	}
	p.fft.Forward(grid)
	vec.Transpose(dst, stride, grid, p.order)
	clear(grid)
}
