package fft

import (
	"fmt"
	"math"
	"math/cmplx"

	"rosar/internal/dsp/vec"
)

// cachedCells is the longest block that is taken to fit the first-level cache.
const cachedCells = 400

// Plan is a transform of one length. It is safe for concurrent use.
type Plan struct {
	n      int
	passes []pass
}

type pass struct {
	radix, m int
	twiddles []complex64
}

// Size returns the shortest length of at least n that is a multiple of eight
// and has no prime factor above five.
func Size(n int) int {
	for n = max(1, vec.Cells(n)) * vec.Lanes; radices(n) == nil; n += vec.Lanes {
	}
	return n
}

// radices factors n, with the fours last, or returns nil.
func radices(n int) []int {
	fours := 0
	for ; n > 1 && n%4 == 0; n /= 4 {
		fours++
	}
	var list []int
	for _, radix := range []int{5, 3, 2} {
		for ; n > 1 && n%radix == 0; n /= radix {
			list = append(list, radix)
		}
	}
	if n != 1 {
		return nil
	}
	for range fours {
		list = append(list, 4)
	}
	return list
}

// New returns a plan for length n. It panics if n is below 2 or has a prime
// factor above five; see [Size].
func New(n int) *Plan {
	list := radices(n)
	if list == nil {
		panic(fmt.Sprintf("fft: unsupported length %d", n))
	}
	p := &Plan{n: n}
	for _, radix := range list {
		m := n / radix
		twiddles := make([]complex64, 0, m*(radix-1))
		for j := range m {
			for k := 1; k < radix; k++ {
				twiddles = append(twiddles, complex64(cmplx.Rect(1, -2*math.Pi*float64(j*k)/float64(n))))
			}
		}
		p.passes = append(p.passes, pass{radix, m, twiddles})
		n = m
	}
	return p
}

// Len returns the length of the transform.
func (p *Plan) Len() int { return p.n }

// Position returns where Forward leaves frequency k, which is taken modulo Len.
func (p *Plan) Position(k int) int32 {
	k = (k%p.n + p.n) % p.n
	position := 0
	for _, pass := range p.passes {
		position += k % pass.radix * pass.m
		k /= pass.radix
	}
	return int32(position)
}

// Order returns the positions of the frequencies first, first+step, and so on.
func (p *Plan) Order(first, step, count int) []int32 {
	order := make([]int32, count)
	for i := range order {
		order[i] = p.Position(first + i*step)
	}
	return order
}

// Forward replaces x[:Len] by X(k) = Σ x[i]·exp(-2πj·i·k/Len), unnormalised,
// with X(k) at Position(k).
func (p *Plan) Forward(x []vec.Cell) { forward(x[:p.n], p.passes) }

// ForwardEach does [Plan.Forward] to each Len cells of x, with fewer calls. It suits short transforms.
func (p *Plan) ForwardEach(x []vec.Cell) {
	for _, pass := range p.passes {
		vec.Butterflies(x[:len(x)/p.n*p.n], pass.radix, pass.m, pass.twiddles)
	}
}

func forward(x []vec.Cell, passes []pass) {
	for i, pass := range passes {
		vec.Butterflies(x, pass.radix, pass.m, pass.twiddles)
		if len(x) > cachedCells {
			// Finish each part while it is in the cache.
			for k := range pass.radix {
				forward(x[k*pass.m:(k+1)*pass.m], passes[i+1:])
			}
			return
		}
	}
}
