package vec

import "math"

// Bearings is a run of directions: the unit vectors Table[0], Table[Step] and so on.
// The kernels in this file visit them on eight concentric arcs, one for each lane.
type Bearings struct {
	Table []complex64
	Step  int
}

// Wave is a function of the bearing φ for each lane: Mean + Cos·cos φ + Sin·sin φ.
type Wave struct{ Mean, Cos, Sin Reals }

func (w *Wave) at(lane int, bearing complex64) float32 {
	return w.Mean[lane] + w.Cos[lane]*real(bearing) + w.Sin[lane]*imag(bearing)
}

// Phases is the number of places between two samples that a table of taps holds weights for.
const Phases = 256

// Taps holds the weights of eight samples for the place that is p/Phases past the fourth.
type Taps [Phases][8]float32

// SheetTaps holds the weights for [Lookup].
type SheetTaps struct {
	Rows [Phases][4]float32    // for the place that is p/Phases past the second
	Cols [Phases][8][2]float32 // as in Taps, each twice
}

// View places the arcs on a sheet whose rows are distances from a point, and whose columns are directions from there.
// With d = √(X² + Y² + SquaredHeight), the first tap's row is d + RowShift, and its column is ColScale·Y/(2d + X) + ColShift.
// That quotient is very nearly a third of the angle (Snell's formula), and is sent off the sheet behind the point.
// Both places are kept between 0 and the last, which must leave room on the sheet for all taps.
type View struct {
	X, Y                        Wave
	SquaredHeight               float32
	RowShift, LastRow           float32
	ColScale, ColShift, LastCol float32
}

// Spot is a place on a sheet for each lane: the index of its first value, and the offsets of its two sets of taps in bytes.
type Spot [3][Lanes]int32

const (
	// behind multiplies a negative X in the divisor of a [View], which then reaches zero 104° from the X axis.
	behind       = 8
	leastDivisor = 1e-9
)

var locateConstants = [5]Reals{All(float32(len(SheetRow{}))), All(Phases), All(0.5), All(behind), All(leastDivisor)}

// Lookup sets dst[i] to the sheet's values at bearing i of each arc. It overwrites as many spots.
func Lookup(dst []Cell, spots []Spot, bearings Bearings, view *View, sheet []SheetRow, taps *SheetTaps) {
	n := len(dst)
	if n == 0 {
		return
	}
	_, _ = spots[n-1], bearings.Table[(n-1)*bearings.Step]
	_ = sheet[int(view.LastRow)+3][int(view.LastCol)+7]
	if accelerated {
		locateAsm(&spots[0], n, &bearings.Table[0], bearings.Step, view, &locateConstants)
		lookupAsm(&dst[0], n, &spots[0], &sheet[0], taps)
		return
	}
	lookupGo(dst, bearings, view, sheet, taps)
}

// Distances sets dst[i] to the root of square at bearing i.
func Distances(dst []Reals, bearings Bearings, square *Wave) {
	n := len(dst)
	if n == 0 {
		return
	}
	_ = bearings.Table[(n-1)*bearings.Step]
	if accelerated {
		distancesAsm(&dst[0], n, &bearings.Table[0], bearings.Step, square)
		return
	}
	for i := range dst {
		for l := range Lanes {
			dst[i][l] = root(square.at(l, bearings.Table[i*bearings.Step]))
		}
	}
}

// Source is a function that [Merge] resamples. For output i the first tap lies at First + i·Pace in Cells.
type Source struct {
	Cells       []Cell
	First, Pace float64 // neither is negative
}

// placeBits is the number of bits below the point in a fixed-point place.
const placeBits = 32

// Merge adds to dst[i] the source's output i times exp(2πj·(reference[i] - d)), where d is the root of square at bearing i.
func Merge(dst []Cell, reference []Reals, bearings Bearings, square *Wave, src Source, taps *Taps) {
	n := len(dst)
	if n == 0 {
		return
	}
	at, pace := int64((src.First+0.5/Phases)*(1<<placeBits)), int64(src.Pace*(1<<placeBits))
	_, _ = reference[n-1], bearings.Table[(n-1)*bearings.Step]
	_, _ = src.Cells[at>>placeBits], src.Cells[(at+int64(n-1)*pace)>>placeBits+7]
	if accelerated {
		mergeAsm(&dst[0], n, &bearings.Table[0], bearings.Step, square, &reference[0], &src.Cells[0], int(at), int(pace), taps, &sines)
		return
	}
	for i := range dst {
		var sum Cell
		for k, w := range &taps[at*Phases>>placeBits%Phases] {
			in := &src.Cells[int(at>>placeBits)+k]
			for l := range Lanes {
				sum.Re[l] += w * in.Re[l]
				sum.Im[l] += w * in.Im[l]
			}
		}
		for l := range Lanes {
			d := root(square.at(l, bearings.Table[i*bearings.Step]))
			dst[i].Set(l, dst[i].At(l)+Mul(sum.At(l), turnPhasor(reference[i][l]-d)))
		}
		at += pace
	}
}

func root(v float32) float32 { return float32(math.Sqrt(float64(max(v, 0)))) }

// split returns the whole part and the phase of a place that is kept between 0 and last.
func split(place, last float32) (whole, phase int) {
	if !(place > 0) {
		return 0, 0
	}
	fixed := int(min(place, last)*Phases + 0.5)
	return fixed / Phases, fixed % Phases
}

func lookupGo(dst []Cell, bearings Bearings, v *View, sheet []SheetRow, taps *SheetTaps) {
	for i := range dst {
		bearing := bearings.Table[i*bearings.Step]
		for l := range Lanes {
			x, y := v.X.at(l, bearing), v.Y.at(l, bearing)
			d := root(v.SquaredHeight + x*x + y*y)
			row, rowPhase := split(d+v.RowShift, v.LastRow)
			col, colPhase := split(y/max(min(behind*x, x)+d+d, leastDivisor)*v.ColScale+v.ColShift, v.LastCol)
			var sum complex64
			for r, weight := range taps.Rows[rowPhase] {
				var along complex64
				for c, value := range (*[8]complex64)(sheet[row+r][col:]) {
					along += times(value, taps.Cols[colPhase][c][0])
				}
				sum += times(along, weight)
			}
			dst[i].Set(l, sum)
		}
	}
}
