package main

import "fmt"

// The parameters of a radix kernel, then the pointers to its legs.
const (
	fftX reg = iota
	fftBlocks
	fftM
	fftTwiddles
	fftRoots
	fftCount
	fftTwiddle
	fftLeg
)

// Offsets in vec's rootConstants.
const (
	cosThird = floatSize * iota
	sinThird
	cosFifth
	cosTwoFifths
	sinFifth
	sinTwoFifths
)

// butterfly transforms the cells at legs. It hands each output to put, with two
// pairs that are free until put returns.
type butterfly func(m machine, legs []address, put func(k int, v, spare1, spare2 pair))

func butterflyKernels() []kernel {
	kernels := []kernel{{"leaf4", []string{"x *Cell", "blocks int"}, leaf4}}
	for i, b := range []butterfly{radix2, radix3, radix4, radix5} {
		kernels = append(kernels, kernel{
			fmt.Sprintf("radix%d", i+2),
			[]string{"x *Cell", "blocks int", "m int", "twiddles *complex64", "roots *[6]float32"},
			func(m machine) { pass(m, i+2, b) },
		})
	}
	return kernels
}

func pass(m machine, radix int, b butterfly) {
	legs := make([]address, radix)
	for k := range legs {
		legs[k] = (fftLeg + reg(k)).at(0)
	}
	m.repeat(fftBlocks, func() {
		m.copyReg(fftLeg, fftX)
		for k := 1; k < radix; k++ {
			m.index(legs[k].base, legs[k-1].base, fftM, cellShift)
		}
		m.copyReg(fftCount, fftM)
		m.copyReg(fftTwiddle, fftTwiddles)
		m.repeat(fftCount, func() {
			b(m, legs, func(k int, v, twiddle, product pair) {
				if k > 0 {
					broadcastComplex(m, twiddle, fftTwiddle.at(2*floatSize*(k-1)))
					multiply(m, product, v, twiddle)
					v = product
				}
				storeCell(m, legs[k], v)
			})
			for _, leg := range legs {
				m.advance(leg.base, cellSize)
			}
			m.advance(fftTwiddle, 2*floatSize*(radix-1))
		})
		m.copyReg(fftX, legs[radix-1].base) // the last leg ends where the next block starts
	})
}

// leaf4 is the last pass: neighbouring cells, and no twiddles.
func leaf4(m machine) {
	legs := []address{fftX.at(0), fftX.at(cellSize), fftX.at(2 * cellSize), fftX.at(3 * cellSize)}
	m.repeat(fftBlocks, func() {
		radix4(m, legs, func(k int, v, _, _ pair) { storeCell(m, legs[k], v) })
		m.advance(fftX, 4*cellSize)
	})
}

// sumAndDifference loads two cells, through spare.
func sumAndDifference(m machine, sum, difference pair, a, b address, spare pair) {
	loadCell(m, difference, a)
	loadCell(m, spare, b)
	both(m, add, sum, difference, spare)
	both(m, sub, difference, difference, spare)
}

// cross sets dst to even - j·odd, and even to even + j·odd.
func cross(m machine, dst, even, odd pair) {
	m.do(add, dst.re, even.re, odd.im)
	m.do(sub, dst.im, even.im, odd.re)
	m.do(sub, even.re, even.re, odd.im)
	m.do(add, even.im, even.im, odd.re)
}

func radix2(m machine, legs []address, put func(int, pair, pair, pair)) {
	p := pairs()
	sumAndDifference(m, p[0], p[1], legs[0], legs[1], p[2])
	put(0, p[0], p[2], p[3])
	put(1, p[1], p[2], p[3])
}

func radix3(m machine, legs []address, put func(int, pair, pair, pair)) {
	p := pairs()
	x, sum, odd, out, roots := p[0], p[1], p[2], p[3], p[4]
	loadCell(m, x, legs[0])
	sumAndDifference(m, sum, odd, legs[1], legs[2], out)
	both(m, add, out, x, sum)
	put(0, out, p[5], p[6])
	m.broadcast(roots.re, fftRoots.at(cosThird))
	m.broadcast(roots.im, fftRoots.at(sinThird))
	both(m, mulAdd, x, sum, twice(roots.re))
	both(m, mul, odd, odd, twice(roots.im))
	cross(m, out, x, odd)
	put(1, out, p[5], p[6])
	put(2, x, p[5], p[6])
}

func radix4(m machine, legs []address, put func(int, pair, pair, pair)) {
	p := pairs()
	sum0, even, sum1, odd, out := p[0], p[1], p[2], p[3], p[4]
	sumAndDifference(m, sum0, even, legs[0], legs[2], out)
	sumAndDifference(m, sum1, odd, legs[1], legs[3], out)
	both(m, add, out, sum0, sum1)
	put(0, out, p[5], p[6])
	both(m, sub, out, sum0, sum1)
	put(2, out, p[5], p[6])
	cross(m, out, even, odd)
	put(1, out, p[5], p[6])
	put(3, even, p[5], p[6])
}

func radix5(m machine, legs []address, put func(int, pair, pair, pair)) {
	p := pairs()
	x, sum1, diff1, sum2, diff2, even, odd, roots := p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7]
	loadCell(m, x, legs[0])
	sumAndDifference(m, sum1, diff1, legs[1], legs[4], even)
	sumAndDifference(m, sum2, diff2, legs[2], legs[3], even)
	both(m, add, even, sum1, sum2)
	both(m, add, even, even, x)
	put(0, even, odd, roots)

	// Outputs 1 and 4 are built in even and odd; 2 and 3 in x and diff1.
	m.broadcast(roots.re, fftRoots.at(cosFifth))
	m.broadcast(roots.im, fftRoots.at(cosTwoFifths))
	m.move(even.re, x.re)
	m.move(even.im, x.im)
	both(m, mulAdd, even, sum1, twice(roots.re))
	both(m, mulAdd, even, sum2, twice(roots.im))
	both(m, mulAdd, x, sum1, twice(roots.im))
	both(m, mulAdd, x, sum2, twice(roots.re))
	m.broadcast(roots.re, fftRoots.at(sinFifth))
	m.broadcast(roots.im, fftRoots.at(sinTwoFifths))
	both(m, mul, odd, diff1, twice(roots.re))
	both(m, mulAdd, odd, diff2, twice(roots.im))
	both(m, mul, diff1, diff1, twice(roots.im))
	both(m, mulSub, diff1, diff2, twice(roots.re))

	cross(m, sum1, even, odd)
	put(1, sum1, sum2, roots)
	put(4, even, sum2, roots)
	cross(m, sum1, x, diff1)
	put(2, sum1, sum2, roots)
	put(3, x, sum2, roots)
}
