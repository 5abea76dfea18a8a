package gaps

import (
	"math"
	"math/cmplx"
	"slices"

	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/profile"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// order is the number of tones that the model of a range bin can hold.
	order = 3
	// loading is the share of a bin's power that is taken to be noise at least. It keeps the fit stable in single precision.
	loading = 1e-4
	// pedestal is added to the window, so that it can be divided out again.
	pedestal = 0.02
	// meanCos is that of an echo's angle from boresight, weighted by the beam's power.
	meanCos = 0.88
	// standIn is how near a chirp of the turn before must lie to replace a missing one, in steps: half, and some ripple.
	standIn = 0.6
)

// Predictor predicts the chirps of gaps. It is not safe for concurrent use.
type Predictor struct {
	rig        sensor.Rig
	compressor *profile.Compressor
	fft        *fft.Plan
	unwindow   []float32
	samples    []int32 // where the FFT of a profile leaves each sample
	cells      int     // of a profile

	known   bins   // the profiles of the flanks, by chirp and receiver
	filter  []bins // the model: it turns the flanks into as little as can be
	lags    []bins // the filter's autocorrelation
	moments []bins // the flanks' covariance, row by row
	system  *system
	work    bins
	gather  []int32
	missing bins // as known, for up to eight profiles
	chirps  []complex64
	gaps    []Gap
	iq      []int16 // of one gap
}

// NewPredictor returns a predictor for a valid rig. The window has a weight for each sample, as imaging will apply it.
func NewPredictor(rig sensor.Rig, window []float64) *Predictor {
	n := rig.Waveform.Samples
	size, weights := fft.Size(n), make([]float64, n)
	p := &Predictor{rig: rig, fft: fft.New(size), cells: size / vec.Lanes, work: make(bins, size), missing: make(bins, size)}
	for m, w := range window {
		weights[m] = w + pedestal
		p.unwindow = append(p.unwindow, float32(1/(weights[m]*float64(size))))
	}
	p.compressor, p.samples = profile.New(weights, size, 0, size), p.fft.Order(profile.Centre(n), -1, size)
	p.known = make(bins, vec.Cells(2*flank*rig.Receivers)*size)
	p.filter, p.lags = newBins(order+1, p.cells), newBins(order+1, p.cells)
	p.moments = newBins((order+1)*(order+1), p.cells)
	for c := range p.cells {
		p.filter[0][c].Re = vec.All(1)
		for row := range vec.Lanes {
			p.gather = append(p.gather, int32(row*p.cells+c))
		}
	}
	p.system, p.chirps = newSystem(max(MaxMissing, order), rig.Receivers, p.cells), make([]complex64, vec.Lanes*size)
	p.iq = make([]int16, MaxMissing*rig.ChirpWords())
	return p
}

// Fill appends predicted chirps to a parked rotation, where the turn before has not filled its gaps, and counts them as
// filled. If imaging weights by arcs over all channels, it leaves the gaps that those span.
func (p *Predictor) Fill(rot *sweep.Rotation, byArcs bool) {
	own, borrowed, words := rot.Chirps[:rot.Own()], rot.Chirps[rot.Own():], p.rig.ChirpWords()
	p.gaps = Find(p.gaps[:0], own)
	for i := range p.gaps {
		g, predicted := &p.gaps[i], false
		across := own[g.After()].Angle - own[g.Before()].Angle
		if byArcs && Spanned(&p.rig, p.rig.Radius*across, 0) {
			continue
		}
		for k := range g.Missing {
			c := g.Chirp(own, k)
			standsIn := func(o sweep.Chirp) bool {
				return o.Slot == c.Slot && math.Abs(o.Angle-c.Angle) < standIn*math.Abs(across)/g.periods
			}
			if slices.ContainsFunc(borrowed, standsIn) {
				continue
			}
			if !predicted {
				p.Predict(p.iq, &rot.Block, g)
				predicted = true
			}
			rot.Append(c, p.iq[k*words:][:words])
			rot.Filled++
		}
	}
}

// Predict writes the samples of the chirps that a gap of a block lacks to dst.
func (p *Predictor) Predict(dst []int16, block *sweep.Block, g *Gap) {
	// The arm's circle bends every echo's phase alike, near enough. Without that bend the tones are steady.
	pace := g.pace(block.Chirps)
	bend := meanCos * p.rig.Waveform.MidWavenumber() * p.rig.Radius * pace * pace
	ramp := func(periods float64) complex64 {
		t := periods - g.periods/2
		return complex64(cmplx.Rect(1, bend*t*t))
	}
	p.compress(block, g, ramp)
	if late := g.periods - float64(g.Missing+1); math.Abs(late) > uneven {
		p.align(late)
	}
	p.fit()
	p.interpolate(g.Missing)
	p.expand(dst, g.Missing, ramp)
}

// profile returns that of a receiver of one of the flanks' chirps.
func (p *Predictor) profile(chirp, rx int) bins {
	return p.known[(chirp*p.rig.Receivers+rx)*p.cells:][:p.cells]
}

// compress makes the profiles of the flanks, and takes the ramp out. That is by the time from the last chirp before the gap.
func (p *Predictor) compress(block *sweep.Block, g *Gap, ramp func(periods float64) complex64) {
	receivers, words := p.rig.Receivers, 2*p.rig.Waveform.Samples
	iq := block.IQ[g.chirps[0]*p.rig.ChirpWords():]
	for first := 0; first < 2*flank*receivers; first += vec.Lanes {
		var (
			offsets [vec.Lanes]int32
			ramps   [1]vec.Cell
		)
		for l := range min(vec.Lanes, 2*flank*receivers-first) {
			chirp, rx := (first+l)/receivers, (first+l)%receivers
			offsets[l] = int32(((g.chirps[chirp]-g.chirps[0])*receivers + rx) * words)
			if chirp < flank {
				ramps[0].Set(l, ramp(float64(chirp-flank+1)))
			} else {
				ramps[0].Set(l, ramp(g.periods+float64(chirp-flank)))
			}
		}
		clear(p.work)
		vec.Correlate(p.work, p.compressor.Transform(iq, offsets[:]), ramps[:])
		vec.Transpose(p.missing, vec.Lanes, p.work, p.compressor.Order())
		for row := range vec.Lanes {
			for c := range p.cells {
				p.known[(first+row)*p.cells+c] = p.missing[c*vec.Lanes+row]
			}
		}
	}
}

// expand turns the profiles that the system has solved for back into samples, and puts the ramp back.
func (p *Predictor) expand(dst []int16, missing int, ramp func(periods float64) complex64) {
	receivers, size := p.rig.Receivers, p.fft.Len()
	for first := 0; first < missing*receivers; first += vec.Lanes {
		count := min(vec.Lanes, missing*receivers-first)
		for l := range count {
			copy(p.missing[l*p.cells:], p.system.rows[(first+l)/receivers][missing+(first+l)%receivers])
		}
		vec.Transpose(p.work, vec.Lanes, p.missing, p.gather)
		p.fft.Forward(p.work)
		vec.Interleave(p.chirps, size, p.work, p.samples)
		for l := range count {
			turn, iq := ramp(float64((first+l)/receivers+1)), dst[2*(first+l)*len(p.unwindow):][:2*len(p.unwindow)]
			for m, z := range p.chirps[l*size:][:len(p.unwindow)] {
				z = vec.Mul(z, turn)
				iq[2*m], iq[2*m+1] = vec.Quantise(real(z)*p.unwindow[m]), vec.Quantise(imag(z)*p.unwindow[m])
			}
		}
	}
}
