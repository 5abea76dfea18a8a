package main

// beamKernels form the beams of a short array. Package vec documents what each does, and the layout of its arguments.
func beamKernels() []kernel {
	return []kernel{
		{"steer", []string{
			"dst *Tone", "elements *Element", "n int", "fan *Fan", "weights *float32", "stride int", "basis *Reals", "terms int",
			"series *[2]sineSeries",
		}, steer},
		{"beamform", []string{"dst *[Lanes]Cell", "src *Cell", "tones *Tone", "n int"}, beamform},
		{"zip", []string{"dst *complex64", "src *Cell", "order *int32", "n int"}, zip},
		{"refocus", []string{"dst *complex64", "src *complex64", "groups int", "lenses *Lens", "n int", "signs *Reals"}, refocus},
	}
}

// Layout of vec.Tone, vec.SheetRow and vec.sineSeries.
const (
	toneSize     = 2*cellSize + vectorSize
	sheetRowSize = 88 * 2 * floatSize
	seriesTerms  = 4
	seriesSize   = (2*seriesTerms + 1) * vectorSize
	rounderAt    = 2 * seriesTerms * vectorSize
)

// phasor sets dst to the cosine and sine of x by a sineSeries. It overwrites spare.
func phasor(m machine, dst pair, x vector, spare pair, series address) {
	square, term := spare.re, spare.im
	m.do(mul, square, x, x)
	for part, sum := range []vector{dst.re, dst.im} {
		at := series.offset + part*seriesTerms*vectorSize
		m.load(sum, series.base.at(at))
		for i := 1; i < seriesTerms; i++ {
			m.doLoaded(scaleAdd, sum, square, series.base.at(at+i*vectorSize), term)
		}
	}
	m.do(mul, dst.im, dst.im, x)
}

// fraction takes the nearest whole number from x. It overwrites spare.
func fraction(m machine, x vector, spare pair, series address) {
	m.load(spare.re, series.base.at(series.offset+rounderAt))
	m.do(add, spare.im, x, spare.re)
	m.do(sub, spare.im, spare.im, spare.re)
	m.do(sub, x, x, spare.im)
}

func steer(m machine) {
	const dst, element, n, fan, weights, stride, basis, terms, series reg = 0, 1, 2, 3, 4, 5, 6, 7, 8
	const count, weightAt, basisAt reg = 9, 10, 11
	const startAt, stepAt, gainAt, elementSize = cellSize, cellSize + floatSize, 2 * floatSize, 4 * floatSize
	const path, x, weight vector = 0, 1, 2
	p := pairs()
	direction, spare, gain, turn, now, next := p[2], p[3], p[4], p[5], p[6], p[7]
	loadCell(m, direction, fan.at(0))
	m.repeat(n, func() {
		m.do(exclusive, weight, weight, weight)
		m.copyReg(count, terms)
		m.copyReg(weightAt, weights)
		m.copyReg(basisAt, basis)
		m.repeat(count, func() {
			m.broadcast(spare.re, weightAt.at(0))
			m.load(spare.im, basisAt.at(0))
			m.do(mulAdd, weight, spare.re, spare.im)
			m.index(weightAt, weightAt, stride, 2)
			m.advance(basisAt, vectorSize)
		})
		broadcastComplex(m, gain, element.at(gainAt))
		both(m, mul, gain, gain, twice(weight))

		broadcastComplex(m, spare, element.at(0))
		m.do(mul, path, spare.re, direction.re)
		m.do(mulAdd, path, spare.im, direction.im)
		m.broadcast(x, fan.at(startAt))
		m.do(mul, x, x, path)
		fraction(m, x, spare, series.at(0))
		phasor(m, turn, x, spare, series.at(0))
		multiply(m, now, turn, gain)

		m.broadcast(x, fan.at(stepAt))
		m.do(mul, x, x, path)
		phasor(m, turn, x, spare, series.at(seriesSize))
		multiply(m, next, now, turn)
		m.do(add, x, turn.re, turn.re)
		storeCell(m, dst.at(0), now)
		storeCell(m, dst.at(cellSize), next)
		m.store(dst.at(2*cellSize), x)
		m.advance(dst, toneSize)
		m.advance(element, elementSize)
		m.advance(weights, floatSize)
	})
}

func beamform(m machine) {
	const dst, src, tones, n, cell, tone, count reg = 0, 1, 2, 3, 4, 5, 6
	const twiceCos vector = 14
	p := pairs()
	sums, states, sample := p[:4], p[4:6], p[6]
	for half := range 2 {
		for _, sum := range sums {
			both(m, exclusive, sum, sum, sum)
		}
		m.copyReg(cell, src)
		m.copyReg(tone, tones)
		m.copyReg(count, n)
		m.repeat(count, func() {
			loadCell(m, states[0], tone.at(0))
			loadCell(m, states[1], tone.at(cellSize))
			m.load(twiceCos, tone.at(2*cellSize))
			// A fused step cannot negate its addend, so the states hold p0, p1, -p2, -p3, and then p4 and p5.
			for i, sum := range sums {
				state, other := states[i%2], states[1-i%2]
				m.broadcast(sample.re, cell.at(half*halfSize+i*floatSize))
				m.broadcast(sample.im, cell.at(vectorSize+half*halfSize+i*floatSize))
				plus, minus := mulAdd, mulSub
				if i >= 2 {
					plus, minus = minus, plus
				}
				both(m, plus, sum, state, twice(sample.re))
				m.do(minus, sum.re, state.im, sample.im)
				m.do(plus, sum.im, state.re, sample.im)
				both(m, [2]op{mulSub, mulAdd}[i%2], state, other, twice(twiceCos))
			}
			storeCell(m, tone.at(0), states[0])
			storeCell(m, tone.at(cellSize), states[1])
			m.advance(cell, cellSize)
			m.advance(tone, toneSize)
		})
		for i, sum := range sums {
			storeCell(m, dst.at((4*half+i)*cellSize), sum)
		}
	}
}

func zip(m machine) {
	const dst, src, order, n, cell reg = 0, 1, 2, 3, 4
	p := pairs()
	in, zipped, out := p[0], p[1], p[2]
	m.repeat(n, func() {
		gather(m, cell, src, order, 0)
		loadCell(m, in, cell.at(0))
		m.do(zipLow, zipped.re, in.re, in.im)
		m.do(zipHigh, zipped.im, in.re, in.im)
		m.halves(out.re, zipped.re, zipped.im, 0)
		m.halves(out.im, zipped.re, zipped.im, 1)
		storeCell(m, dst.at(0), out)
		m.advance(dst, sheetRowSize)
		m.advance(order, 4)
	})
}

func refocus(m machine) {
	const dst, src, groups, lens, n, signs, to, from, count reg = 0, 1, 2, 3, 4, 5, 6, 7, 8
	const sign, keep, bend, here, before, after vector = 0, 1, 2, 3, 4, 5
	m.load(sign, signs.at(0))
	m.repeat(n, func() {
		m.broadcast(keep, lens.at(0))
		m.broadcast(bend, lens.at(floatSize))
		m.do(mul, bend, bend, sign)
		m.copyReg(to, dst)
		m.copyReg(from, src)
		m.copyReg(count, groups)
		m.repeat(count, func() {
			for _, at := range []int{0, vectorSize} {
				m.load(here, from.at(at))
				m.load(before, from.at(at-2*floatSize))
				m.load(after, from.at(at+2*floatSize))
				m.do(sub, before, before, here)
				m.do(sub, after, after, here)
				m.do(add, before, before, after)
				m.apply(swapPairs, before, before)
				m.do(mul, here, here, keep)
				m.do(mulAdd, here, before, bend)
				m.store(to.at(at), here)
			}
			m.advance(to, cellSize)
			m.advance(from, cellSize)
		})
		m.advance(dst, sheetRowSize)
		m.advance(src, sheetRowSize)
		m.advance(lens, 2*floatSize)
	})
}
