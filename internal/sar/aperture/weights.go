package aperture

import (
	"math"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// latticeSteps is the number of directions of the lattice between boresight and the last angle used.
const latticeSteps = 8

// Antenna is the end of the arm at one chirp.
type Antenna struct {
	X, Y     float64 // metres
	Heading  float64 // radians, not wrapped
	Cos, Sin float64 // of the heading
	Age      float64 // seconds before the last chirp
	Slot     int
	Channels []sensor.Channel // of that transmit slot
}

// NewAntenna places a chirp of a rig. The pose has the axis in X and Y, and the arm's heading in Yaw.
func NewAntenna(rig *sensor.Rig, chirp sweep.Chirp, arm pose.Pose, end int64) Antenna {
	sin, cos := math.Sincos(arm.Yaw)
	return Antenna{
		X: arm.X + rig.Radius*cos, Y: arm.Y + rig.Radius*sin, Heading: arm.Yaw, Cos: cos, Sin: sin, Age: float64(end-chirp.Time) / 1e9,
		Slot: int(chirp.Slot), Channels: rig.Channels[int(chirp.Slot)*rig.Receivers:][:rig.Receivers],
	}
}

// Place returns the phase centre of a receiver.
func (a *Antenna) Place(rx int) (x, y float64) {
	left := a.Channels[rx].Left
	return a.X - left*a.Sin, a.Y + left*a.Cos
}

// Line is the aperture for one direction of the lattice.
type Line struct {
	// First and End bound the chirps that count.
	First, End int
	// Weights has a value for each receiver of each of those chirps. Times the antenna's gains, they add up to 1.
	Weights []float32
	// Look is zero if no chirp counts. Its Blind is not set.
	Look polar.Look
}

// Weights are those of one run of chirps. They are not safe for concurrent use, but may be read concurrently.
type Weights struct {
	// Half is the angle from boresight within which samples are used, and Step that between lines, in radians.
	Half, Step float64
	// Lines[i] is for the direction (First+i)·Step.
	First int
	Lines []Line

	receivers, slots int
	radius           float64
	wavelength       float64
	longest          float64 // metres
	gain             *curve
	antennas         []Antenna
	probes           []probe // for each antenna
	values           []float32
	scratch          []ruler // by worker
	weighLine        func(worker, line int)
}

// New returns weights for a valid rig.
func New(rig sensor.Rig) *Weights {
	w := &Weights{receivers: rig.Receivers, slots: rig.Slots(), radius: rig.Radius, wavelength: 2 * math.Pi / rig.Waveform.MidWavenumber()}
	w.Half, w.gain = beamOf(rig.Beam)
	w.Step = w.Half / latticeSteps
	// A longer aperture than the arm's own circle would resolve more than the image's columns can hold.
	w.longest = 2 * rig.Radius
	w.weighLine = func(worker, line int) { w.scratch[worker].weigh(w, line) }
	return w
}

// Set works out the weights of a run of chirps, in order of time.
func (w *Weights) Set(antennas []Antenna, pool *workers.Pool) {
	w.antennas, w.Lines = antennas, w.Lines[:0]
	if len(antennas) == 0 {
		return
	}
	low, high := math.Inf(1), math.Inf(-1)
	for i := range antennas {
		low, high = min(low, antennas[i].Heading), max(high, antennas[i].Heading)
	}
	w.First, _ = w.inView(low)
	_, end := w.inView(high)
	for range end - w.First {
		w.Lines = append(w.Lines, Line{})
	}
	for i := range antennas {
		first, end := w.inView(antennas[i].Heading)
		for j := first; j < end; j++ {
			line := &w.Lines[j-w.First]
			if line.End == 0 {
				line.First = i
			}
			line.End = i + 1
		}
	}
	w.share()
	w.probe()
	for len(w.scratch) < pool.Size() {
		w.scratch = append(w.scratch, ruler{})
	}
	pool.Each(len(w.Lines), w.weighLine)
}

// inView returns the directions of the lattice that a heading sees.
func (w *Weights) inView(heading float64) (first, end int) {
	first = int(math.Floor(heading/w.Step)) - latticeSteps + 1
	return first, first + 2*latticeSteps
}

// share gives each line room for its weights.
func (w *Weights) share() {
	total := 0
	for _, line := range w.Lines {
		total += (line.End - line.First) * w.receivers
	}
	w.values = workers.Resize(w.values, total)
	rest := w.values
	for i := range w.Lines {
		line := &w.Lines[i]
		n := (line.End - line.First) * w.receivers
		line.Weights, rest = rest[:n], rest[n:]
	}
}

// Blend returns the first of the three lines that a direction takes its weights from, and their shares. They need not exist.
func (w *Weights) Blend(direction float64) (first int, shares [3]float64) {
	nearest := math.Floor(direction/w.Step + 0.5)
	x := direction/w.Step - nearest
	return int(nearest) - 1 - w.First, [3]float64{(0.5 - x) * (0.5 - x) / 2, 0.75 - x*x, (0.5 + x) * (0.5 + x) / 2}
}

// At returns the weight of a receiver of a chirp towards a direction.
func (w *Weights) At(chirp, rx int, direction float64) (weight float64) {
	first, shares := w.Blend(direction)
	for i := max(first, 0); i < min(first+len(shares), len(w.Lines)); i++ {
		if line := &w.Lines[i]; chirp >= line.First && chirp < line.End {
			weight += shares[i-first] * float64(line.Weights[(chirp-line.First)*w.receivers+rx])
		}
	}
	return weight
}

// Reach returns the angle from a line beyond which its share of a blend is less than the one given.
func (w *Weights) Reach(share float64) float64 { return w.Step * max(0, 1.5-math.Sqrt(2*share)) }

// Share returns the sum of the weights that some chirps have in a line.
func (w *Weights) Share(line, first, end int) float64 {
	l := &w.Lines[line]
	first, end = max(first, l.First), min(end, l.End)
	if first >= end {
		return 0
	}
	var sum float32
	for _, weight := range l.Weights[(first-l.First)*w.receivers : (end-l.First)*w.receivers] {
		sum += weight
	}
	return float64(sum)
}
