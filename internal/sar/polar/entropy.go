package polar

import (
	"math"

	"rosar/internal/dsp/vec"
)

// Power sets dst[i] to |pixels[i]|². It panics if dst is too short.
func Power(dst []float32, pixels []complex64) { vec.Power(dst, pixels) }

// Entropy returns the paper's measure of blur: -Σ d·ln(d), where d is a pixel's
// share of the image's energy. It is 0 for a black image. It does not allocate.
func Entropy(im *Image) float64 {
	var (
		power       [2048]float32
		sum, sumLog float64
	)
	for rest := im.Pixels; len(rest) > 0; {
		n := min(len(rest), len(power))
		vec.Power(power[:n], rest[:n])
		s, sl := vec.SumLog(power[:n])
		sum, sumLog, rest = sum+s, sumLog+sl, rest[n:]
	}
	if sum == 0 {
		return 0
	}
	return max(0, math.Log(sum)-math.Ln2*sumLog/sum)
}
