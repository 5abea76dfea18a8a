package echoes

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/sensor"
)

const (
	// clearance keeps out the rover's own parts, in metres from the antenna.
	clearance = 0.5
	// stripCells is how many cells of range are taken to Doppler at once, so that they stay in the first-level cache.
	stripCells = 8
)

// layout is what all the looks of a rig share.
type layout struct {
	rig       sensor.Rig
	size      int // of the range FFT
	firstBin  int
	step      float64 // metres a bin
	cells     int     // in a range profile
	rows      int     // range profiles of a batch, at most
	threshold float32 // of a peak, over the median

	doppler *fft.Plan
	places  [maxLoops]int32 // where that leaves each bin
	rotors  [maxLoops]complex64
	tapers  [maxLoops + 1]taper

	// These make [vec.Band] gather and taper one channel of a strip, by cell and then by chirp.
	gather  [stripCells * maxLoops]int32
	singles [stripCells * maxLoops]vec.Span
	windows [maxLoops + 1][stripCells * maxLoops]vec.Cell
}

func newLayout(rig sensor.Rig) *layout {
	w, channels := rig.Waveform, len(rig.Channels)
	l := &layout{rig: rig, size: fft.Size(w.Samples), doppler: fft.New(maxLoops)}
	l.step = w.WrapRange() / float64(l.size)
	l.firstBin = int(max(clearance+rig.RangeBias, 0) / l.step)
	l.cells = max(1, (int(w.UsableRange()/l.step)-l.firstBin)/vec.Lanes)
	// A short look is read as a whole one, with weights of zero.
	l.rows = vec.Cells((batchLoops+maxLoops)*channels) * vec.Lanes
	// Noise alone passes this in about one cell of some thousands.
	l.threshold = float32(1 + 3/math.Sqrt(float64(channels)) + 7/float64(channels))
	for i := range maxLoops {
		l.places[i], l.rotors[i] = l.doppler.Position(i), complex64(cmplx.Rect(1, -2*math.Pi*float64(i)/maxLoops))
	}
	for loops := minLoops; loops <= maxLoops; loops++ {
		l.tapers[loops] = newTaper(loops)
		for i := range l.windows[loops] {
			l.windows[loops][i].Re = vec.All(l.tapers[loops].weights[i%maxLoops])
		}
	}
	for i := range l.gather {
		l.gather[i], l.singles[i] = int32(i/maxLoops*l.rows+i%maxLoops*channels), vec.Span{First: int32(i), Count: 1}
	}
	return l
}

// bins returns the length of a range profile.
func (l *layout) bins() int { return l.cells * vec.Lanes }
