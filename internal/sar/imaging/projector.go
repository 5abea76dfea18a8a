package imaging

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// projector is back-projection done directly: every echo, to every pixel in its
// beam.
type projector struct {
	rig     sensor.Rig
	grid    polar.Grid
	turn    *turn
	weights []float64
	columns []complex128 // unit vectors
	chirps  []complex64  // by echo and sample
	scratch []projectorScratch
}

type projectorScratch struct {
	*matcher
	chirp  []complex128
	values []complex64
}

func newProjector(rig sensor.Rig, grid polar.Grid, opts Options, t *turn) *projector {
	p := &projector{rig: rig, grid: grid, turn: t, weights: opts.Window.Weights(rig.Waveform)}
	for col := range grid.Cols {
		p.columns = append(p.columns, cmplx.Rect(1, grid.Azimuth(col)))
	}
	for range opts.Threads {
		p.scratch = append(p.scratch, projectorScratch{
			newMatcher(rig.Waveform, opts.NearestBin), make([]complex128, len(p.weights)), make([]complex64, grid.Cols),
		})
	}
	return p
}

func (p *projector) stages() []stage {
	prepare := func() int {
		p.chirps = workers.Resize(p.chirps, len(p.turn.echoes)*len(p.weights))
		return len(p.turn.echoes)
	}
	return []stage{
		{name: "chirps", tasks: prepare, do: p.convert},
		{name: "pixels", tasks: fixed(p.grid.Rows), do: p.projectRow},
	}
}

func (p *projector) convert(member, echo int) {
	s, iq := &p.scratch[member], p.turn.iq[echo*p.turn.words:]
	gain := complex128(p.turn.echoes[echo].gain) / complex(beamGain(p.rig), 0)
	for m, w := range p.weights {
		s.chirp[m] = gain * complex(w*float64(iq[2*m]), w*float64(iq[2*m+1]))
	}
	s.prepare(p.chirps[echo*len(p.weights):], s.chirp)
}

func (p *projector) projectRow(member, row int) {
	s, pixels, rangeM := &p.scratch[member], p.turn.image.Row(row), p.grid.Range(row)
	step, samples := p.grid.AzimuthStep(), len(p.weights)
	clear(pixels)
	for n, echo := range p.turn.echoes {
		if p.turn.ctx.Err() != nil {
			return
		}
		at := p.turn.places[echo.channel]
		half := horizon(p.rig.Beam, at.radius, rangeM)
		first := int(math.Ceil((echo.angle - half) / step))
		count := int(math.Floor((echo.angle+half)/step)) + 1 - first
		if count <= 0 {
			continue
		}
		first = wrapIndex(first, len(pixels))
		sin, cos := math.Sincos(echo.angle)
		s.reset(count)
		for i := range count {
			column := p.columns[nextIndex(first+i, len(pixels))]
			along := rangeM * (real(column)*cos + imag(column)*sin)
			squared := rangeM*rangeM + at.radius*at.radius - 2*at.radius*along
			gain := 1.0
			if p.rig.Beam.FlatWidth == 0 {
				gain = (along - at.radius) / math.Sqrt(squared)
			}
			s.aim(i, math.Sqrt(squared+at.up*at.up)+p.rig.RangeBias, complex(float32(gain), 0))
		}
		s.match(s.values, p.chirps[n*samples:(n+1)*samples])
		for i, v := range s.values[:count] {
			pixels[nextIndex(first+i, len(pixels))] += v
		}
	}
}

// wrapIndex returns i modulo n, from 0 to n-1.
func wrapIndex(i, n int) int {
	if uint(i) < uint(n) {
		return i
	}
	return (i%n + n) % n
}

// nextIndex returns i modulo n for 0 ≤ i < 2n.
func nextIndex(i, n int) int {
	if i >= n {
		return i - n
	}
	return i
}
