package main

// arcKernels work along eight concentric arcs. Package vec documents what each does, and the layout of its arguments.
func arcKernels() []kernel {
	return []kernel{
		{"locate", []string{"dst *Spot", "n int", "bearings *complex64", "step int", "view *View", "limits *[5]Reals"}, locate},
		{"lookup", []string{"dst *Cell", "n int", "spots *Spot", "sheet *SheetRow", "taps *SheetTaps"}, lookup},
		{"distances", []string{"dst *Reals", "n int", "bearings *complex64", "step int", "square *Wave"}, distances},
		{"merge", []string{
			"dst *Cell", "n int", "bearings *complex64", "step int", "square *Wave", "reference *Reals",
			"src *Cell", "at int", "pace int", "taps *Taps", "series *[2]sineSeries",
		}, merge},
	}
}

// Layout of vec.Wave, vec.Spot and vec.SheetTaps.
const (
	waveSize    = 3 * vectorSize
	spotSize    = 3 * vectorSize
	phaseBits   = 8
	rowTapBits  = 4 // log2 of the bytes of one phase
	colTapBits  = 6
	colTapsAt   = 1 << (phaseBits + rowTapBits)
	tapBits     = 5
	mergeTaps   = 8
	placeBits   = 32 // below the point of a place in the source of merge
	complexBits = 3
)

// wave sets dst to a vec.Wave at the bearing in direction. It overwrites spare.
func wave(m machine, dst vector, direction pair, spare vector, from address) {
	m.load(dst, from)
	for i, part := range []vector{direction.re, direction.im} {
		m.doLoaded(mulAdd, dst, part, from.base.at(from.offset+(1+i)*vectorSize), spare)
	}
}

func locate(m machine) {
	const dst, n, bearing, step, view, limits reg = 0, 1, 2, 3, 4, 5
	const x, y, d, t, u, zero, rowSize, phases vector = 2, 3, 4, 5, 6, 7, 8, 9
	const height, rowShift, lastRow, colScale, colShift, lastCol vector = 10, 11, 12, 13, 14, 15
	direction := pairs()[0]
	for i := range 6 {
		m.broadcast(height+vector(i), view.at(2*waveSize+i*floatSize))
	}
	m.do(exclusive, zero, zero, zero)
	m.load(rowSize, limits.at(0))
	m.load(phases, limits.at(vectorSize))
	// split leaves the whole part of a place in v, as a float, and stores the offset of its taps.
	split := func(v, last vector, tapBits, to int) {
		m.do(most, v, v, zero)
		m.do(least, v, v, last)
		m.load(t, limits.at(2*vectorSize))
		m.do(scaleAdd, v, phases, t)
		m.apply(truncate, v, v)
		m.shift(left, t, v, 32-phaseBits)
		m.shift(right, t, t, 32-phaseBits-tapBits)
		m.store(dst.at(to), t)
		m.shift(right, v, v, phaseBits)
		m.apply(intToFloat, v, v)
	}
	m.repeat(n, func() {
		broadcastComplex(m, direction, bearing.at(0))
		wave(m, x, direction, t, view.at(0))
		wave(m, y, direction, t, view.at(waveSize))
		m.move(d, height)
		m.do(mulAdd, d, x, x)
		m.do(mulAdd, d, y, y)
		m.apply(root, d, d)

		m.load(u, limits.at(3*vectorSize))
		m.do(mul, u, u, x)
		m.do(least, u, u, x)
		m.do(add, u, u, d)
		m.do(add, u, u, d)
		m.load(t, limits.at(4*vectorSize))
		m.do(most, u, u, t)
		m.do(divide, y, y, u)
		m.do(scaleAdd, y, colScale, colShift)
		m.do(add, d, d, rowShift)

		split(d, lastRow, rowTapBits, vectorSize)
		split(y, lastCol, colTapBits, 2*vectorSize)
		m.do(mulAdd, y, d, rowSize)
		m.apply(truncate, y, y)
		m.store(dst.at(0), y)
		m.advance(dst, spotSize)
		m.index(bearing, bearing, step, complexBits)
	})
}

func lookup(m machine) {
	const dst, n, spot, sheet, taps, corner, rowTaps, colTaps reg = 0, 1, 2, 3, 4, 5, 6, 7
	const weight, value, other, a, b vector = 8, 9, 10, 11, 12
	// weigh leaves in sum four complex numbers that add up to the value of a lane.
	weigh := func(sum vector, lane int) {
		for i, r := range []reg{corner, rowTaps, colTaps} {
			m.loadInt32(r, spot.at(i*vectorSize+4*lane))
		}
		m.index(corner, sheet, corner, complexBits)
		m.index(rowTaps, taps, rowTaps, 0)
		m.index(colTaps, taps, colTaps, 0)
		for row := range 4 {
			m.broadcast(weight, rowTaps.at(row*floatSize))
			o := mulAdd
			if row == 0 {
				o = mul
			}
			for i, part := range []vector{sum, other} {
				m.doLoaded(o, part, weight, corner.at(row*sheetRowSize+i*vectorSize), value)
			}
		}
		m.doLoaded(mul, sum, sum, colTaps.at(colTapsAt), value)
		m.doLoaded(mulAdd, sum, other, colTaps.at(colTapsAt+vectorSize), value)
	}
	m.repeat(n, func() {
		for lane := range 4 {
			weigh(a, lane)
			weigh(b, lane+4)
			m.halves(vector(lane), a, b, 0)
			m.halves(value, a, b, 1)
			m.do(add, vector(lane), vector(lane), value)
		}
		for i, sum := range []vector{a, b} {
			first := vector(2 * i)
			m.do(zipLow, sum, first, first+1)
			m.do(zipHigh, value, first, first+1)
			m.do(add, sum, sum, value)
		}
		m.do(joinLow, 0, a, b)
		m.do(joinHigh, 1, a, b)
		storeCell(m, dst.at(0), pair{0, 1})
		m.advance(dst, cellSize)
		m.advance(spot, spotSize)
	})
}

// distance sets dst to the root of a vec.Wave at a bearing. It overwrites direction and spare.
func distance(m machine, dst vector, direction pair, spare vector, bearing, square reg) {
	broadcastComplex(m, direction, bearing.at(0))
	wave(m, dst, direction, spare, square.at(0))
	m.do(exclusive, spare, spare, spare)
	m.do(most, dst, dst, spare)
	m.apply(root, dst, dst)
}

func distances(m machine) {
	const dst, n, bearing, step, square reg = 0, 1, 2, 3, 4
	const d, spare vector = 2, 3
	m.repeat(n, func() {
		distance(m, d, pairs()[0], spare, bearing, square)
		m.store(dst.at(0), d)
		m.advance(dst, vectorSize)
		m.index(bearing, bearing, step, complexBits)
	})
}

func merge(m machine) {
	const dst, n, bearing, step, square, reference, src, at, pace, taps, series reg = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
	const cell, weights reg = 11, 12
	const x, weight vector = 0, 1
	p := pairs()
	direction, spare, turn, value, even, odd := p[1], p[2], p[3], p[4], p[5], p[6]
	m.repeat(n, func() {
		distance(m, x, direction, spare.re, bearing, square)
		m.load(spare.re, reference.at(0))
		m.do(sub, x, spare.re, x)
		fraction(m, x, spare, series.at(0))
		phasor(m, turn, x, spare, series.at(0))

		m.field(cell, at, placeBits, 31)
		m.index(cell, src, cell, cellShift)
		m.field(weights, at, placeBits-phaseBits, phaseBits)
		m.index(weights, taps, weights, tapBits)
		for k := range mergeTaps {
			m.broadcast(weight, weights.at(k*floatSize))
			o := mulAdd
			if k < 2 {
				o = mul
			}
			sum := [2]pair{even, odd}[k%2]
			m.doLoaded(o, sum.re, weight, cell.at(k*cellSize), value.re)
			m.doLoaded(o, sum.im, weight, cell.at(k*cellSize+vectorSize), value.im)
		}
		both(m, add, even, even, odd)
		loadCell(m, value, dst.at(0))
		addProduct(m, value, even, turn)
		storeCell(m, dst.at(0), value)
		m.advance(dst, cellSize)
		m.advance(reference, vectorSize)
		m.index(bearing, bearing, step, complexBits)
		m.index(at, at, pace, 0)
	})
}
