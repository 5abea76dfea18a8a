package echoes

import (
	"math"

	"rosar/internal/sar/sweep"
)

const (
	// A look has from minLoops to maxLoops chirps of each slot. At 1 ms apart, the
	// longest keeps 98% of a shake at 12 Hz.
	minLoops, maxLoops = 4, 16
	// maxTravel, in radians of the arm, keeps an echo's Doppler within a bin or two.
	maxTravel = 0.22
	// unevenness is the share of their spacing by which chirps may be early or late.
	unevenness = 0.1
)

// span names the chirps of a look.
type span struct{ first, loops int }

// plan divides the chirps into looks, which overlap by about half. It passes
// over those that begin within stride radians of the one before.
func plan(dst []span, chirps []sweep.Chirp, slots int, stride float64) []span {
	for first := 0; first < len(chirps); {
		loops := evenLoops(chirps[first:], slots)
		if loops < minLoops {
			first++
			continue
		}
		step := math.Abs(chirps[first+(loops-1)*slots].Angle-chirps[first].Angle) / float64(loops-1)
		length := min(loops, int(max(minLoops, min(maxLoops, maxTravel/(step+1e-9)))))
		hops := (2*(loops-length) + length/2) / length
		for i := range hops + 1 {
			at := first + slots*(i*(loops-length)/max(hops, 1))
			if len(dst) == 0 || math.Abs(chirps[at].Angle-chirps[dst[len(dst)-1].first].Angle) >= stride {
				dst = append(dst, span{at, length})
			}
		}
		first += loops * slots
	}
	return dst
}

// evenLoops returns how many whole rounds of the slots, evenly spaced in time,
// the chirps begin with.
func evenLoops(chirps []sweep.Chirp, slots int) (loops int) {
	for ; (loops+1)*slots <= len(chirps); loops++ {
		at := loops * slots
		for slot, c := range chirps[at : at+slots] {
			if int(c.Slot) != slot {
				return loops
			}
		}
		if loops == 0 {
			continue
		}
		period := float64(chirps[slots].Time - chirps[0].Time)
		if !(math.Abs(float64(chirps[at].Time-chirps[at-slots].Time)-period) < unevenness*period) {
			return loops
		}
	}
	return loops
}

// taper is a Hann window along the chirps of a look.
type taper struct {
	weights, slopes, moments [maxLoops]float32 // w, dw/dn and w·n, with n counted from the middle
	// spread is the variance of a frequency in radians a chirp, at an SNR of 1.
	spread float64
}

func newTaper(loops int) (t taper) {
	var squares, slopeSquares float64
	for i := range loops {
		n, rate := float64(i)-float64(loops-1)/2, math.Pi/float64(loops+1)
		weight, slope := math.Pow(math.Cos(rate*n), 2), -rate*math.Sin(2*rate*n)
		t.weights[i], t.slopes[i], t.moments[i] = float32(weight), float32(slope), float32(weight*n)
		squares += weight * weight
		slopeSquares += slope * slope
	}
	t.spread = slopeSquares / squares / 2
	return t
}
