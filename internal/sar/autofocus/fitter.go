package autofocus

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Model places the arm at every chirp, given values for its unknowns.
type Model interface {
	// Arms writes poses as [backproject.Imager.Image] takes them.
	Arms(dst []pose.Pose, values []float64)
}

// Problem is what a [Fitter] fits.
type Problem struct {
	Block *sweep.Block
	Model Model
	// Priors holds each unknown's standard deviation about zero. One that is 0
	// keeps the value that it has.
	Priors []float64
	// Visits, if not nil, numbers the chirps. Those with one number, which must
	// be consecutive, are summed coherently wherever they point. Otherwise each
	// pass of the beam has its own phase.
	Visits []int
}

// Fitter refines a model. It keeps its memory from one problem to the next, and
// is not safe for concurrent use.
type Fitter struct {
	rig        sensor.Rig
	compressor *compressor
	probe      int     // profile steps between a cell's three sums
	envelope   float64 // radians of phase that a metre in range is worth
	probePhase float64 // and that the probe is

	problem          Problem
	values, gathered []float64 // now, and when the chirps were summed
	arms, nudged     []pose.Pose
	blocks           []block
	shifts           [][2]float64 // of the antenna, by block and unknown
	pool, tracks     []track      // all that there are, and the first of them that are in use
	inView           []*track
	targets          []Target
	matrix, vector   []float64
}

// NewFitter returns a Fitter for a valid rig.
func NewFitter(rig sensor.Rig) *Fitter {
	c := newCompressor(rig)
	resolution := rig.Waveform.Resolution()
	// 2·k spreads by 0.28π/resolution under a Hann window, less for its noise.
	f := &Fitter{rig: rig, compressor: c, probe: int(resolution / c.Step() / 2), envelope: 0.7 / resolution}
	f.probePhase = f.envelope * float64(f.probe) * c.Step()
	return f
}

// Gather sums the chirps within halfWidth radians of each target, as the model
// places them for the given values. The other methods work on these sums, which
// hold while the antenna is within a millimetre or two a block of that path.
// Those methods change values in place.
func (f *Fitter) Gather(p Problem, values []float64, targets []Target, halfWidth float64) {
	halfWidth = min(halfWidth, halfBeam(f.rig.Beam))
	f.problem, f.values, f.gathered = p, values, append(f.gathered[:0], values...)
	f.arms = resize(f.arms, len(p.Block.Chirps))
	p.Model.Arms(f.arms, values)
	f.cut(2 * halfWidth / blocksPerPass)
	f.differentiate()
	for len(f.pool) < len(targets) {
		f.pool = append(f.pool, newTrack(len(values)))
	}
	f.tracks = f.pool[:len(targets)]
	for i, target := range targets {
		f.tracks[i].Target, f.tracks[i].cells = target, f.tracks[i].cells[:0]
	}
	f.sum(halfWidth)
	for i := range f.tracks {
		f.linearise(&f.tracks[i])
	}
	f.keep(func(t *track) bool { return len(t.passes) > 0 })
	f.measure()
}

// keep drops the tracks that fail a test, and holds on to their memory.
func (f *Fitter) keep(good func(*track) bool) {
	kept := 0
	for i := range f.tracks {
		if good(&f.tracks[i]) {
			f.tracks[kept], f.tracks[i] = f.tracks[i], f.tracks[kept]
			kept++
		}
	}
	f.tracks = f.tracks[:kept]
}

func (f *Fitter) measure() {
	for i := range f.tracks {
		t := &f.tracks[i]
		floats.SubTo(t.state[:len(f.values)], f.values, f.gathered)
		t.measure(f.probePhase)
	}
}

// Targets returns the targets as fitted. They are valid until the next call.
func (f *Fitter) Targets() []Target {
	f.targets = f.targets[:0]
	for i := range f.tracks {
		f.targets = append(f.targets, f.tracks[i].Target)
	}
	return f.targets
}

// Cost returns minus twice the log-likelihood of the present values, up to a
// constant. The caller may have changed them.
func (f *Fitter) Cost() (cost float64) {
	f.measure()
	for i := range f.tracks {
		cost += f.tracks[i].freedom * math.Log(f.tracks[i].misfit+misfitFloor)
	}
	for j, prior := range f.problem.Priors {
		if prior > 0 {
			cost += f.values[j] * f.values[j] / (prior * prior)
		}
	}
	return cost
}

// Refine takes the given number of steps towards the least cost.
func (f *Fitter) Refine(steps int) {
	f.measure()
	for range steps {
		step, ok := f.solve()
		if !ok {
			return
		}
		floats.Add(f.values, step)
		for i := range f.tracks {
			f.tracks[i].follow(step)
		}
		f.measure()
	}
}

// solve returns the Gauss-Newton step, and leaves the
// Cholesky factor of the normal matrix in f.matrix.
func (f *Fitter) solve() (step []float64, ok bool) {
	n := len(f.values)
	f.matrix, f.vector = resize(f.matrix, n*n), resize(f.vector, n)
	for i := range f.tracks {
		f.tracks[i].contribute(f.matrix, f.vector, f.tracks[i].weight())
	}
	for j, prior := range f.problem.Priors {
		if prior == 0 {
			f.matrix[j*n+j] = 1
			continue
		}
		f.matrix[j*n+j] += 1 / (prior * prior)
		f.vector[j] -= f.values[j] / (prior * prior)
	}
	factor, ok := lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Data: f.matrix, Uplo: blas.Upper})
	if ok {
		lapack64.Potrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: f.vector})
	}
	return f.vector, ok && !math.IsNaN(floats.Sum(f.vector))
}
