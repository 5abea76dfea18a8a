package autofocus

import (
	"math"

	"rosar/internal/dsp/fft"
	"rosar/internal/dsp/profile"
	"rosar/internal/dsp/vec"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// batch is the number of range profiles that a compressor makes at once.
	batch = 3 * vec.Lanes
	// oversampling brings the error of linear interpolation to about -40 dB.
	oversampling = 4
)

// compressor makes range profiles that are fine enough for linear
// interpolation. It is not safe for concurrent use.
type compressor struct {
	rig      sensor.Rig
	size     int
	fast     *profile.Compressor
	profiles []complex64
}

// newCompressor returns a compressor for a valid rig.
func newCompressor(rig sensor.Rig) *compressor {
	size, weights := fft.Size(oversampling*rig.Waveform.Samples), imaging.Hann.Weights(rig.Waveform)
	for m := range weights {
		// Linear interpolation weights the samples by sinc²; undo that beforehand.
		if x := math.Pi * float64(m-profile.Centre(len(weights))) / float64(size); x != 0 {
			weights[m] *= x * x / (math.Sin(x) * math.Sin(x))
		}
	}
	return &compressor{rig, size, profile.New(weights, size, 0, size), make([]complex64, batch*size)}
}

// Step returns the distance between bins in metres. Bin 0 is at distance 0,
// before the rig's range bias is taken off.
func (c *compressor) Step() float64 { return c.rig.Waveform.WrapRange() / float64(c.size) }

// Wavenumber returns the k for which an echo from distance d has the phase 2·k·d.
func (c *compressor) Wavenumber() float64 {
	return c.rig.Waveform.Wavenumber(float64(profile.Centre(c.rig.Waveform.Samples)))
}

// Channel returns the channel of a row of samples. A block has a row for each
// receiver of each chirp.
func (c *compressor) Channel(block *sweep.Block, row int) sensor.Channel {
	n := c.rig.Receivers
	return c.rig.Channels[int(block.Chirps[row/n].Slot)*n+row%n]
}

// Compress makes the profiles of up to batch rows, with their channels'
// corrections applied.
func (c *compressor) Compress(block *sweep.Block, first, count int) {
	words := 2 * c.rig.Waveform.Samples
	c.fast.Compress(c.profiles, block.IQ[first*words:(first+count)*words])
	for i := range count {
		if correction := complex64(c.Channel(block, first+i).Correction); correction != 1 {
			bins := c.Profile(i)
			for b, z := range bins {
				bins[b] = vec.Mul(z, correction)
			}
		}
	}
}

// Profile returns the profile of row first+i of the last Compress.
func (c *compressor) Profile(i int) []complex64 { return c.profiles[i*c.size : (i+1)*c.size] }

// halfBeam returns the angle from the arm at which a distant point leaves the beam.
func halfBeam(b sensor.Beam) float64 {
	if b.FlatWidth > 0 {
		return b.FlatWidth / 2
	}
	return math.Pi / 2
}
