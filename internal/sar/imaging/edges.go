package imaging

import (
	"math"
	"math/cmplx"
	"slices"

	"rosar/internal/dsp/nufft"
	"rosar/internal/dsp/profile"
	"rosar/internal/dsp/vec"
	"rosar/internal/dsp/workers"
)

// edgePhases is the number of positions between two columns that an edge is
// tabulated for.
const edgePhases = 128

// edger restores the hard edges of a [flatBeam]. Over the few pixels of an edge
// an echo's range profile hardly changes, so each edge is the profile's value
// there times a tabulated pattern.
type edger struct {
	*convolver
	patterns []edgePatterns // by cell of rows
	// orders list the columns inward from either edge, twice round the circle.
	orders [2][]int32

	// readers take a profile to its value at each row's edge, by ring.
	readers []matrix
	// firstGroup is where each ring starts, and the last one ends, in the list of
	// all groups of eight echoes.
	firstGroup []int
	values     []vec.Cell // by cell of rows, then by group and echo
	members    []edgerScratch
}

type edgerScratch struct {
	compressor *profile.Compressor
	stamps     []vec.Stamp
}

// edgePatterns serve eight rows.
type edgePatterns struct {
	reach  int        // columns on either side of an edge
	cells  []vec.Cell // 2·reach for each phase, from outside the beam inward
	passes []edgePass
}

// edgePass picks the rows whose edge is at one angle. Rows differ only where the
// horizon cuts the beam short.
type edgePass struct {
	angle float64
	lanes vec.Reals
}

func newEdger(c *convolver, beam *flatBeam, weights []float64) *edger {
	e := &edger{convolver: c, firstGroup: make([]int, len(c.rings)+1)}
	e.orders = [2][]int32{c.azimuthFFT.Order(0, -1, 2*c.grid.Cols), c.azimuthFFT.Order(0, 1, 2*c.grid.Cols)}
	for cell := range vec.Cells(c.grid.Rows) {
		e.patterns = append(e.patterns, e.newPatterns(beam, cell*vec.Lanes))
	}
	for _, r := range c.rings {
		at := armPlace(beam.rig)
		at.radius = r.radius
		e.readers = append(e.readers, e.newReader(beam, at))
	}
	for range c.scratch {
		compressor := profile.New(weights, c.axis.size, 0, c.axis.size+vec.Lanes)
		e.members = append(e.members, edgerScratch{compressor: compressor})
	}
	return e
}

func (e *edger) newPatterns(beam *flatBeam, firstRow int) edgePatterns {
	edges, step := beam.edges[firstRow:min(firstRow+vec.Lanes, e.grid.Rows)], e.grid.AzimuthStep()
	var p edgePatterns
	for lane, edge := range edges {
		p.reach = max(p.reach, int(math.Ceil(edge.halfWidth/step)))
		i := slices.IndexFunc(p.passes, func(pass edgePass) bool { return pass.angle == edge.angle })
		if i < 0 {
			i, p.passes = len(p.passes), append(p.passes, edgePass{angle: edge.angle})
		}
		p.passes[i].lanes[lane] = 1
	}
	p.cells = make([]vec.Cell, edgePhases*2*p.reach)
	arm := armPlace(beam.rig)
	for lane, edge := range edges {
		rangeM := e.grid.Range(firstRow + lane)
		atEdge, _ := arm.look(beam.rig, rangeM, edge.angle)
		for i := range p.cells {
			phase, col := i/(2*p.reach), i%(2*p.reach)+1-p.reach
			inside := (float64(col) - (float64(phase)+0.5)/edgePhases) * step
			d, _ := arm.look(beam.rig, rangeM, edge.angle-inside)
			p.cells[i].Set(lane, complex64(cmplx.Rect(beam.missing(edge, inside)/beamGain(beam.rig), -e.axis.carrier*(d-atEdge))))
		}
	}
	return p
}

func (e *edger) newReader(beam *flatBeam, at place) matrix {
	var m matrix
	for row, edge := range beam.edges {
		d, _ := at.look(beam.rig, e.grid.Range(row), edge.angle)
		first, weights := e.axis.taps(d)
		var entries [nufft.Width]vec.Cell
		for k, w := range weights {
			coefficient := complex64(cmplx.Rect(float64(w), -e.axis.carrier*d))
			for l := range vec.Lanes {
				entries[k].Set(l, coefficient)
			}
		}
		m.add(wrapIndex(first, e.axis.size), entries[:])
	}
	return m
}

// groups returns the number of groups of eight echoes, over all rings.
func (e *edger) groups() int { return e.firstGroup[len(e.rings)] }

// countGroups prepares the tasks of read.
func (e *edger) countGroups() int {
	for i, r := range e.rings {
		e.firstGroup[i+1] = e.firstGroup[i] + vec.Cells(len(r.offsets))
	}
	e.values = workers.Resize(e.values, len(e.rowOrder)*e.groups())
	for i := range e.members {
		e.members[i].stamps = workers.Resize(e.members[i].stamps, len(e.turn.echoes))
	}
	return e.groups()
}

// read finds the values of eight echoes at the edge of every row.
func (e *edger) read(member, group int) {
	ring := slices.IndexFunc(e.firstGroup, func(first int) bool { return first > group }) - 1
	offsets := e.rings[ring].offsets[(group-e.firstGroup[ring])*vec.Lanes:]
	compressor, rows, reader := e.members[member].compressor, e.scratch[member].rows, &e.readers[ring]
	bins := compressor.Transform(e.turn.iq, offsets[:min(len(offsets), vec.Lanes)])
	vec.PackedBand(rows, bins, compressor.Order(), reader.spans, reader.coefficients)
	vec.Transpose(e.values[group*vec.Lanes:], e.groups()*vec.Lanes, rows, e.rowOrder)
}

// restore adds both edges of every echo to eight rows, as the azimuth FFT left
// them in cols.
func (e *edger) restore(member, cell int, cols []vec.Cell) {
	p := &e.patterns[cell]
	for i, r := range e.rings {
		values, stamps := e.values[(cell*e.groups()+e.firstGroup[i])*vec.Lanes:], e.members[member].stamps[:len(r.echoes)]
		for pass := range p.passes {
			for side, sense := range [2]float64{1, -1} {
				p.aim(stamps, r.echoes, sense, p.passes[pass].angle, len(cols))
				vec.Scatter(cols, values, e.orders[side], stamps, p.cells, 2*p.reach, &p.passes[pass].lanes)
			}
		}
	}
}

// aim places one edge of each echo. With a sense of -1 it counts columns
// clockwise, which makes the far edge look like the near one.
func (p *edgePatterns) aim(stamps []vec.Stamp, echoes []echo, sense, angle float64, cols int) {
	perRadian := float64(cols*edgePhases) / (2 * math.Pi)
	for i, echo := range echoes {
		// Two turns more keep the position above zero.
		at := uint32((sense*echo.angle - angle + 4*math.Pi) * perRadian)
		stamps[i] = vec.Stamp{
			First:   int32((at/edgePhases + 1 - uint32(p.reach)) % uint32(cols)),
			Pattern: int32(at%edgePhases) * int32(2*p.reach),
			Gain:    echo.gain,
		}
	}
}
