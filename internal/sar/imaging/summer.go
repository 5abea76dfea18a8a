package imaging

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"rosar/internal/dsp/nufft"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// summer applies a sparse aperture directly, as the paper's algorithm 2 does:
// one weighted sum over the chosen phase centres for each bearing that has one.
// The paper takes the chirps to be evenly spaced, so they are first resampled
// to those angles, and each row is interpolated to the grid afterwards.
type summer struct {
	*analyser
	rig      sensor.Rig
	grid     polar.Grid
	aperture aperture
	turn     *turn

	harmonics []complex128 // by sample, then ν modulo the elements
	chirps    []complex64  // by phase centre and sample
	scratch   []summerScratch
}

type summerScratch struct {
	*matcher
	elementFFT, colFFT    *fourier.CmplxFFT
	chirp, bearings, cols []complex128
	elements              []element
	values                []complex64
}

func newSummer(rig sensor.Rig, grid polar.Grid, opts Options, ap aperture, t *turn) *summer {
	samples := rig.Waveform.Samples
	s := &summer{
		analyser: newAnalyser(rig, opts.Window.Weights(rig.Waveform), ap.band, opts.Threads),
		rig:      rig, grid: grid, aperture: ap, turn: t,
		harmonics: make([]complex128, samples*ap.elements),
		chirps:    make([]complex64, samples*ap.elements),
	}
	for range opts.Threads {
		s.scratch = append(s.scratch, summerScratch{
			matcher:    newMatcher(rig.Waveform, opts.NearestBin),
			elementFFT: fourier.NewCmplxFFT(ap.elements),
			colFFT:     fourier.NewCmplxFFT(grid.Cols),
			chirp:      make([]complex128, samples),
			bearings:   make([]complex128, ap.elements),
			cols:       make([]complex128, grid.Cols),
			values:     make([]complex64, ap.elements),
		})
	}
	return s
}

func (s *summer) stages() []stage {
	return []stage{
		s.harmonicStage(s.turn),
		{name: "collect", tasks: s.clearHarmonics, do: s.collect},
		{name: "resample", tasks: fixed(s.rig.Waveform.Samples), do: s.resample},
		{name: "chirps", tasks: fixed(s.aperture.elements), do: s.convert},
		{name: "pixels", tasks: fixed(s.grid.Rows), do: s.sumRow},
	}
}

func (s *summer) clearHarmonics() (tasks int) {
	clear(s.harmonics)
	return s.plan.Blocks()
}

func (s *summer) collect(member, block int) {
	cells, elements := s.block(member, block), s.aperture.elements
	for l := range vec.Lanes {
		nu := nufft.Harmonic(block, l)
		if max(nu, -nu) > min(s.aperture.band, s.turn.band) || nu == 0 && block > 0 {
			continue
		}
		boost := complex(s.plan.Boost(nu)/(2*math.Pi), 0)
		for m := range s.rig.Waveform.Samples {
			s.harmonics[m*elements+wrapIndex(nu, elements)] = boost * complex128(cells[s.window.Slot(m)].At(l))
		}
	}
}

// resample turns one sample's harmonics into its values at the phase centres.
func (s *summer) resample(member, sample int) {
	values := s.harmonics[sample*s.aperture.elements:][:s.aperture.elements]
	s.scratch[member].elementFFT.Sequence(values, values)
}

func (s *summer) convert(member, centre int) {
	w := &s.scratch[member]
	for m := range w.chirp {
		w.chirp[m] = s.harmonics[m*s.aperture.elements+centre]
	}
	w.prepare(s.chirps[centre*len(w.chirp):], w.chirp)
}

func (s *summer) sumRow(member, row int) {
	if s.turn.ctx.Err() != nil {
		return
	}
	w, arm, n := &s.scratch[member], armPlace(s.rig), s.aperture.elements
	w.elements = s.aperture.row(w.elements[:0], row)
	w.reset(len(w.elements))
	for i, e := range w.elements {
		d, _ := arm.look(s.rig, s.grid.Range(row), s.aperture.angle(e))
		w.aim(i, d, complex64(e.weight))
	}
	clear(w.bearings)
	for centre := range n {
		w.match(w.values, s.chirps[centre*w.samples:(centre+1)*w.samples])
		for i, e := range w.elements {
			w.bearings[wrapIndex(centre-e.index, n)] += complex128(w.values[i])
		}
	}

	w.elementFFT.Coefficients(w.bearings, w.bearings)
	clear(w.cols)
	for nu := -s.aperture.band; nu <= s.aperture.band; nu++ {
		w.cols[wrapIndex(nu, len(w.cols))] = w.bearings[wrapIndex(nu, n)] / complex(float64(n), 0)
	}
	w.colFFT.Sequence(w.cols, w.cols)
	pixels := s.turn.image.Row(row)
	for col, v := range w.cols {
		pixels[col] = complex64(v)
	}
}
