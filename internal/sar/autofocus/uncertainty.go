package autofocus

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

const (
	resamples, resampleSteps = 20, 5
	// A target is taken for a mirror if that leaves less than this share of the misfit.
	mirrorShare = 0.2
)

// Uncertainties returns the standard deviation of each unknown after Refine,
// which is infinite for one that is fixed. It is the larger of what the
// residuals imply and of how the answer scatters when the targets are given
// random weights (Rubin's Bayesian bootstrap), since real reflectors disagree by
// more than their noise.
func (f *Fitter) Uncertainties() []float64 {
	n, fitted := len(f.values), slices.Clone(f.values)
	rng, sigmas := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	for range resamples {
		restore := f.save()
		for i := range f.tracks {
			f.tracks[i].freedom *= rng.ExpFloat64()
		}
		f.Refine(resampleSteps)
		for j, v := range f.values {
			sigmas[j] += (v - fitted[j]) * (v - fitted[j]) / resamples
		}
		restore()
	}
	_, ok := f.solve()
	if ok {
		_, ok = lapack64.Potri(blas64.Triangular{N: n, Stride: n, Data: f.matrix, Uplo: blas.Upper, Diag: blas.NonUnit})
	}
	for j, prior := range f.problem.Priors {
		sigmas[j] = math.Sqrt(max(sigmas[j], f.matrix[j*n+j]))
		if !ok || prior == 0 {
			sigmas[j] = math.Inf(1)
		}
	}
	return sigmas
}

// save returns a function that undoes all steps taken in the meantime.
func (f *Fitter) save() (restore func()) {
	values, tracks := slices.Clone(f.values), slices.Clone(f.tracks)
	for i := range f.tracks {
		f.tracks[i].state = slices.Clone(f.tracks[i].state)
	}
	return func() {
		copy(f.values, values)
		copy(f.tracks, tracks)
		f.measure()
	}
}

// Opinion is what one target alone says of one unknown.
type Opinion struct {
	Target       // as it is with that value
	Value, Sigma float64
	Misfit       float64 // the mean square phase that is left, in rad²
	// Leverage is the mean square phase that a unit of the unknown gives the
	// target, beyond what moving the target would.
	Leverage float64
	// Mirror says that the echo is less like a point's than like the antenna's own
	// image in a flat surface. Such a target mimics a shorter arm.
	Mirror bool
}

// Opinions fits unknown j to each target by itself, within a number of steps of
// its present value. It needs a parked rig, and changes nothing.
func (f *Fitter) Opinions(j int, step float64, steps int) []Opinion {
	defer f.save()()
	opinions := make([]Opinion, len(f.tracks))
	for i := range f.tracks {
		t := &f.tracks[i]
		start := t.state[j]
		leverage := f.fitAlone(t, j, start, step, steps)
		opinions[i] = Opinion{Target: t.Target, Value: f.gathered[j] + t.state[j], Sigma: 1 / math.Sqrt(leverage*t.weight()), Misfit: t.misfit,
			Leverage: leverage}
		t.flatness = 1
		f.fitAlone(t, j, start, step, steps)
		opinions[i].Mirror = t.misfit < mirrorShare*opinions[i].Misfit
	}
	return opinions
}

// fitAlone scans and then refines one unknown of one track, and returns the
// unknown's leverage.
func (f *Fitter) fitAlone(t *track, j int, start, step float64, steps int) (leverage float64) {
	best, least := start, math.Inf(1)
	for i := -steps; i <= steps; i++ {
		t.state[j] = start + float64(i)*step
		if t.measure(f.probePhase); t.misfit < least {
			best, least = t.state[j], t.misfit
		}
	}
	t.state[j] = best
	t.measure(f.probePhase)
	n := len(f.values)
	for range resampleSteps {
		f.matrix, f.vector = resize(f.matrix, n*n), resize(f.vector, n)
		t.contribute(f.matrix, f.vector, 1)
		leverage = f.matrix[j*n+j]
		change := f.vector[j] / leverage
		clear(f.vector)
		f.vector[j] = change
		t.follow(f.vector)
		t.measure(f.probePhase)
	}
	return leverage
}
