package profile

import (
	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/vec"
)

// Centre returns the sample that a profile's phase is referred to.
func Centre(samples int) int { return samples / 2 }

// Window is a weight for each sample of a chirp, cut into cells. So that no
// cell reads past the chirp, the last one ends with the last sample, and may
// overlap the one before.
type Window struct {
	samples int
	cells   []vec.Reals
}

// NewWindow returns the window with the given weights, at least eight of them.
func NewWindow(weights []float64) Window {
	w := Window{samples: len(weights), cells: make([]vec.Reals, vec.Cells(len(weights)))}
	for c := range w.cells {
		for l := range vec.Lanes {
			w.cells[c][l] = float32(weights[w.Start(c)+l])
		}
	}
	return w
}

// Start returns the first sample of a cell.
func (w Window) Start(cell int) int { return min(cell*vec.Lanes, w.samples-vec.Lanes) }

// Cells returns the number of cells in a chirp.
func (w Window) Cells() int { return len(w.cells) }

// Unpack sets dst[i] to one cell of the weighted chirp at iq[offsets[i]:].
func (w Window) Unpack(dst []vec.Cell, cell int, iq []int16, offsets []int32) {
	vec.Unpack(dst, iq[2*w.Start(cell):], offsets, &w.cells[cell])
}

// Slot returns where sample m is among the transposed cells of Unpack.
func (w Window) Slot(m int) int {
	cell := m / vec.Lanes
	return cell*vec.Lanes + m - w.Start(cell)
}

// Pad fills dst, the input of a range FFT, from the transposed cells of Unpack:
// sample m goes to m - Centre, modulo the length of dst, and the rest is zero.
func (w Window) Pad(dst, slots []vec.Cell) {
	centre, whole := Centre(w.samples), w.samples/vec.Lanes*vec.Lanes
	n := copy(dst, slots[centre:whole])
	n += copy(dst[n:], slots[len(w.cells)*vec.Lanes-(w.samples-whole):len(w.cells)*vec.Lanes])
	clear(dst[n : len(dst)-centre])
	copy(dst[len(dst)-centre:], slots[:centre])
}

// Compressor computes P(b) = Σm weight(m)·y(m)·exp(-2πj·(m-Centre)·b/size).
// Bin b lies b·WrapRange/size from the antenna, and P has period size.
// A Compressor is not safe for concurrent use.
type Compressor struct {
	window      Window
	fft         *fft.Plan
	order       []int32
	slots, work []vec.Cell
	spare       []complex64
}

// New returns a compressor for the bins first to first+bins-1, which may run
// past either end of the period. The size must be at least the number of
// weights and come from [fft.Size]; bins must be a multiple of four.
func New(weights []float64, size, first, bins int) *Compressor {
	if size < len(weights) || bins%4 != 0 {
		panic("profile: the size is too small, or the bins are not a multiple of four")
	}
	c := &Compressor{window: NewWindow(weights), fft: fft.New(size)}
	c.order = c.fft.Order(first, 1, bins)
	c.slots = make([]vec.Cell, c.window.Cells()*vec.Lanes)
	c.work = make([]vec.Cell, size)
	c.spare = make([]complex64, vec.Lanes*bins)
	return c
}

var inOrder = [vec.Lanes]int32{0, 1, 2, 3, 4, 5, 6, 7}

// Order returns where [Compressor.Transform] leaves each bin.
func (c *Compressor) Order() []int32 { return c.order }

// Transform returns the profiles of the chirps at up to eight offsets in iq, one
// in each lane. They are valid until the next call.
func (c *Compressor) Transform(iq []int16, offsets []int32) []vec.Cell {
	clear(c.work[:vec.Lanes]) // for the lanes without a chirp
	for cell := range c.window.Cells() {
		c.window.Unpack(c.work[:vec.Lanes], cell, iq, offsets)
		vec.Transpose(c.slots[cell*vec.Lanes:], 0, c.work, inOrder[:])
	}
	c.window.Pad(c.work, c.slots)
	c.fft.Forward(c.work)
	return c.work
}

// Compress writes one row of bins to dst for each row of samples in iq, which
// holds I before Q.
func (c *Compressor) Compress(dst []complex64, iq []int16) {
	words, bins := 2*c.window.samples, len(c.order)
	var offsets [vec.Lanes]int32
	for l := range offsets {
		offsets[l] = int32(l * words)
	}
	for ; len(iq) >= vec.Lanes*words; dst, iq = dst[vec.Lanes*bins:], iq[vec.Lanes*words:] {
		vec.Interleave(dst, bins, c.Transform(iq, offsets[:]), c.order)
	}
	if rows := len(iq) / words; rows > 0 {
		vec.Interleave(c.spare, bins, c.Transform(iq, offsets[:rows]), c.order)
		copy(dst[:rows*bins], c.spare)
	}
}
