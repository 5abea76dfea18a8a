package vec

import (
	"math"
	"math/cmplx"
	"testing"
)

func (in inputs) sheet(rows int) []SheetRow {
	sheet := make([]SheetRow, rows)
	for i := range sheet {
		copy(sheet[i][:], in.complexes(len(sheet[i])))
	}
	return sheet
}

func flattenSheet(sheet []SheetRow) (v []complex64) {
	for i := range sheet {
		v = append(v, sheet[i][:]...)
	}
	return v
}

func (in inputs) floats(n int) (v []float32) {
	for _, z := range in.complexes(n) {
		v = append(v, real(z))
	}
	return v
}

func (in inputs) reals(n int) (v []Reals) {
	for _, c := range in.cells(n) {
		v = append(v, c.Re)
	}
	return v
}

// eighths draws multiples of 1/8, whose products and sums do not depend on whether they are fused.
func (in inputs) eighths() (v Reals) {
	for l := range v {
		v[l] = float32(in.IntN(33)-16) / 8
	}
	return v
}

func (in inputs) bearings(n int) Bearings {
	b := Bearings{Step: 1 + n%3}
	for range n * b.Step {
		v := in.eighths()
		b.Table = append(b.Table, complex(v[0], v[1]))
	}
	return b
}

func (in inputs) wave() Wave { return Wave{in.eighths(), in.eighths(), in.eighths()} }

func (in inputs) taps() *Taps {
	var taps Taps
	for p, v := range in.reals(Phases) {
		taps[p] = v
	}
	return &taps
}

func (in inputs) tones(n int) []Tone {
	tones := make([]Tone, n)
	for i := range tones {
		tones[i] = Tone{in.cells(1)[0], in.cells(1)[0], in.reals(1)[0]}
	}
	return tones
}

func flattenTones(tones []Tone) (v []complex64) {
	for _, t := range tones {
		v = append(v, flatten([]Cell{t.Now, t.Next, {Re: t.TwiceCos}})...)
	}
	return v
}

func beamCases() map[string]func(in inputs, n int) []complex64 {
	return map[string]func(in inputs, n int) []complex64{
		"Steer": func(in inputs, n int) []complex64 {
			tones, elements := in.tones(n+1), make([]Element, n)
			for i := range elements {
				v := in.eighths()
				elements[i] = Element{v[0], v[1], in.complexes(1)[0]}
			}
			fan := Fan{Cell{in.eighths(), in.eighths()}, 3.125, 0.1}
			Steer(tones, elements, &fan, in.floats(5*(n+2)), n+2, in.reals(1+n%5))
			return flattenTones(tones)
		},
		"Beamform": func(in inputs, n int) []complex64 {
			dst, tones := in.cells(Lanes+1), in.tones(n+2)
			Beamform((*[Lanes]Cell)(dst), in.cells(n+1), tones[:n+1])
			return append(flatten(dst), flattenTones(tones)...)
		},
		"Zip": func(in inputs, n int) []complex64 {
			sheet := in.sheet(n + 1)
			Zip(sheet, 3*n, in.cells(30), in.indices(n, 30))
			return flattenSheet(sheet)
		},
		"Refocus": func(in inputs, n int) []complex64 {
			sheet, lenses := in.sheet(n+1), make([]Lens, n)
			for i := range lenses {
				lenses[i] = Lens{in.Float32(), in.Float32()}
			}
			Refocus(sheet, in.sheet(n), 1+n, 1+n%8, lenses)
			return flattenSheet(sheet)
		},
	}
}

func arcCases() map[string]func(in inputs, n int) []complex64 {
	return map[string]func(in inputs, n int) []complex64{
		"Lookup": func(in inputs, n int) []complex64 {
			taps := &SheetTaps{}
			for p, v := range in.taps() {
				taps.Rows[p] = [4]float32(in.floats(4))
				for i, w := range v {
					taps.Cols[p][i] = [2]float32{w, w}
				}
			}
			// Some places fall off each side of the sheet, and some lie behind the point.
			view := View{X: in.wave(), Y: in.wave(), SquaredHeight: 0.25, RowShift: -1, LastRow: 4, ColScale: 128, ColShift: 40, LastCol: 80}
			dst := in.cells(n + 1)
			Lookup(dst[:n], make([]Spot, n), in.bearings(n), &view, in.sheet(8), taps)
			return flatten(dst)
		},
		"Distances": func(in inputs, n int) []complex64 {
			dst, square := in.reals(n+1), in.wave()
			Distances(dst[:n], in.bearings(n), &square)
			var cells []Cell
			for _, v := range dst {
				cells = append(cells, Cell{Re: v})
			}
			return flatten(cells)
		},
		"Merge": func(in inputs, n int) []complex64 {
			dst, square := in.cells(n+1), in.wave()
			Merge(dst[:n], in.reals(n), in.bearings(n), &square, Source{in.cells(n + 12), 3 * in.Float64(), in.Float64()}, in.taps())
			return flatten(dst)
		},
	}
}

func TestATonesPhaseHoldsForItsSteps(t *testing.T) {
	fan := Fan{Start: 417.3, Step: 0.63}
	for l := range Lanes {
		fan.Directions.Set(l, complex64(cmplx.Rect(1, 0.2*float64(l))))
	}
	element, tones := Element{X: 0.012, Y: -0.003, Gain: 2i}, make([]Tone, 1)
	Steer(tones, []Element{element}, &fan, []float32{0.5}, 0, []Reals{All(1)})
	var out [Lanes]Cell
	for first := 0; first < ToneSteps; first += Lanes {
		Beamform(&out, []Cell{{Re: All(1)}}, tones)
		for i, got := range flatten(out[:]) {
			path := real(complex(float64(element.X), float64(-element.Y)) * complex128(fan.Directions.At(i%Lanes)))
			want := 1i * cmplx.Rect(1, path*(2*math.Pi*417.3+0.63*float64(first+i/Lanes)))
			if !(cmplx.Abs(complex128(got)-want) < 4e-3) {
				t.Fatalf("sample %d of lane %d is %v, want %v", first+i/Lanes, i%Lanes, got, want)
			}
		}
	}
}
