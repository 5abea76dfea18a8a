package vec

import "math"

// Totals holds sums of eight I, Q pairs.
type Totals struct{ I, Q [Lanes]int32 }

// MaxTotalled is the number of pairs that a lane of [Totals] is sure to hold.
const MaxTotalled = 1 << 16

// Total adds pair i of iq to lane i%8 of sums[i/8].
func Total(sums []Totals, iq []int16) {
	pairs, done := len(iq)/2, 0
	if groups := pairs / Lanes; accelerated && groups > 0 {
		_ = sums[groups-1]
		totalAsm(&sums[0], &iq[0], groups)
		done = groups * Lanes
	}
	for i := done; i < pairs; i++ {
		sums[i/Lanes].I[i%Lanes] += int32(iq[2*i])
		sums[i/Lanes].Q[i%Lanes] += int32(iq[2*i+1])
	}
}

// Subtract takes src[i] from dst[i], and stops at the ends of the range.
func Subtract(dst, src []int16) {
	done := 0
	if groups := len(dst) / (2 * Lanes); accelerated && groups > 0 {
		_ = src[len(dst)-1]
		subtractAsm(&dst[0], &src[0], groups)
		done = groups * 2 * Lanes
	}
	for i := done; i < len(dst); i++ {
		dst[i] = int16(min(max(int32(dst[i])-int32(src[i]), math.MinInt16), math.MaxInt16))
	}
}

// Multiply multiplies I, Q pairs by a finite factor in place. It rounds to the nearest count, and stops at the ends of the range.
func Multiply(iq []int16, factor complex64) {
	done := 0
	if groups := len(iq) / (2 * Lanes); accelerated && groups > 0 {
		multiplyAsm(&iq[0], groups, &[5]float32{real(factor), imag(factor), math.MinInt16, math.MaxInt16, rounder})
		done = groups * 2 * Lanes
	}
	for i := done; i+1 < len(iq); i += 2 {
		z := Mul(complex(float32(iq[i]), float32(iq[i+1])), factor)
		iq[i], iq[i+1] = Quantise(real(z)), Quantise(imag(z))
	}
}

// Quantise returns the nearest int16, or the lowest for NaN.
func Quantise(v float32) int16 {
	switch {
	case v >= math.MaxInt16:
		return math.MaxInt16
	case v > math.MinInt16:
		return int16(math.Float32bits(v + rounder))
	}
	return math.MinInt16
}
