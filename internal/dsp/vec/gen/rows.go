package main

// rowKernels are the kernels other than butterflies. Package vec documents what
// each does, and the layout of Footprint, Span and Stamp.
func rowKernels() []kernel {
	productParams := []string{"dst *Cell", "a *Cell", "b *Cell", "step int", "n int"}
	return []kernel{
		{"unpack", []string{"dst *Cell", "iq *int16", "offsets *int32", "weights *Reals", "n int"}, unpack},
		{"spread", []string{"grid *Cell", "src *Cell", "footprints *Footprint", "n int"}, spread},
		{"transpose", []string{"dst *Cell", "stride int", "src *Cell", "order *int32", "groups int"}, transpose},
		{"interleave", []string{"dst *complex64", "stride int", "src *Cell", "order *int32", "groups int"}, interleave},
		{"band", []string{"dst *Cell", "src *Cell", "order *int32", "spans *Span", "coefficients *Cell", "n int"}, func(m machine) {
			band(m, false)
		}},
		{"packedBand", []string{"dst *Cell", "src *Cell", "order *int32", "spans *PackedSpan", "coefficients *Packed", "n int"}, func(m machine) {
			band(m, true)
		}},
		{"scatter", []string{
			"grid *Cell", "src *Cell", "order *int32", "stamps *Stamp", "patterns *Cell", "width int", "weights *Reals", "n int",
		}, scatter},
		{"horner", []string{"dst *Cell", "z *Cell", "groups int", "last *complex64", "terms int"}, horner},
		{"total", []string{"sums *Totals", "iq *int16", "n int"}, total},
		{"multiply", []string{"iq *int16", "groups int", "constants *[5]float32"}, multiplyWords},
		{"subtract", []string{"dst *int16", "src *int16", "groups int"}, subtract},
		{"mulAdd", productParams, products(mulSub, mulAdd)},
		{"correlate", productParams, products(mulAdd, mulSub)},
		{"power", []string{"dst *float32", "src *complex64", "groups int"}, power},
		{"sumLog", []string{"sums *[2]Reals", "p *float32", "groups int", "constants *[8]float32"}, sumLog},
	}
}

// gather points dst at the cell of src that entry i of order names.
func gather(m machine, dst, src, order reg, i int) {
	m.loadInt32(dst, order.at(4*i))
	m.index(dst, src, dst, cellShift)
}

func unpack(m machine) {
	const dst, iq, offsets, weights, n, chirp reg = 0, 1, 2, 3, 4, 5
	v, w := pairs()[0], vector(2)
	m.load(w, weights.at(0))
	m.repeat(n, func() {
		m.loadInt32(chirp, offsets.at(0))
		m.index(chirp, iq, chirp, 1)
		m.prefetch(chirp.at(cellSize)) // callers go on along the chirp
		loadPairs(m, v, chirp.at(0))
		for _, part := range []vector{v.re, v.im} {
			m.apply(intToFloat, part, part)
			m.do(mul, part, part, w)
		}
		storeCell(m, dst.at(0), v)
		m.advance(dst, cellSize)
		m.advance(offsets, 4)
	})
}

// loadPairs loads eight I, Q pairs as integers.
func loadPairs(m machine, dst pair, from address) {
	m.load(dst.im, from) // each lane holds Q above I
	m.shift(left, dst.re, dst.im, 16)
	m.shift(rightSigned, dst.re, dst.re, 16)
	m.shift(rightSigned, dst.im, dst.im, 16)
}

func total(m machine) {
	const sums, iq, n reg = 0, 1, 2
	v, sum := pairs()[0], pairs()[1]
	m.repeat(n, func() {
		m.prefetch(iq.at(ahead))
		loadPairs(m, v, iq.at(0))
		loadCell(m, sum, sums.at(0))
		both(m, addInts, sum, sum, v)
		storeCell(m, sums.at(0), sum)
		m.advance(sums, cellSize)
		m.advance(iq, vectorSize)
	})
}

func multiplyWords(m machine) {
	const iq, groups, constants reg = 0, 1, 2
	const lowest, highest, rounder vector = 6, 7, 8
	v, product, factor := pairs()[0], pairs()[1], pairs()[2]
	for i, c := range []vector{factor.re, factor.im, lowest, highest, rounder} {
		m.broadcast(c, constants.at(i*floatSize))
	}
	m.repeat(groups, func() {
		m.prefetch(iq.at(ahead))
		loadPairs(m, v, iq.at(0))
		m.apply(intToFloat, v.re, v.re)
		m.apply(intToFloat, v.im, v.im)
		multiply(m, product, v, factor)
		both(m, most, product, product, twice(lowest))
		both(m, least, product, product, twice(highest))
		both(m, add, product, product, twice(rounder)) // which leaves the whole number in the low bits
		m.shift(left, product.re, product.re, 16)
		m.shift(right, product.re, product.re, 16)
		m.shift(left, product.im, product.im, 16)
		m.do(exclusive, product.re, product.re, product.im)
		m.store(iq.at(0), product.re)
		m.advance(iq, vectorSize)
	})
}

func subtract(m machine) {
	const dst, src, groups reg = 0, 1, 2
	m.repeat(groups, func() {
		m.load(0, dst.at(0))
		m.load(1, src.at(0))
		m.do(subWords, 0, 0, 1)
		m.store(dst.at(0), 0)
		m.advance(dst, vectorSize)
		m.advance(src, vectorSize)
	})
}

func spread(m machine) {
	const grid, src, footprint, n, first reg = 0, 1, 2, 3, 4
	const width, gainAt, weightsAt = 6, 4, 12
	p := pairs()
	in, gain, v, sum, weight := p[0], p[1], p[2], p[3], p[4].re
	m.repeat(n, func() {
		gather(m, first, grid, footprint, 0)
		loadCell(m, in, src.at(0))
		broadcastComplex(m, gain, footprint.at(gainAt))
		multiply(m, v, in, gain)
		for k := range width {
			m.broadcast(weight, footprint.at(weightsAt+k*floatSize))
			loadCell(m, sum, first.at(k*cellSize))
			both(m, mulAdd, sum, v, twice(weight))
			storeCell(m, first.at(k*cellSize), sum)
		}
		m.advance(src, cellSize)
		m.advance(footprint, weightsAt+width*floatSize)
	})
}

// transpose4 transposes each half of the four vectors from v on. It overwrites
// the four after them.
func transpose4(m machine, v vector) {
	t := v + 4
	m.do(zipLow, t, v, v+1)
	m.do(zipHigh, t+1, v, v+1)
	m.do(zipLow, t+2, v+2, v+3)
	m.do(zipHigh, t+3, v+2, v+3)
	m.do(joinLow, v, t, t+2)
	m.do(joinHigh, v+1, t, t+2)
	m.do(joinLow, v+2, t+1, t+3)
	m.do(joinHigh, v+3, t+1, t+3)
}

func transpose(m machine) {
	const dst, stride, src, order, groups, cell reg = 0, 1, 2, 3, 4, 5
	m.repeat(groups, func() {
		// Stores that miss the cache wait in line, so the cells of two groups on are asked for now.
		m.index(cell, dst, stride, cellShift+1)
		for l := range 8 {
			m.prefetch(cell.at(l * cellSize))
		}
		for i := range 8 {
			gather(m, cell+reg(i), src, order, i)
		}
		for half := range 2 {
			for part := range 2 {
				v, offset := vector(8*part), part*vectorSize+half*halfSize
				for i := range 4 {
					m.loadHalves(v+vector(i), (cell + reg(i)).at(offset), (cell + reg(i) + 4).at(offset))
				}
				transpose4(m, v)
			}
			for l := range 4 {
				storeCell(m, dst.at((4*half+l)*cellSize), pair{vector(l), vector(8 + l)})
			}
		}
		m.index(cell, dst, stride, cellShift)
		m.copyReg(dst, cell)
		m.advance(order, 8*4)
	})
}

func interleave(m machine) {
	const dst, stride, src, order, groups, row, cell reg = 0, 1, 2, 3, 4, 5, 6
	m.repeat(groups, func() {
		for i := range 4 {
			gather(m, cell+reg(i), src, order, i)
		}
		m.copyReg(row, dst)
		for half := range 2 {
			// Transposed, these give re0 im0 re1 im1 re2 im2 re3 im3 for each lane.
			for i := range 4 {
				from, offset := cell+reg(i/2), i%2*vectorSize+half*halfSize
				m.loadHalves(vector(i), from.at(offset), (from + 2).at(offset))
			}
			transpose4(m, 0)
			for l := range vector(4) {
				m.prefetch(row.at(4 * cellSize))
				m.store(row.at(0), l)
				m.index(row, row, stride, 3)
			}
		}
		m.advance(dst, vectorSize)
		m.advance(order, 4*4)
	})
}

func band(m machine, packed bool) {
	const dst, src, order, span, coefficient, n, entry, count, cell reg = 0, 1, 2, 3, 4, 5, 6, 7, 8
	p := pairs()
	// Four sums keep the multiply-adds from waiting for each other.
	byReal, byImag, x, c := p[0], p[1], p[2], p[3]
	m.repeat(n, func() {
		m.loadInt32(entry, span.at(0))
		m.loadInt32(count, span.at(4))
		m.index(entry, order, entry, 2)
		both(m, exclusive, byReal, byReal, byReal)
		both(m, exclusive, byImag, byImag, byImag)
		m.repeat(count, func() {
			gather(m, cell, src, entry, 0)
			loadCell(m, x, cell.at(0))
			if packed {
				m.prefetch(coefficient.at(ahead))
				m.load(c.im, coefficient.at(0))
				m.shift(left, c.re, c.im, 16)
				m.apply(intToFloat, c.re, c.re)
				m.apply(intToFloat, c.im, c.im)
				m.advance(coefficient, vectorSize)
			} else {
				loadCell(m, c, coefficient.at(0))
				m.advance(coefficient, cellSize)
			}
			both(m, mulAdd, byReal, x, twice(c.re))
			both(m, mulAdd, byImag, x, twice(c.im))
			m.advance(entry, 4)
		})
		m.do(sub, byReal.re, byReal.re, byImag.im)
		m.do(add, byReal.im, byReal.im, byImag.re)
		m.advance(span, 8)
		if packed {
			m.broadcast(c.re, span.at(0))
			both(m, mul, byReal, byReal, twice(c.re))
			m.advance(span, floatSize)
		}
		storeCell(m, dst.at(0), byReal)
		m.advance(dst, cellSize)
	})
}

func scatter(m machine) {
	const grid, src, order, stamp, patterns, width, weights, n reg = 0, 1, 2, 3, 4, 5, 6, 7
	const entry, pattern, count, cell reg = 8, 9, 10, 11
	const patternAt, gainAt, stampSize = 4, 8, 16
	p := pairs()
	in, gain, v, sum, x, w := p[0], p[1], p[2], p[3], p[4], p[5].re
	m.load(w, weights.at(0))
	m.repeat(n, func() {
		m.loadInt32(entry, stamp.at(0))
		m.index(entry, order, entry, 2)
		m.loadInt32(pattern, stamp.at(patternAt))
		m.index(pattern, patterns, pattern, cellShift)
		loadCell(m, in, src.at(0))
		broadcastComplex(m, gain, stamp.at(gainAt))
		multiply(m, v, in, gain)
		both(m, mul, v, v, twice(w))
		m.copyReg(count, width)
		m.repeat(count, func() {
			gather(m, cell, grid, entry, 0)
			loadCell(m, x, pattern.at(0))
			loadCell(m, sum, cell.at(0))
			addProduct(m, sum, x, v)
			storeCell(m, cell.at(0), sum)
			m.advance(entry, 4)
			m.advance(pattern, cellSize)
		})
		m.advance(src, cellSize)
		m.advance(stamp, stampSize)
	})
}

func horner(m machine) {
	const dst, z, groups, last, terms, count, term reg = 0, 1, 2, 3, 4, 5, 6
	p := pairs()
	sums, c, at, next := p[:4], p[4], p[5], p[6]
	m.repeat(groups, func() {
		for _, sum := range sums {
			both(m, exclusive, sum, sum, sum)
		}
		m.copyReg(count, terms)
		m.copyReg(term, last)
		m.repeat(count, func() {
			broadcastComplex(m, c, term.at(0))
			for i, sum := range sums {
				loadCell(m, at, z.at(i*cellSize))
				m.move(next.re, c.re)
				m.move(next.im, c.im)
				addProduct(m, next, sum, at)
				m.move(sum.re, next.re)
				m.move(sum.im, next.im)
			}
			m.advance(term, -2*floatSize)
		})
		for i, sum := range sums {
			storeCell(m, dst.at(i*cellSize), sum)
		}
		m.advance(dst, len(sums)*cellSize)
		m.advance(z, len(sums)*cellSize)
	})
}

// products adds a·b or a·conj(b), by what it does with the imaginary part of b in each part of the sum.
func products(inReal, inImag op) func(m machine) {
	return func(m machine) {
		const dst, a, b, step, n reg = 0, 1, 2, 3, 4
		p := pairs()
		sum, x, y := p[0], p[1], p[2]
		m.repeat(n, func() {
			loadCell(m, sum, dst.at(0))
			loadCell(m, x, a.at(0))
			loadCell(m, y, b.at(0))
			both(m, mulAdd, sum, x, twice(y.re))
			m.do(inReal, sum.re, x.im, y.im)
			m.do(inImag, sum.im, x.re, y.im)
			storeCell(m, dst.at(0), sum)
			m.advance(dst, cellSize)
			m.advance(a, cellSize)
			m.index(b, b, step, 0)
		})
	}
}

func power(m machine) {
	const dst, src, groups reg = 0, 1, 2
	m.repeat(groups, func() {
		m.prefetch(src.at(ahead))
		for i := range 2 {
			m.loadHalves(vector(i), src.at(i*halfSize), src.at(vectorSize+i*halfSize))
			m.do(mul, vector(i), vector(i), vector(i))
		}
		m.do(addPairs, 0, 0, 1)
		m.store(dst.at(0), 0)
		m.advance(dst, vectorSize)
		m.advance(src, 2*vectorSize)
	})
}

func sumLog(m machine) {
	const sums, values, groups, constants reg = 0, 1, 2, 3
	const p, fraction, exponent, log, total, totalLog, constant vector = 0, 1, 2, 3, 4, 5, 8
	const mantissaBits = 23
	totals := pair{total, totalLog}
	for i := range 8 {
		m.broadcast(constant+vector(i), constants.at(i*floatSize))
	}
	both(m, exclusive, totals, totals, totals)
	m.repeat(groups, func() {
		m.load(p, values.at(0))
		m.shift(right, exponent, p, mantissaBits)
		m.apply(intToFloat, exponent, exponent)
		m.shift(left, fraction, p, 32-mantissaBits)
		m.shift(right, fraction, fraction, 32-mantissaBits)
		m.apply(intToFloat, fraction, fraction)
		m.do(mul, fraction, fraction, constant)
		m.move(log, constant+1)
		for c := constant + 2; c < constant+8; c++ {
			m.do(scaleAdd, log, fraction, c)
		}
		m.do(add, log, log, exponent)
		m.do(add, total, total, p)
		m.do(mulAdd, totalLog, p, log)
		m.advance(values, vectorSize)
	})
	storeCell(m, sums.at(0), totals)
}
