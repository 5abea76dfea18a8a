package vec

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

// tolerance is relative to the largest output: the kernels round differently
// where they fuse a multiplication and an addition.
const tolerance = 1e-5

// inputs draws the same random arguments each time it is made.
type inputs struct{ *rand.Rand }

func (in inputs) complexes(n int) []complex64 {
	v := make([]complex64, n)
	for i := range v {
		v[i] = complex(2*in.Float32()-1, 2*in.Float32()-1)
	}
	return v
}

func (in inputs) cells(n int) []Cell {
	cells := make([]Cell, n)
	for i, v := range in.complexes(n * Lanes) {
		cells[i/Lanes].Set(i%Lanes, v)
	}
	return cells
}

func (in inputs) indices(n, limit int) []int32 {
	v := make([]int32, n)
	for i := range v {
		v[i] = in.Int32N(int32(limit))
	}
	return v
}

func flatten(cells []Cell) []complex64 {
	var v []complex64
	for i := range cells {
		for l := range Lanes {
			v = append(v, cells[i].At(l))
		}
	}
	return v
}

// kernelCases run a kernel on a problem of size n. Every destination is longer
// than it needs to be and starts out random, so a stray write shows.
func kernelCases() map[string]func(in inputs, n int) []complex64 {
	cases := map[string]func(in inputs, n int) []complex64{
		"Unpack": func(in inputs, n int) []complex64 {
			iq := make([]int16, 100)
			for i := range iq {
				iq[i] = int16(in.Uint32())
			}
			iq[40], iq[41] = math.MinInt16, math.MaxInt16
			dst := in.cells(n + 1)
			weights := in.cells(1)[0].Re
			for l := range weights {
				weights[l] /= math.MaxInt16
			}
			Unpack(dst, iq, in.indices(n, len(iq)-2*Lanes+1), &weights)
			return flatten(dst)
		},
		"Spread": func(in inputs, n int) []complex64 {
			grid, footprints := in.cells(20), make([]Footprint, n)
			for i, first := range in.indices(n, len(grid)-SpreadWidth+1) {
				footprints[i] = Footprint{first, in.complexes(1)[0], [SpreadWidth]float32(in.cells(1)[0].Re[:])}
			}
			Spread(grid, in.cells(n), footprints)
			return flatten(grid)
		},
		"Transpose": func(in inputs, n int) []complex64 {
			dst := in.cells(11*n + 1)
			Transpose(dst, 11, in.cells(30), in.indices(Lanes*n, 30))
			return flatten(dst)
		},
		"Interleave": func(in inputs, n int) []complex64 {
			dst := in.complexes(Lanes * (4*n + 3))
			Interleave(dst, 4*n+3, in.cells(30), in.indices(4*n, 30))
			return dst
		},
		"Band": func(in inputs, n int) []complex64 {
			dst, spans := in.cells(n+1), make([]Span, n)
			for i := range spans {
				spans[i] = Span{in.Int32N(20), 1 + in.Int32N(15)}
			}
			Band(dst, in.cells(30), in.indices(35, 30), spans, in.cells(15*n))
			return flatten(dst)
		},
		"PackedBand": func(in inputs, n int) []complex64 {
			dst, spans := in.cells(n+1), make([]PackedSpan, n)
			packed, scale := Pack(nil, in.cells(15*n))
			for i := range spans {
				spans[i] = PackedSpan{Span{in.Int32N(20), 1 + in.Int32N(15)}, scale * in.Float32()}
			}
			PackedBand(dst, in.cells(30), in.indices(35, 30), spans, packed)
			return flatten(dst)
		},
		"Scatter": func(in inputs, n int) []complex64 {
			grid, stamps := in.cells(30), make([]Stamp, n)
			for i := range stamps {
				stamps[i] = Stamp{in.Int32N(20), in.Int32N(10), in.complexes(1)[0]}
			}
			Scatter(grid, in.cells(n), in.indices(25, 30), stamps, in.cells(15), n%6+1, &in.cells(1)[0].Re)
			return flatten(grid)
		},
		"Horner": func(in inputs, n int) []complex64 {
			dst := in.cells(HornerCells*n + 1)
			Horner(dst, in.cells(HornerCells*n), in.complexes(n/2+1))
			return flatten(dst)
		},
		"Total, Subtract and Multiply": func(in inputs, n int) []complex64 {
			iq, sums := make([]int16, 20*n+2), make([]Totals, n+1)
			for i := range iq {
				iq[i] = int16(in.Uint32())
			}
			Subtract(iq[:10*n], iq[10*n:])
			Multiply(iq[:14*n], complex(0.75, -1.125)) // whose products are exact
			Total(sums, iq[:10*n])
			Total(sums, iq[4*n:12*n+2])
			var out []complex64
			for i := range len(sums) * Lanes {
				out = append(out, complex(float32(sums[i/Lanes].I[i%Lanes]), float32(sums[i/Lanes].Q[i%Lanes])))
			}
			return out
		},
		"MulAdd and Correlate": func(in inputs, n int) []complex64 {
			dst := in.cells(n + 1)
			MulAdd(dst[:n], in.cells(n), in.cells(n))
			MulAdd(dst[:n], in.cells(n), in.cells(1))
			Correlate(dst[:n], in.cells(n), in.cells(n))
			return flatten(dst)
		},
		"Power": func(in inputs, n int) []complex64 {
			power := make([]float32, 3*n+1)
			Power(power, in.complexes(3*n))
			var out []complex64
			for _, p := range power {
				out = append(out, complex(p, 0))
			}
			return out
		},
		"SumLog": func(in inputs, n int) []complex64 {
			p := make([]float32, 3*n)
			for i := range p {
				p[i] = float32(i%4) * 1e4 * in.Float32()
			}
			sum, sumLog := SumLog(p)
			return []complex64{complex64(complex(sum, 0)), complex64(complex(sumLog, 0))}
		},
		"Butterflies without twiddles": func(in inputs, n int) []complex64 {
			x := in.cells(4*n + 1)
			Butterflies(x, 4, 1, []complex64{1, 1, 1})
			return flatten(x)
		},
	}
	maps.Copy(cases, beamCases())
	maps.Copy(cases, arcCases())
	for radix := 2; radix <= 5; radix++ {
		cases[fmt.Sprint("Butterflies of radix ", radix)] = func(in inputs, n int) []complex64 {
			m := n%5 + 1
			x := in.cells(radix*m*n + 1)
			Butterflies(x, radix, m, in.complexes(m*(radix-1)))
			return flatten(x)
		}
	}
	return cases
}

func TestAssemblyMatchesThePortableTwins(t *testing.T) {
	if runtime.GOARCH == "arm64" && Kernels() != "neon" {
		t.Fatalf("the kernels are %s on arm64", Kernels())
	}
	if !supported {
		t.Skip("this processor has no assembly kernels")
	}
	for name, run := range kernelCases() {
		t.Run(name, func(t *testing.T) {
			for n := range 20 {
				got := run(inputs{rand.New(rand.NewPCG(1, uint64(n)))}, n)
				restore := UsePortable()
				want := run(inputs{rand.New(rand.NewPCG(1, uint64(n)))}, n)
				restore()
				var largest float64
				for _, v := range want {
					largest = max(largest, abs(v))
				}
				for i := range want {
					if !(abs(got[i]-want[i]) <= tolerance*largest) {
						t.Fatalf("size %d: %s gives %v at %d, the twin %v", n, Kernels(), got[i], i, want[i])
					}
				}
			}
		})
	}
}

func abs(v complex64) float64 { return math.Hypot(float64(real(v)), float64(imag(v))) }

func TestMultiplyRoundsAndSaturates(t *testing.T) {
	iq := slices.Repeat([]int16{100, -7, 30000, 30000, -30000, -30000}, 3)
	Multiply(iq, 1.3+1.3i)
	if want := slices.Repeat([]int16{139, 121, 0, math.MaxInt16, 0, math.MinInt16}, 3); !slices.Equal(iq, want) {
		t.Errorf("got %v, want %v", iq, want)
	}
}

func TestPackingLosesLittle(t *testing.T) {
	cells := inputs{rand.New(rand.NewPCG(1, 2))}.cells(100)
	cells[0].Set(0, 1+1i)
	cells[0].Set(1, -1-1i)
	packed, scale := Pack(nil, cells)
	for i, want := range flatten(cells) {
		if got := times(packed[i/Lanes].at(i%Lanes), scale); !(abs(got-want) < 2.3e-5) {
			t.Fatalf("value %d is %v, want %v", i, got, want)
		}
	}
}

func TestSumLogKnowsLogarithms(t *testing.T) {
	for p := float32(1e-20); p < 1e20; p *= 1.37 {
		sum, sumLog := SumLog([]float32{p, 0, p, p, 0, 0, p, p, p})
		if got, want := sumLog/sum, math.Log2(float64(p)); !(math.Abs(got-want) < 2e-5) {
			t.Fatalf("log2(%g) = %.7f, want %.7f", p, got, want)
		}
	}
}

func TestShortDestinationsPanic(t *testing.T) {
	cells, order := make([]Cell, Lanes), make([]int32, Lanes)
	for name, call := range map[string]func(){
		"Unpack":     func() { Unpack(cells[:7], make([]int16, 16), order, &Reals{}) },
		"Transpose":  func() { Transpose(cells[:7], 8, cells, order) },
		"Interleave": func() { Interleave(make([]complex64, 63), 8, cells, order) },
		"Band":       func() { Band(cells[:1], cells, order, []Span{{0, 1}, {0, 1}}, cells) },
		"Horner":     func() { Horner(cells[:3], cells[:4], []complex64{1}) },
		"Power":      func() { Power(make([]float32, 16)[:7], make([]complex64, 8)) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
