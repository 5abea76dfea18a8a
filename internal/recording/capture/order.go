package capture

import (
	"fmt"
	"math"
	"math/cmplx"

	"rosar/internal/device/radar/iq"
	"rosar/internal/dsp/stats"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// checkSamples is how many samples an OrderCheck looks at.
	checkSamples = 150_000
	// checkBend is the second difference of phase, in radians, that the spacing of
	// the chirps compared is chosen to give.
	checkBend = 0.8

	// What counts as evidence.
	clearGhosts = 2   // ratio
	clearBend   = 0.1 // share of the most that there could be
	clearSkew   = 30  // ratio of powers
)

// OrderCheck judges from a capture's first chirps whether their words were read
// in the right order.
//
// Pairing the wrong words splits each echo into four. Swapping I and Q mirrors
// the range axis, which alone proves little: real scenes have strong echoes in
// the far half. But it also negates phase. An echo's path is shortest as the arm
// sweeps past, so its phase must curve upward, whichever way the arm turns.
type OrderCheck struct {
	rig     sensor.Rig
	order   iq.Order
	rival   iq.Order // an order that pairs the words the other way
	fft     *transform
	angles  []float64
	spectra [2][][]complex128 // as read and as rival, by chirp
}

// NewOrderCheck returns a check of chirps that were decoded in the given order.
func NewOrderCheck(rig sensor.Rig, order iq.Order) *OrderCheck {
	c := &OrderCheck{rig: rig, order: order, rival: iq.QIQI, fft: newTransform(rig.Waveform.Samples)}
	if order == iq.QIQI || order == iq.IQIQ {
		c.rival = iq.IIQQ
	}
	return c
}

// Add looks at a block from [Series.Read], with its angles and slots filled in,
// and reports whether the check has seen enough.
func (c *OrderCheck) Add(block *sweep.Block) bool {
	whole := len(block.IQ) &^ 3
	sent, other := make([]byte, 2*whole), sweep.Block{Chirps: block.Chirps, IQ: make([]int16, len(block.IQ))}
	iq.Encode(sent, block.IQ[:whole], c.order)
	iq.Decode(other.IQ[:whole], sent, c.rival)
	for i, chirp := range block.Chirps {
		if chirp.Flaw == 0 && chirp.Slot == 0 {
			c.angles = append(c.angles, chirp.Angle)
			c.spectra[0] = append(c.spectra[0], c.fft.spectrum(block.Samples(i)))
			c.spectra[1] = append(c.spectra[1], c.fft.spectrum(other.Samples(i)))
		}
	}
	return len(c.angles)*c.rig.Waveform.Samples >= checkSamples
}

// Warning returns what is wrong with the order and which to try, or "" if there
// is no clear evidence against it.
func (c *OrderCheck) Warning() string {
	swapped := map[iq.Order]iq.Order{iq.IIQQ: iq.QQII, iq.QQII: iq.IIQQ, iq.QIQI: iq.IQIQ, iq.IQIQ: iq.QIQI}
	order, spectra := c.order, c.spectra[0]
	if ghosts(spectra) > clearGhosts*ghosts(c.spectra[1]) {
		order, spectra = c.rival, c.spectra[1]
	}
	if c.mirrored(spectra) {
		order = swapped[order]
	}
	if order == c.order {
		return ""
	}
	return fmt.Sprintf("read in the word order %s, the echoes look mirrored in range; try --iq %s", c.order, order)
}

// ghosts measures how much the spectra resemble themselves mirrored, shifted by
// half the band, or both. That is where wrongly paired words copy each echo to.
func ghosts(spectra [][]complex128) float64 {
	var shared, total float64
	for _, spectrum := range spectra {
		n := len(spectrum)
		for bin, v := range spectrum {
			copies := stats.Power(spectrum[(n-bin)%n]) + stats.Power(spectrum[(bin+n/2)%n]) + stats.Power(spectrum[(n+n/2-bin)%n])
			shared, total = shared+math.Sqrt(stats.Power(v)*copies), total+stats.Power(v)
		}
	}
	return shared / total
}

func (c *OrderCheck) mirrored(spectra [][]complex128) bool {
	if bend := c.bend(spectra); math.Abs(bend) > clearBend {
		return bend < 0
	}
	// The radar stood still, or heard nothing that it swept past.
	var near, far float64
	for _, spectrum := range spectra {
		for bin, n := 3, len(spectrum); bin < n/2; bin++ {
			near, far = near+stats.Power(spectrum[bin]), far+stats.Power(spectrum[n-bin])
		}
	}
	return far > clearSkew*near
}

// bend returns the mean sine of the phase's second difference along the sweep,
// weighted by power. It is 0 where the angles allow no answer.
func (c *OrderCheck) bend(spectra [][]complex128) float64 {
	const leastChirps = 16
	var travel float64
	for i := 1; i < len(c.angles); i++ {
		travel += math.Abs(sweep.Diff(c.angles[i], c.angles[i-1]))
	}
	// Near boresight an echo's phase is k·r·φ² above its least, for a far target.
	spacing := math.Sqrt(checkBend / (2 * c.rig.Waveform.MidWavenumber() * c.rig.Radius))
	lags := math.Round(spacing / travel * float64(len(c.angles)-1))
	if !(lags >= 1 && 2*lags+leastChirps <= float64(len(c.angles))) {
		return 0
	}
	lag := int(lags)
	// What turns with the arm, such as leakage, has no curvature.
	fixed := make([]complex128, len(spectra[0]))
	for _, spectrum := range spectra {
		for bin, v := range spectrum {
			fixed[bin] += v / complex(float64(len(spectra)), 0)
		}
	}
	var sum, weight float64
	for i := lag; i+lag < len(spectra); i++ {
		before, after := sweep.Diff(c.angles[i], c.angles[i-lag]), sweep.Diff(c.angles[i+lag], c.angles[i])
		if math.Abs(after-before) > 0.1*spacing {
			continue // a gap between frames, or lost chirps
		}
		for bin, mean := range fixed {
			middle := cmplx.Conj(spectra[i][bin] - mean)
			z := (spectra[i-lag][bin] - mean) * (spectra[i+lag][bin] - mean) * middle * middle
			if size := math.Sqrt(math.Sqrt(stats.Power(z))); size > 0 {
				sum, weight = sum+imag(z)/size, weight+size
			}
		}
	}
	return sum / max(weight, math.SmallestNonzeroFloat64)
}
