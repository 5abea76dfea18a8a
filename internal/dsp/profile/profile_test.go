package profile_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rosar/internal/dsp/profile"
)

func TestCompressIsTheStatedSum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name                               string
		samples, chirps, size, first, bins int
	}{
		{"shortest chirp, no padding", 8, 1, 8, 0, 8},
		{"odd length, a last batch of three", 13, 11, 32, 0, 32},
		{"bins past both ends", 31, 16, 64, -6, 76},
		{"no chirps", 16, 0, 32, 0, 4},
	} {
		t.Run(c.name, func(t *testing.T) {
			weights, iq := make([]float64, c.samples), make([]int16, 2*c.samples*c.chirps)
			for m := range weights {
				weights[m] = random.Float64() / math.MaxInt16
			}
			for i := range iq {
				iq[i] = int16(random.Uint32())
			}
			got := make([]complex64, c.chirps*c.bins)
			profile.New(weights, c.size, c.first, c.bins).Compress(got, iq)
			for i, v := range got {
				chirp, bin := iq[i/c.bins*2*c.samples:], c.first+i%c.bins
				var want complex128
				for m, w := range weights {
					phase := -2 * math.Pi * float64((m-profile.Centre(c.samples))*bin) / float64(c.size)
					want += complex(float64(chirp[2*m]), float64(chirp[2*m+1])) * cmplx.Rect(w, phase)
				}
				if !(cmplx.Abs(complex128(v)-want) < 1e-5) {
					t.Fatalf("chirp %d, bin %d: got %v, want %v", i/c.bins, bin, v, want)
				}
			}
		})
	}
}
