package vec

import "math"

// Packed is a cell in half the memory, which is what limits [PackedBand]. A lane's imaginary part is the whole of its value,
// and its real part is that shifted left by 16 bits.
type Packed [Lanes]int32

func (p *Packed) at(lane int) complex64 { return complex(float32(p[lane]<<16), float32(p[lane])) }

// Pack appends cells to dst, with errors about 90 dB under the largest value, and returns the scale that they need.
func Pack(dst []Packed, cells []Cell) (packed []Packed, scale float32) {
	const fullScale = 1<<15 - 2
	var largest float64
	for i := range cells {
		for l := range Lanes {
			if v := math.Abs(float64(cells[i].Re[l])); v > largest {
				largest = v
			}
			if v := math.Abs(float64(cells[i].Im[l])); v > largest {
				largest = v
			}
		}
	}
	// Smaller entries would make products that are denormal, and slow.
	const least = 1e-20
	if largest < least {
		return append(dst, make([]Packed, len(cells))...), 0
	}
	gain := fullScale / largest
	for i := range cells {
		var p Packed
		for l := range p {
			low := int32(uint16(int32(math.RoundToEven(gain * float64(cells[i].Re[l])))))
			p[l] = int32(math.RoundToEven(gain*float64(cells[i].Im[l])-float64(low)/(1<<16)))<<16 | low
		}
		dst = append(dst, p)
	}
	return dst, float32(1 / (gain * (1 << 16)))
}

// PackedSpan is a span whose entries are packed.
type PackedSpan struct {
	Span
	Scale float32
}

// PackedBand is [Band] for a matrix that is too large for the caches.
func PackedBand(dst, src []Cell, order []int32, spans []PackedSpan, coefficients []Packed) {
	if len(spans) == 0 {
		return
	}
	_ = dst[len(spans)-1]
	if accelerated {
		packedBandAsm(&dst[0], &src[0], &order[0], &spans[0], &coefficients[0], len(spans))
		return
	}
	for i, span := range spans {
		var sum Cell
		for k, from := range order[span.First : span.First+span.Count] {
			in, c := &src[from], &coefficients[k]
			for l := range Lanes {
				sum.Set(l, sum.At(l)+Mul(c.at(l), in.At(l)))
			}
		}
		sum.scale(complex(span.Scale, 0))
		dst[i], coefficients = sum, coefficients[span.Count:]
	}
}
