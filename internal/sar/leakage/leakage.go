package leakage

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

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

	members []int // the chirps of the slot in hand
	totals  []vec.Totals
	means   []complex128 // of those chirps, by receiver and sample
	scratch []complex128
	leak    []int16 // to take from each of them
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
		rig: rig, totals: make([]vec.Totals, vec.Cells(rig.ChirpWords()/2)), leak: make([]int16, rig.ChirpWords()),
		means: make([]complex128, rig.ChirpWords()/2), scratch: make([]complex128, w.Samples),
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

// Apply subtracts each channel's leakage from rot, in place. It leaves alone a
// sweep of less than 60°. It panics if rot's chirps are not the rig's.
func (r *Remover) Apply(rot *sweep.Rotation) {
	if len(r.basis) == 0 || len(rot.Chirps) < minChirps || math.Abs(rot.Travel()) < minTravel {
		return
	}
	for slot := range r.rig.Slots() {
		r.members = r.members[:0]
		for i, c := range rot.Chirps {
			if int(c.Slot) == slot {
				r.members = append(r.members, i)
			}
		}
		if len(r.members) >= minChirps {
			r.remove(rot)
		}
	}
}

// remove subtracts the leakage of the slot in hand.
func (r *Remover) remove(rot *sweep.Rotation) {
	r.average(rot)
	clear(r.leak)
	found := false
	for rx := range r.rig.Receivers {
		found = r.estimate(rot, rx) || found
	}
	if !found {
		return
	}
	for _, i := range r.members {
		vec.Subtract(r.chirp(rot, i), r.leak)
	}
}

func (r *Remover) chirp(rot *sweep.Rotation, i int) []int16 {
	return rot.IQ[i*len(r.leak):][:len(r.leak)]
}

func (r *Remover) average(rot *sweep.Rotation) {
	clear(r.means)
	n := float64(len(r.members))
	for some := range slices.Chunk(r.members, vec.MaxTotalled) {
		clear(r.totals)
		for _, i := range some {
			vec.Total(r.totals, r.chirp(rot, i))
		}
		for m := range r.means {
			t := &r.totals[m/vec.Lanes]
			r.means[m] += complex(float64(t.I[m%vec.Lanes])/n, float64(t.Q[m%vec.Lanes])/n)
		}
	}
}

// estimate fills a receiver's part of r.leak, and reports whether it has any leakage.
func (r *Remover) estimate(rot *sweep.Rotation, rx int) bool {
	first := rx * len(r.scratch)
	means := r.means[first:][:len(r.scratch)]
	var changing float64
	for p := range probes {
		row := r.chirp(rot, r.members[p*len(r.members)/probes])[2*first:]
		for m, mean := range means {
			r.scratch[m] = complex(float64(row[2*m]), float64(row[2*m+1])) - mean
		}
		changing += r.nearPower(r.scratch) / probes
	}
	if r.nearPower(means) <= prominence*changing {
		return false
	}
	clear(r.scratch)
	for _, b := range r.basis {
		cmplxs.AddScaled(r.scratch, cmplxs.Dot(b, means), b)
	}
	for m, z := range r.scratch {
		r.leak[2*(first+m)], r.leak[2*(first+m)+1] = vec.Quantise(float32(real(z))), vec.Quantise(float32(imag(z)))
	}
	return true
}

func (r *Remover) nearPower(samples []complex128) (power float64) {
	for _, b := range r.basis {
		z := cmplxs.Dot(b, samples)
		power += real(z)*real(z) + imag(z)*imag(z)
	}
	return power
}
