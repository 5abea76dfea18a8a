package imaging

import (
	"math"
	"math/cmplx"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"

	"rosar/internal/dsp/vec"
	"rosar/internal/dsp/workers"
	"rosar/internal/sar/sensor"
)

// matcher evaluates one chirp's matched filter, Σm y(m)·exp(-j·2·k(m)·d), at a
// list of distances: over every sample (the paper's BPA), or from the nearest
// bin of its range FFT (the paper's FFT+BPA). Each goroutine needs its own.
type matcher struct {
	startCycles float64 // of the carrier at sample 0, in a metre
	stepCycles  float64 // between two samples, in a metre
	samples     int
	rangeFFT    *fourier.CmplxFFT // nil unless the nearest bin is wanted
	circle      *circle

	factors []complex64 // weight and carrier, by distance
	bins    []int
	z, sums []vec.Cell
}

func newMatcher(w sensor.Waveform, nearestBin bool) *matcher {
	m := &matcher{startCycles: w.Wavenumber(0) / math.Pi, stepCycles: 1 / w.WrapRange(), samples: w.Samples, circle: unitCircle()}
	if nearestBin {
		m.rangeFFT = fourier.NewCmplxFFT(w.Samples)
	}
	return m
}

// prepare writes a chirp in the form that match takes. It overwrites chirp.
func (m *matcher) prepare(dst []complex64, chirp []complex128) {
	if m.rangeFFT != nil {
		m.rangeFFT.Coefficients(chirp, chirp)
	}
	for i, v := range chirp {
		dst[i] = complex64(v)
	}
}

// reset starts a new list of n distances.
func (m *matcher) reset(n int) {
	cells := (vec.Cells(n) + vec.HornerCells - 1) / vec.HornerCells * vec.HornerCells
	m.factors, m.bins = workers.Resize(m.factors, n), workers.Resize(m.bins, n)
	m.z, m.sums = workers.Resize(m.z, cells), workers.Resize(m.sums, cells)
}

// aim sets entry i of the list.
func (m *matcher) aim(i int, distance float64, weight complex64) {
	m.factors[i] = vec.Mul(weight, m.circle.at(-m.startCycles*distance))
	if m.rangeFFT != nil {
		m.bins[i] = wrapIndex(int(math.Floor(m.stepCycles*distance*float64(m.samples)+0.5)), m.samples)
		return
	}
	m.z[i/vec.Lanes].Set(i%vec.Lanes, m.circle.at(-m.stepCycles*distance))
}

// match writes the weighted response at each distance to dst.
func (m *matcher) match(dst, chirp []complex64) {
	if m.rangeFFT != nil {
		for i, f := range m.factors {
			dst[i] = vec.Mul(f, chirp[m.bins[i]])
		}
		return
	}
	vec.Horner(m.sums, m.z, chirp)
	for i, f := range m.factors {
		dst[i] = vec.Mul(f, m.sums[i/vec.Lanes].At(i%vec.Lanes))
	}
}

// circle is a table of evenly spaced unit phasors.
type circle [1024]complex128

var unitCircle = sync.OnceValue(func() *circle {
	var c circle
	for i := range c {
		c[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/float64(len(c)))
	}
	return &c
})

// at returns exp(2πj·turns), to single precision.
func (c *circle) at(turns float64) complex64 {
	steps := turns * float64(len(c))
	nearest := math.Floor(steps + 0.5)
	x := (steps - nearest) * (2 * math.Pi / float64(len(c)))
	return complex64(c[int64(nearest)&int64(len(c)-1)] * complex(1-x*x/2, x))
}
