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
