package vec

import "math"

// Butterflies does one decimation-in-frequency pass of a forward transform, in
// place. It divides x into blocks of radix·m cells. In each, for j < m, it
// replaces the cells j, j+m, j+2m... by their transform, and multiplies output
// k ≥ 1 by twiddles[j·(radix-1)+k-1]. The radix is 2, 3, 4 or 5.
func Butterflies(x []Cell, radix, m int, twiddles []complex64) {
	blocks := len(x) / (radix * m)
	if blocks == 0 {
		return
	}
	_ = twiddles[m*(radix-1)-1]
	if !accelerated {
		butterfliesGo(x, radix, m, twiddles)
		return
	}
	switch radix {
	case 2:
		radix2Asm(&x[0], blocks, m, &twiddles[0], &rootConstants)
	case 3:
		radix3Asm(&x[0], blocks, m, &twiddles[0], &rootConstants)
	case 4:
		if m == 1 && [3]complex64(twiddles) == [3]complex64{1, 1, 1} {
			leaf4Asm(&x[0], blocks)
			return
		}
		radix4Asm(&x[0], blocks, m, &twiddles[0], &rootConstants)
	case 5:
		radix5Asm(&x[0], blocks, m, &twiddles[0], &rootConstants)
	default:
		panic("vec: unsupported radix")
	}
}

// rootConstants are the parts of the third and fifth roots of unity, in the
// order that the assembly expects.
var rootConstants = [6]float32{
	-0.5, float32(math.Sin(2 * math.Pi / 3)),
	float32(math.Cos(2 * math.Pi / 5)), float32(math.Cos(4 * math.Pi / 5)),
	float32(math.Sin(2 * math.Pi / 5)), float32(math.Sin(4 * math.Pi / 5)),
}

func butterfliesGo(x []Cell, radix, m int, twiddles []complex64) {
	for ; len(x) >= radix*m; x = x[radix*m:] {
		for j := range m {
			switch radix {
			case 2:
				dft2(&x[j], &x[j+m])
			case 3:
				dft3(&x[j], &x[j+m], &x[j+2*m])
			case 4:
				dft4(&x[j], &x[j+m], &x[j+2*m], &x[j+3*m])
			case 5:
				dft5(&x[j], &x[j+m], &x[j+2*m], &x[j+3*m], &x[j+4*m])
			default:
				panic("vec: unsupported radix")
			}
			for k, w := range twiddles[j*(radix-1) : (j+1)*(radix-1)] {
				if w != 1 {
					x[j+(k+1)*m].scale(w)
				}
			}
		}
	}
}

func dft2(a, b *Cell) {
	for l := range Lanes {
		p, q := a.At(l), b.At(l)
		a.Set(l, p+q)
		b.Set(l, p-q)
	}
}

func dft3(a, b, c *Cell) {
	for l := range Lanes {
		sum, diff := b.At(l)+c.At(l), b.At(l)-c.At(l)
		even, odd := a.At(l)+times(sum, rootConstants[0]), minusJ(times(diff, rootConstants[1]))
		a.Set(l, a.At(l)+sum)
		b.Set(l, even+odd)
		c.Set(l, even-odd)
	}
}

func dft4(a, b, c, d *Cell) {
	for l := range Lanes {
		s0, d0 := a.At(l)+c.At(l), a.At(l)-c.At(l)
		s1, d1 := b.At(l)+d.At(l), minusJ(b.At(l)-d.At(l))
		a.Set(l, s0+s1)
		b.Set(l, d0+d1)
		c.Set(l, s0-s1)
		d.Set(l, d0-d1)
	}
}

func dft5(a, b, c, d, e *Cell) {
	cos1, cos2, sin1, sin2 := rootConstants[2], rootConstants[3], rootConstants[4], rootConstants[5]
	for l := range Lanes {
		x := a.At(l)
		s1, d1 := b.At(l)+e.At(l), b.At(l)-e.At(l)
		s2, d2 := c.At(l)+d.At(l), c.At(l)-d.At(l)
		even1, odd1 := x+times(s1, cos1)+times(s2, cos2), minusJ(times(d1, sin1)+times(d2, sin2))
		even2, odd2 := x+times(s1, cos2)+times(s2, cos1), minusJ(times(d1, sin2)-times(d2, sin1))
		a.Set(l, x+s1+s2)
		b.Set(l, even1+odd1)
		c.Set(l, even2+odd2)
		d.Set(l, even2-odd2)
		e.Set(l, even1-odd1)
	}
}

func minusJ(v complex64) complex64 { return complex(imag(v), -real(v)) }
