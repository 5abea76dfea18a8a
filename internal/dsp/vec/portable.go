package vec

import "math"

// Mul returns a·b in single precision throughout. Go's own product goes through
// double precision, which is several times slower.
func Mul(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

func times(v complex64, f float32) complex64 { return complex(real(v)*f, imag(v)*f) }

func (c *Cell) scale(w complex64) {
	for l := range Lanes {
		c.Set(l, Mul(c.At(l), w))
	}
}

func unpackGo(dst []Cell, iq []int16, offsets []int32, weights *Reals) {
	for i, offset := range offsets {
		words, out := (*[2 * Lanes]int16)(iq[offset:]), &dst[i]
		for l, w := range weights {
			out.Re[l], out.Im[l] = float32(words[2*l])*w, float32(words[2*l+1])*w
		}
	}
}

func spreadGo(grid, src []Cell, footprints []Footprint) {
	for i := range footprints {
		f, v := &footprints[i], src[i]
		v.scale(f.Gain)
		for k, w := range f.Weights {
			out := &grid[int(f.First)+k]
			for l := range Lanes {
				out.Re[l] += w * v.Re[l]
				out.Im[l] += w * v.Im[l]
			}
		}
	}
}

func transposeGo(dst []Cell, stride int, src []Cell, order []int32) {
	for g := range len(order) / Lanes {
		out := (*[Lanes]Cell)(dst[g*stride:])
		for i := range Lanes {
			in := &src[order[g*Lanes+i]]
			for l := range Lanes {
				out[l].Set(i, in.At(l))
			}
		}
	}
}

func interleaveGo(dst []complex64, stride int, src []Cell, order []int32) {
	for i, from := range order {
		in := &src[from]
		for l := range Lanes {
			dst[l*stride+i] = in.At(l)
		}
	}
}

func bandGo(dst, src []Cell, order []int32, spans []Span, coefficients []Cell) {
	for i, span := range spans {
		var sum Cell
		for k, from := range order[span.First : span.First+span.Count] {
			in, c := &src[from], &coefficients[k]
			for l := range Lanes {
				sum.Set(l, sum.At(l)+Mul(c.At(l), in.At(l)))
			}
		}
		dst[i], coefficients = sum, coefficients[span.Count:]
	}
}

func scatterGo(grid, src []Cell, order []int32, stamps []Stamp, patterns []Cell, width int, weights *Reals) {
	for i, stamp := range stamps {
		var v Cell
		for l, w := range weights {
			v.Set(l, times(Mul(src[i].At(l), stamp.Gain), w))
		}
		for k, to := range order[stamp.First:][:width] {
			out, p := &grid[to], &patterns[int(stamp.Pattern)+k]
			for l := range Lanes {
				out.Set(l, out.At(l)+Mul(v.At(l), p.At(l)))
			}
		}
	}
}

func hornerGo(dst, z []Cell, coefficients []complex64) {
	for i := range z {
		var sum Cell
		at := &z[i]
		for m := len(coefficients) - 1; m >= 0; m-- {
			for l := range Lanes {
				sum.Set(l, Mul(sum.At(l), at.At(l))+coefficients[m])
			}
		}
		dst[i] = sum
	}
}

func productsGo(dst, a, b []Cell, step int, conjugate bool) {
	for i := range dst {
		for l := range Lanes {
			factor := b[i*step].At(l)
			if conjugate {
				factor = complex(real(factor), -imag(factor))
			}
			dst[i].Set(l, dst[i].At(l)+Mul(a[i].At(l), factor))
		}
	}
}

func powerGo(dst []float32, src []complex64) {
	for i, v := range src {
		dst[i] = real(v)*real(v) + imag(v)*imag(v)
	}
}

// log2Constants holds the weight of a float32's lowest mantissa bit, then a
// polynomial for log2(1+f) - 127 on 0 ≤ f < 1, highest power first. The 127
// takes away the exponent's bias.
var log2Constants = [8]float32{1.0 / (1 << 23), -0.025126002, 0.1193113, -0.27464455, 0.45554284, -0.71756333, 1.4424761, -127}

func sumLogGo(p []float32) (sum, sumLog float64) {
	for _, v := range p {
		bits := math.Float32bits(v)
		f := float32(bits&(1<<23-1)) * log2Constants[0]
		log := log2Constants[1]
		for _, c := range log2Constants[2:] {
			log = log*f + c
		}
		sum += float64(v)
		sumLog += float64(v * (log + float32(bits>>23)))
	}
	return sum, sumLog
}
