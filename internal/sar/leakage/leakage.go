package leakage

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"rosar/internal/dsp/vec"
	"rosar/internal/param"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// MaxReach is in metres.
	MaxReach = 1.0
	// maxSpan bounds the basis for a waveform with very fine resolution, in range bins.
	maxSpan = 64

	// minTravel is the shortest sweep, in radians, in which the world changes
	// enough to be told from the rig.
	minTravel = math.Pi / 3
	minChirps = 32 // of one transmit slot
	probes    = 32 // chirps from which the changing part is measured
	// prominence is the least power of the steady part, relative to the changing
	// part, that counts as leakage. The world alone gives about 1/chirps.
	prominence = 0.25
	// drift is the share of its power by which leakage may differ from the turn before's, and that still stand for it: -30 dB.
	drift = 1e-3
)

// Options says what a [Remover] takes away.
type Options struct {
	Enabled bool
	Reach   float64 // metres from the antenna
}

// DefaultOptions covers the board, its cover and the arm.
func DefaultOptions() Options { return Options{Enabled: true, Reach: 0.25} }

// Declare binds the leakage.* parameters to o.
func (o *Options) Declare(set *param.Set) {
	set.Bool(&o.Enabled, "leakage.remove", "Subtract returns that turn with the arm, such as antenna coupling", param.Live())
	set.Float(&o.Reach, "leakage.reach", "Distance from the antenna within which such returns are subtracted, m",
		param.Range(0, MaxReach), param.Live())
}

// Remover subtracts leakage. It is not safe for concurrent use.
type Remover struct {
	rig   sensor.Rig
	basis [][]complex128 // orthonormal; spans the echoes from within reach

	mark    sweep.Bookmark
	tallies []tally // by slot
	leak    []int16 // by slot: what was taken from each chirp of the last rotation
	known   bool    // leak has been estimated

	means   []complex128 // of the slot in hand, by receiver and sample
	scratch []complex128
}

// New returns a remover for one rig.
func New(rig sensor.Rig, opts Options) (*Remover, error) {
	if err := rig.Validate(); err != nil {
		return nil, fmt.Errorf("leakage: %w", err)
	}
	if !(opts.Reach >= 0 && opts.Reach <= MaxReach) {
		return nil, fmt.Errorf("leakage: reach %g is outside 0 to %g m", opts.Reach, MaxReach)
	}
	w := rig.Waveform
	r := &Remover{
		rig: rig, leak: make([]int16, rig.Slots()*rig.ChirpWords()),
		means: make([]complex128, rig.ChirpWords()/2), scratch: make([]complex128, w.Samples),
	}
	for range rig.Slots() {
		r.tallies = append(r.tallies, newTally(rig.ChirpWords()))
	}
	if opts.Enabled {
		// The ADC's offset lies at zero whatever the range bias.
		from, to := min(0, rig.RangeBias)/w.Resolution(), max(0, opts.Reach+rig.RangeBias)/w.Resolution()
		r.basis = nearBasis(w, max(from, -maxSpan), min(to, maxSpan))
	}
	return r, nil
}

// nearBasis spans the tones between two range bins, to 60 dB below each. It
// takes the worst-fitted tone first, which keeps Gram-Schmidt well conditioned.
func nearBasis(w sensor.Waveform, from, to float64) [][]complex128 {
	steps := int(math.Ceil(3 * (to - from)))
	var tones, basis [][]complex128
	for i := range steps + 1 {
		bin := from + (to-from)*float64(i)/float64(max(steps, 1))
		tone := make([]complex128, w.Samples)
		for m := range tone {
			weight := 1.0
			if x := 2 * math.Pi * float64(m) / float64(w.Samples-1); w.Windowed {
				weight = 0.42 - 0.5*math.Cos(x) + 0.08*math.Cos(2*x)
			}
			tone[m] = cmplx.Rect(weight, 2*math.Pi*bin*float64(m)/float64(w.Samples))
		}
		cmplxs.ScaleReal(1/cmplxs.Norm(tone, 2), tone)
		tones = append(tones, tone)
	}
	for {
		worst, left := -1, 1e-3
		for i, tone := range tones {
			if norm := cmplxs.Norm(tone, 2); norm > left {
				worst, left = i, norm
			}
		}
		if worst < 0 {
			return basis
		}
		next := cmplxs.ScaleRealTo(make([]complex128, w.Samples), 1/left, tones[worst])
		for _, tone := range tones {
			cmplxs.AddScaled(tone, -cmplxs.Dot(next, tone), next)
		}
		basis = append(basis, next)
	}
}

// Preview adds up a turn in progress, which leaves Apply less to do. It returns the leakage to expect, which is that of the
// turn before: a chirp's worth for each transmit slot. Before the first turn it returns nil.
func (r *Remover) Preview(rot *sweep.Rotation) (leak []int16) {
	if len(r.basis) == 0 {
		return r.leak
	}
	r.count(rot)
	if !r.known {
		return nil
	}
	return r.leak
}

// Apply subtracts each channel's leakage from rot, in place. It leaves alone a sweep of less than 60°. If the leakage is not
// what was to be expected, the rotation forgets its previews. It panics if rot's chirps are not the rig's.
func (r *Remover) Apply(rot *sweep.Rotation) {
	if len(r.basis) == 0 {
		return
	}
	expected := r.known
	r.known = len(rot.Chirps) >= minChirps && math.Abs(rot.Travel()) >= minTravel
	if r.known {
		r.count(rot)
		for slot := range r.tallies {
			expected = r.remove(rot, slot) && expected
		}
	}
	if !expected || !r.known {
		rot.ForgetPreviews()
	}
}

// count adds the chirps that are new to the tallies.
func (r *Remover) count(rot *sweep.Rotation) {
	if !r.mark.Resume(rot) {
		for slot := range r.tallies {
			r.tallies[slot].reset()
		}
	}
	for i := r.mark.Read; i < len(rot.Chirps); i++ {
		r.tallies[rot.Chirps[i].Slot].add(i, r.chirp(rot, i))
	}
	r.mark.Read = len(rot.Chirps)
}

// remove subtracts the leakage of a slot, and reports whether it is as in the turn before.
func (r *Remover) remove(rot *sweep.Rotation, slot int) (steady bool) {
	t, words := &r.tallies[slot], r.rig.ChirpWords()
	leak := r.leak[slot*words:][:words]
	if len(t.members) < minChirps {
		clear(leak)
		return false
	}
	t.mean(r.means)
	found, steady := false, true
	for rx := range r.rig.Receivers {
		means, own := r.means[rx*len(r.scratch):][:len(r.scratch)], leak[2*rx*len(r.scratch):][:2*len(r.scratch)]
		power := r.nearPower(means)
		change := r.nearPower(r.difference(own, means))
		// What changes within reach is less than what changes in all, which is cheaper to measure and mostly decides.
		least := prominence * r.changing(rot, t.members, rx, means, wholePower)
		if power <= least || change > drift*power {
			least = prominence * r.changing(rot, t.members, rx, means, r.nearPower)
		}
		steady = steady && change <= max(least, drift*power)
		clear(own)
		if power > least {
			r.project(own, means)
			found = true
		}
	}
	for i := 0; i < len(t.members) && found; i++ {
		vec.Subtract(r.chirp(rot, t.members[i]), leak)
	}
	return steady
}

func (r *Remover) chirp(rot *sweep.Rotation, i int) []int16 {
	words := r.rig.ChirpWords()
	return rot.IQ[i*words:][:words]
}

// meter returns a power of some samples.
type meter func(samples []complex128) float64

// changing returns the power, by some measure, by which a receiver's chirps differ from their mean.
func (r *Remover) changing(rot *sweep.Rotation, members []int, rx int, means []complex128, measure meter) (power float64) {
	for p := range probes {
		power += measure(r.difference(r.chirp(rot, members[p*len(members)/probes])[2*rx*len(means):], means)) / probes
	}
	return power
}

// difference returns samples less their means, in r.scratch.
func (r *Remover) difference(iq []int16, means []complex128) []complex128 {
	for m, mean := range means {
		r.scratch[m] = complex(float64(iq[2*m]), float64(iq[2*m+1])) - mean
	}
	return r.scratch
}

// project sets dst to the part of a mean chirp that lies within reach.
func (r *Remover) project(dst []int16, means []complex128) {
	clear(r.scratch)
	for _, b := range r.basis {
		cmplxs.AddScaled(r.scratch, cmplxs.Dot(b, means), b)
	}
	for m, z := range r.scratch {
		dst[2*m], dst[2*m+1] = vec.Quantise(float32(real(z))), vec.Quantise(float32(imag(z)))
	}
}

func wholePower(samples []complex128) float64 { return real(cmplxs.Dot(samples, samples)) }

func (r *Remover) nearPower(samples []complex128) (power float64) {
	for _, b := range r.basis {
		z := cmplxs.Dot(b, samples)
		power += real(z)*real(z) + imag(z)*imag(z)
	}
	return power
}
