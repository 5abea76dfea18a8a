package echoes

import (
	"slices"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Finder finds echoes. It is not safe for concurrent use, and does not allocate
// once warm.
type Finder struct {
	*layout
	spectra []*spectrum // by worker
	counts  []int       // of echoes, by range bin from the one before the first

	// The turn in hand.
	mark    sweep.Bookmark
	planner planner
	found   Set

	// The job in hand.
	rot     *sweep.Rotation
	leak    []int16
	spans   []span
	batches []batch
	measure func(worker, batch int)
}

// batch is a run of looks that overlap, and so share their range profiles.
type batch struct {
	spans []span
	found Set
}

// NewFinder returns a Finder for a valid rig.
func NewFinder(rig sensor.Rig) *Finder {
	f := &Finder{layout: newLayout(rig)}
	f.counts = make([]int, f.bins()+2)
	f.measure = func(worker, index int) {
		b := &f.batches[index]
		f.spectra[worker].find(&b.found, f.rot, f.leak, b.spans)
	}
	return f
}

// Preview measures the looks that a turn in progress has completed, which Find then need not if it is given the same stride.
// The turn still has its leakage, so leak is taken from each chirp: it holds a chirp's worth for each transmit slot.
func (f *Finder) Preview(rot *sweep.Rotation, leak []int16, stride float64, pool *workers.Pool) {
	f.resume(rot, stride)
	f.spans, f.mark.Read = f.planner.plan(f.spans[:0], rot.Chirps, f.mark.Read, true)
	f.listen(rot, leak, pool)
}

// Find sets dst to the echoes of a rotation's own chirps. Looks begin at least
// stride radians apart; 0 uses every chirp.
func (f *Finder) Find(dst *Set, rot *sweep.Rotation, stride float64, pool *workers.Pool) {
	f.resume(rot, stride)
	f.spans, _ = f.planner.plan(f.spans[:0], rot.Chirps[:rot.Own()], f.mark.Read, false)
	f.listen(rot, nil, pool)
	f.mark = sweep.Bookmark{}

	dst.Reset()
	dst.reserve(len(f.found.Looks), len(f.rig.Channels))
	dst.extend(&f.found)
	f.dropSpurs(dst)
}

// resume keeps the looks that were found, if they are of this turn and stride.
func (f *Finder) resume(rot *sweep.Rotation, stride float64) {
	if !f.mark.Resume(rot) || stride != f.planner.stride {
		f.mark.Read, f.planner = 0, planner{slots: f.rig.Slots(), stride: stride}
		f.found.Reset()
	}
}

// listen adds the looks of f.spans to f.found.
func (f *Finder) listen(rot *sweep.Rotation, leak []int16, pool *workers.Pool) {
	for len(f.spectra) < pool.Size() {
		f.spectra = append(f.spectra, newSpectrum(f.layout))
	}
	f.rot, f.leak, f.batches = rot, leak, f.batches[:0]
	for rest := f.spans; len(rest) > 0; {
		n := sharing(rest, f.rig.Slots())
		f.batches = slices.Grow(f.batches, 1)[:len(f.batches)+1] // with the memory that it had before
		f.batches[len(f.batches)-1].spans, rest = rest[:n], rest[n:]
	}
	pool.Each(len(f.batches), f.measure)
	f.found.reserve(len(f.spans), len(f.rig.Channels))
	for i := range f.batches {
		f.found.extend(&f.batches[i].found)
	}
}

// dropSpurs removes the ranges that have several peaks in nearly every look. A
// spur keeps its range but not its phase, and no reflector is in view all round.
func (f *Finder) dropSpurs(set *Set) {
	const crowded, minLooks = 1.6, 12 // peaks a look, in two neighbouring bins
	if len(set.Looks) < minLooks {
		return
	}
	bin := func(e Echo) int { return int((e.Range+f.rig.RangeBias)/f.step+0.5) - f.firstBin }
	clear(f.counts)
	for _, e := range set.Echoes {
		f.counts[bin(e)+1]++
	}
	kept, channels := 0, len(f.rig.Channels)
	for l := range set.Looks {
		look, first := &set.Looks[l], kept
		for i := look.First; i < look.End; i++ {
			if near := f.counts[bin(set.Echoes[i]):]; float64(near[1]+max(near[0], near[2])) < crowded*float64(len(set.Looks)) {
				set.Echoes[kept] = set.Echoes[i]
				copy(set.values[kept*channels:], set.values[i*channels:][:channels])
				kept++
			}
		}
		look.First, look.End = first, kept
	}
	set.Echoes, set.values = set.Echoes[:kept], set.values[:kept*channels]
}
