package backproject

import (
	"math"

	"rosar/internal/dsp/vec"
	"rosar/internal/dsp/workers"
)

const (
	// A sheet has a group of zeros on either side of its beams.
	firstBeam = vec.Lanes
	maxGroups = len(vec.SheetRow{})/vec.Lanes - 2

	// differenceGain makes up for what a second difference lacks of the second derivative, at this oversampling.
	differenceGain = 1.2
	// mostBend is the greatest phase, in radians, that a correction of first order still reduces.
	mostBend = 0.7
)

// former makes the sheet of a leaf: its response by distance and direction from its own centre.
type former struct {
	*Imager
	elements []vec.Element
	iq       []int16
	offsets  []int32
	table    []float32  // the elements' weights, line by line
	unpacked []vec.Cell // the elements' samples, cell by cell
	tones    []vec.Tone
	basis    []vec.Reals
	slots    []vec.Cell
	work     []vec.Cell
	lenses   []vec.Lens
	nothing  []int32
	// far is focused at infinity, and sheet at the distance of each row.
	far, sheet []vec.SheetRow

	// The sheet in hand.
	groups  int
	spacing float64 // of its beams, by Snell's formula
}

func newFormer(im *Imager) *former {
	rows := len(im.ranging.order)
	return &former{
		Imager: im, slots: make([]vec.Cell, im.ranging.window.Cells()*vec.Lanes), work: make([]vec.Cell, im.ranging.fft.Len()),
		lenses: make([]vec.Lens, rows), nothing: make([]int32, rows), far: make([]vec.SheetRow, rows), sheet: make([]vec.SheetRow, rows),
	}
}

// snell is very nearly the angle itself, but is cheap to find from a point's coordinates.
func snell(angle float64) float64 { return 3 * math.Sin(angle) / (2 + math.Cos(angle)) }

func unsnell(s float64) float64 { return math.Atan(s/3) + math.Asin(2*s/math.Sqrt(9+s*s)) }

// form makes the sheet of a leaf.
func (f *former) form(l *leaf) {
	f.load(l)
	// The sheet's zeros stand for the directions at either end.
	span, before := 2*snell((l.high-l.low)/2), f.groups
	f.groups = min(maxGroups, vec.Cells(max(1, int(span*oversampling*f.beamBand(&l.array)/math.Pi))))
	f.spacing = span / float64(f.groups*vec.Lanes+1)
	for group := range f.groups {
		f.beamform(l, group)
		f.ranging.window.Pad(f.work, f.slots)
		f.ranging.fft.Forward(f.work)
		vec.Zip(f.far, firstBeam+group*vec.Lanes, f.work, f.ranging.order)
	}
	if f.groups != before {
		f.work[0] = vec.Cell{}
		vec.Zip(f.far, firstBeam+f.groups*vec.Lanes, f.work, f.nothing)
		vec.Zip(f.sheet, firstBeam+f.groups*vec.Lanes, f.work, f.nothing)
	}
	f.focus(l)
}

// load gathers the places, weights and samples of a leaf.
func (f *former) load(l *leaf) {
	samples, receivers := f.tree.samples[l.first:l.end], f.rig.Receivers
	n := len(samples)
	f.elements, f.offsets, f.tones = workers.Resize(f.elements, n), workers.Resize(f.offsets, n), workers.Resize(f.tones, n)
	for i, s := range samples {
		gain := f.antennas[s.chirp].Channels[s.rx].Correction * f.ranging.bias
		f.elements[i] = vec.Element{X: float32(s.x - l.x), Y: float32(s.y - l.y), Gain: complex64(gain)}
	}
	f.table = workers.Resize(f.table, n*(l.endLine-l.firstLine))
	clear(f.table)
	for j := l.firstLine; j < l.endLine; j++ {
		line, row := &f.weights.Lines[j], f.table[(j-l.firstLine)*n:][:n]
		for i := range samples {
			if at := (samples[i].chirp-line.First)*receivers + samples[i].rx; uint(at) < uint(len(line.Weights)) {
				row[i] = line.Weights[at]
			}
		}
	}
	f.unpack(samples)
}

// unpack converts the samples. They are copied first, as memory is fast only when it is read in order.
func (f *former) unpack(samples []sample) {
	window, n, words := f.ranging.window, len(samples), 2*f.rig.Waveform.Samples
	f.iq, f.unpacked = workers.Resize(f.iq, n*words), workers.Resize(f.unpacked, n*window.Cells())
	for i, s := range samples {
		f.offsets[i] = int32(i * words)
		copy(f.iq[i*words:][:words], f.samples(f.chirps[s.chirp])[s.rx*words:])
	}
	for cell := range window.Cells() {
		window.Unpack(f.unpacked[cell*n:], cell, f.iq, f.offsets)
	}
}

// beamform fills the slots with the chirps of a group of eight beams.
func (f *former) beamform(l *leaf, group int) {
	fan, firstLine := f.aim(l, group)
	if len(f.basis) == 0 {
		clear(f.slots)
		return
	}
	w, window, n := f.rig.Waveform, f.ranging.window, len(f.elements)
	fan.Step = float32(2 * (w.Wavenumber(1) - w.Wavenumber(0)))
	for cell := range window.Cells() {
		// The last cell may overlap the one before.
		if start := window.Start(cell); start%vec.ToneSteps == 0 || start != cell*vec.Lanes {
			fan.Start = float32(w.Wavenumber(float64(start)) / math.Pi)
			vec.Steer(f.tones, f.elements, &fan, f.table[(firstLine-l.firstLine)*n:], n, f.basis)
		}
		vec.Beamform((*[vec.Lanes]vec.Cell)(f.slots[cell*vec.Lanes:]), f.unpacked[cell*n:], f.tones)
	}
}

// aim returns the directions of a group of beams, and sets the basis to their shares of each line from the one returned.
func (f *former) aim(l *leaf, group int) (fan vec.Fan, firstLine int) {
	f.basis = f.basis[:0]
	for lane := range vec.Lanes {
		direction := l.direction() + unsnell((float64(group*vec.Lanes+lane)-f.middle())*f.spacing)
		sin, cos := math.Sincos(direction)
		fan.Directions.Set(lane, complex(float32(cos), float32(sin)))
		first, shares := f.weights.Blend(direction)
		if lane == 0 {
			firstLine = max(first, l.firstLine)
		}
		for j := max(first, l.firstLine); j < min(first+len(shares), l.endLine); j++ {
			for len(f.basis) <= j-firstLine {
				f.basis = append(f.basis, vec.Reals{})
			}
			f.basis[j-firstLine][lane] = float32(shares[j-first])
		}
	}
	return fan, firstLine
}

// middle returns the number of the beam that looks along the leaf's direction.
func (f *former) middle() float64 { return float64(f.groups*vec.Lanes-1) / 2 }

// focus makes the sheet from the far beams. At distance d a sample x across the line of sight needs the further phase
// -k·x²/d, and to first order that is j/(4·k·d) times the second derivative by direction.
func (f *former) focus(l *leaf) {
	k := f.ranging.wavenumber
	blind := f.chirps[f.tree.samples[(l.first+l.end)/2].chirp].blind
	least := max(k*l.halfLength*l.halfLength/mostBend, f.ranging.step)
	bend := differenceGain / (4 * k * f.spacing * f.spacing)
	for i, d := range f.ranging.distances {
		keep := f.gate.open(d, blind)
		f.lenses[i] = vec.Lens{Keep: float32(keep), Bend: float32(keep * bend / max(d, least))}
	}
	vec.Refocus(f.sheet, f.far, firstBeam, f.groups, f.lenses)
}

// view returns where the rows of a band lie on the sheet in hand.
func (f *former) view(l *leaf, band int) vec.View {
	r := f.ranging
	v := vec.View{
		SquaredHeight: float32(l.up * l.up / (r.step * r.step)),
		RowShift:      float32(-r.distances[1] / r.step), LastRow: float32(len(f.sheet) - 4),
		ColScale: float32(3 / f.spacing), ColShift: float32(firstBeam + f.middle() - tapsBefore),
		LastCol: float32(firstBeam + f.groups*vec.Lanes - tapsBefore),
	}
	sin, cos := math.Sincos(l.direction())
	v.X.Mean, v.Y.Mean = vec.All(float32(-(l.x*cos+l.y*sin)/r.step)), vec.All(float32((l.x*sin-l.y*cos)/r.step))
	for lane := range vec.Lanes {
		rows := f.grid.Range(band*vec.Lanes+lane) / r.step
		v.X.Cos[lane], v.X.Sin[lane] = float32(rows*cos), float32(rows*sin)
		v.Y.Cos[lane], v.Y.Sin[lane] = float32(-rows*sin), float32(rows*cos)
	}
	return v
}
