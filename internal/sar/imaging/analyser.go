package imaging

import (
	"math"
	"math/cmplx"
	"slices"

	"rosar/internal/dsp/nufft"
	"rosar/internal/dsp/profile"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/sensor"
)

const (
	// batch is the number of chirps that are unpacked at once, to stay in cache.
	batch = 64
	// nearArm is the phase, in radians, by which a channel may lie outside the arm's circle and be moved onto it by one
	// factor. That is right at meanCos from boresight, and over the cosine beam leaves an error of -50 dB.
	nearArm = 0.04
	meanCos = 0.85
)

// analyser takes a rotation to azimuth harmonics, as one antenna at the end of
// the arm would have seen them.
type analyser struct {
	plan   *nufft.Plan
	window profile.Window
	slots  int // cells for one ring in one block of harmonics

	rings    []ring
	channels []channel

	// spectrum is indexed by block of harmonics, ring and sample slot.
	spectrum []vec.Cell
	merger   *merger // nil if the only ring is the arm's own
	scratch  []analyserScratch
	iq       []int16
}

// ring holds the channels that travel on one circle. They differ only in angle,
// so one transform serves them all.
type ring struct {
	radius     float64
	echoes     []echo
	offsets    []int32 // of each echo in the rotation's samples
	footprints []vec.Footprint
}

// channel says which ring a channel travels on, and what moves it there.
type channel struct {
	ring int
	gain complex64
}

type analyserScratch struct{ grid, unpacked, merged []vec.Cell }

// ringsOf groups the channels of a rig by their distance from the axis. Those that are nearly on the arm's own circle join it.
func ringsOf(rig sensor.Rig) (rings []ring, channels []channel) {
	k := 2 * rig.Waveform.MidWavenumber()
	for _, c := range rig.Channels {
		radius, m := placeOf(rig, c).radius, channel{gain: 1}
		if phase := k * (radius - rig.Radius); phase < nearArm && rig.Beam.FlatWidth <= 0 {
			radius, m.gain = rig.Radius, complex64(cmplx.Rect(1, meanCos*phase))
		}
		m.ring = slices.IndexFunc(rings, func(r ring) bool { return sameRadius(r.radius, radius) })
		if m.ring < 0 {
			m.ring, rings = len(rings), append(rings, ring{radius: radius})
		}
		channels = append(channels, m)
	}
	return rings, channels
}

func sameRadius(a, b float64) bool { return math.Abs(a-b) < 1e-7 }

// armPlace returns the phase centre that an analyser's harmonics belong to.
// Height adds up²/2d to a distance, so it takes the channels' mean square.
func armPlace(rig sensor.Rig) place {
	sum := 0.0
	for _, c := range rig.Channels {
		sum += c.Up * c.Up
	}
	return place{radius: rig.Radius, up: math.Sqrt(sum / float64(len(rig.Channels)))}
}

// newAnalyser returns an analyser that multiplies each chirp by weights.
func newAnalyser(rig sensor.Rig, weights []float64, band, threads int) *analyser {
	a := &analyser{plan: nufft.New(band), window: profile.NewWindow(weights)}
	a.slots = a.window.Cells() * vec.Lanes
	a.rings, a.channels = ringsOf(rig)
	a.spectrum = make([]vec.Cell, a.plan.Blocks()*len(a.rings)*a.slots)
	if len(a.rings) > 1 || !sameRadius(a.rings[0].radius, rig.Radius) {
		a.merger = a.newMerger(rig)
	}
	for range threads {
		a.scratch = append(a.scratch, analyserScratch{
			grid:     make([]vec.Cell, a.plan.GridLen()),
			unpacked: make([]vec.Cell, batch),
			merged:   make([]vec.Cell, a.slots),
		})
	}
	return a
}

func (a *analyser) harmonicStage(t *turn) stage {
	return stage{name: "harmonics", tasks: func() int { return a.load(t) }, do: a.analyse}
}

// load prepares the tasks of analyse for a rotation.
func (a *analyser) load(t *turn) (tasks int) {
	a.iq = t.iq
	for i := range a.rings {
		r := &a.rings[i]
		r.echoes, r.offsets, r.footprints = r.echoes[:0], r.offsets[:0], r.footprints[:0]
	}
	for i, e := range t.echoes {
		r := &a.rings[a.channels[e.channel].ring]
		e.gain = vec.Mul(e.gain, a.channels[e.channel].gain)
		r.echoes = append(r.echoes, e)
		r.offsets = append(r.offsets, int32(i*t.words))
		r.footprints = append(r.footprints, a.plan.Footprint(e.angle, e.gain))
	}
	return len(a.rings) * a.window.Cells()
}

// analyse transforms eight samples of every echo on one ring.
func (a *analyser) analyse(member, task int) {
	s, r, cell := &a.scratch[member], &a.rings[task/a.window.Cells()], task%a.window.Cells()
	for from := 0; from < len(r.offsets); from += batch {
		to := min(from+batch, len(r.offsets))
		a.window.Unpack(s.unpacked, cell, a.iq, r.offsets[from:to])
		vec.Spread(s.grid, s.unpacked, r.footprints[from:to])
	}
	a.plan.Finish(a.spectrum[task*vec.Lanes:], len(a.rings)*a.slots, s.grid)
}

// block returns one block of harmonics by sample slot, still without the plan's
// boost. It is valid until the member's next call.
func (a *analyser) block(member, block int) []vec.Cell {
	n := len(a.rings) * a.slots
	cells := a.spectrum[block*n : (block+1)*n]
	if a.merger == nil {
		return cells
	}
	merged := a.scratch[member].merged
	factors := &a.merger.factors[block/2]
	vec.PackedBand(merged, cells, a.merger.order, factors.spans, factors.coefficients)
	return merged
}

// merger moves every ring to the arm's radius and adds them up. Harmonic ν of
// any echo depends on the radius r only through exp(-j·radialPhase(2kr, ν)),
// whatever the reflector's range, so one factor a harmonic and sample does it.
type merger struct {
	order   []int32
	factors []matrix // by pair of blocks, with a row for each sample slot and an entry for each ring
}

func (a *analyser) newMerger(rig sensor.Rig) *merger {
	rings := len(a.rings)
	m := &merger{factors: make([]matrix, a.plan.Blocks()/2)}
	for slot := range a.slots {
		for r := range rings {
			m.order = append(m.order, int32(r*a.slots+slot))
		}
	}
	cells := make([]vec.Cell, a.slots*rings)
	for pair := range m.factors {
		for sample := range rig.Waveform.Samples {
			k := 2 * rig.Waveform.Wavenumber(float64(sample))
			for l := range vec.Lanes {
				nu := float64(pair*vec.Lanes + l)
				arm := radialPhase(k*rig.Radius, nu)
				for r := range a.rings {
					cells[a.window.Slot(sample)*rings+r].Set(l, complex64(cmplx.Rect(1, radialPhase(k*a.rings[r].radius, nu)-arm)))
				}
			}
		}
		for slot := range a.slots {
			m.factors[pair].add(slot*rings, cells[slot*rings:][:rings])
		}
	}
	return m
}

// radialPhase is the phase of Debye's approximation to a Hankel function of
// order nu at x.
func radialPhase(x, nu float64) float64 {
	if nu >= x {
		return 0
	}
	return math.Sqrt(x*x-nu*nu) - nu*math.Acos(nu/x)
}
