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
	// runLoops ends a run of chirps that never pause, so that its looks can be planned before the turn ends.
	runLoops = 256
	// A batch has at most batchLooks, which cover batchLoops.
	batchLooks = 8
	batchLoops = (batchLooks + 1) * maxLoops / 2
)

// span names the chirps of a look.
type span struct{ first, loops int }

func (s span) end(slots int) int { return s.first + s.loops*slots }

// planner divides a turn's chirps into looks, which overlap by about half. It passes
// over those that begin within stride radians of the one before.
type planner struct {
	slots  int
	stride float64
	began  bool
	last   float64 // the angle at which the latest look begins
}

// plan appends the looks from one chirp on, and returns the chirp to go on from. While the turn is growing, it stops
// before a run that may go on.
func (p *planner) plan(dst []span, chirps []sweep.Chirp, first int, growing bool) (spans []span, next int) {
	for first < len(chirps) {
		loops := evenLoops(chirps[first:min(first+runLoops*p.slots, len(chirps))], p.slots)
		if growing && first+(loops+1)*p.slots > len(chirps) {
			break
		}
		if loops < minLoops {
			first++
			continue
		}
		step := math.Abs(chirps[first+(loops-1)*p.slots].Angle-chirps[first].Angle) / float64(loops-1)
		length := min(loops, int(max(minLoops, min(maxLoops, maxTravel/(step+1e-9)))))
		hops := (2*(loops-length) + length/2) / length
		for i := range hops + 1 {
			at := first + p.slots*(i*(loops-length)/max(hops, 1))
			if !p.began || math.Abs(chirps[at].Angle-p.last) >= p.stride {
				dst, p.began, p.last = append(dst, span{at, length}), true, chirps[at].Angle
			}
		}
		first += loops * p.slots
	}
	return dst, first
}

// sharing returns how many of some looks make the first batch.
func sharing(spans []span, slots int) int {
	n := 1
	for n < min(len(spans), batchLooks) && spans[n].first < spans[n-1].end(slots) && spans[n].end(slots)-spans[0].first <= batchLoops*slots {
		n++
	}
	return n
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
