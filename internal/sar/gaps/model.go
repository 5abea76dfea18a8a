package gaps

import (
	"math/cmplx"

	"rosar/internal/dsp/vec"
)

var loaded = bins{{Re: vec.All(loading)}}

// align moves the flank after a gap onto the beat of the one before, when it is late by a share of a period.
// That is right for the strongest tone of each bin.
func (p *Predictor) align(late float64) {
	step := p.lags[0]
	clear(step)
	for rx := range p.rig.Receivers {
		for chirp := 1; chirp < 2*flank; chirp++ {
			if chirp != flank {
				vec.Correlate(step, p.profile(chirp, rx), p.profile(chirp-1, rx))
			}
		}
	}
	for c := range step {
		for l := range vec.Lanes {
			step[c].Set(l, complex64(cmplx.Rect(1, -late*cmplx.Phase(complex128(step[c].At(l))))))
		}
	}
	for rx := range p.rig.Receivers {
		for chirp := flank; chirp < 2*flank; chirp++ {
			copy(p.lags[1], p.profile(chirp, rx))
			clear(p.profile(chirp, rx))
			vec.MulAdd(p.profile(chirp, rx), p.lags[1], step)
		}
	}
}

// moment returns the sum of x[t-j]·conj(x[t-i]) over the flanks, forwards and backwards, for i ≤ j.
func (p *Predictor) moment(i, j int) bins {
	if i+j > order {
		i, j = order-j, order-i
	}
	return p.moments[i*(order+1)+j]
}

// fit finds the filter, by the forward-backward covariance method. All receivers share it, as they see the same tones.
func (p *Predictor) fit() {
	for i := 0; 2*i <= order; i++ {
		for j := i; i+j <= order; j++ {
			sum := p.moment(i, j)
			clear(sum)
			for rx := range p.rig.Receivers {
				for t := range 2 * flank {
					if t%flank >= order {
						vec.Correlate(sum, p.profile(t-j, rx), p.profile(t-i, rx))
						vec.Correlate(sum, p.profile(t-order+i, rx), p.profile(t-order+j, rx))
					}
				}
			}
		}
	}
	p.system.reset(order, 1)
	for i, row := range p.system.rows[:order] {
		for j := i; j < order; j++ {
			copy(row[j], p.moment(i+1, j+1))
		}
		vec.MulAdd(row[i], p.moment(0, 0), loaded)
		vec.Correlate(row[order], p.filter[0], p.moment(0, i+1))
	}
	p.system.solve(order, 1)
	for i, row := range p.system.rows[:order] {
		copy(p.filter[i+1], row[order])
	}
}

// interpolate solves for the missing profiles that, with the flanks, leave the least after the filter.
func (p *Predictor) interpolate(missing int) {
	for lag, sum := range p.lags {
		clear(sum)
		for k := range order + 1 - lag {
			vec.Correlate(sum, p.filter[k], p.filter[k+lag])
		}
	}
	p.system.reset(missing, p.rig.Receivers)
	for i, row := range p.system.rows[:missing] {
		for lag := range min(order+1, missing-i) {
			copy(row[i+lag], p.lags[lag])
		}
		for rx := range p.rig.Receivers {
			for lag := i + 1; lag <= order; lag++ {
				vec.Correlate(row[missing+rx], p.profile(flank+i-lag, rx), p.lags[lag])
			}
			for lag := missing - i; lag <= order; lag++ {
				vec.MulAdd(row[missing+rx], p.profile(flank+i+lag-missing, rx), p.lags[lag])
			}
		}
	}
	p.system.solve(missing, p.rig.Receivers)
}
