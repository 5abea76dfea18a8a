package occupancy

import (
	"math"
	"math/cmplx"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

const (
	// gaussianWidth is the half-power width of a Gaussian lobe, times the rms width of its spectrum: √(2·ln 2).
	gaussianWidth = 1.177
	// beamWidening is how much an antenna's own taper widens a point beyond the speckle of noise.
	beamWidening = 1.25
	// focusRange is where the aperture's shape is taken, in arm lengths.
	focusRange = 15
	// rangeFloorDB bounds the range sidelobes of any window, given the errors of interpolation.
	rangeFloorDB = -70
	// nearestFloorDB is the same with the nearest bin.
	nearestFloorDB = -30
	// scalloping is the most that the nearest bin lowers a peak against its sidelobes: 3.9 dB.
	scalloping = 2.47
	// The highest far sidelobes of a random aperture, and ghosts of chirps too far apart.
	// TestSidelobesAreNotObstacles holds these bounds against the images.
	randomDB, ghostDB = -15, -20
)

// response is the image of a point to a parked radar.
type response struct {
	// The rms width of the noise's spectrum, in radians a row and a column.
	rowBand, colBand float64
	// along is the most power at each distance in rows, over the peak's.
	along []float32
	// pedestal is the same at any bearing, where the CFAR cannot follow it.
	pedestal float32
}

func newResponse(rig sensor.Rig, grid polar.Grid, made imaging.Options) response {
	w := rig.Waveform
	window, binsPerRow := made.Window.Effective(w).Coefficients(min(w.Samples, 256)), grid.RangeStep/w.Resolution()
	var energy, moment float64
	for m, weight := range window {
		frequency := 2 * math.Pi * binsPerRow * (float64(m) - float64(len(window)-1)/2) / float64(len(window))
		energy += weight * weight
		moment += weight * weight * frequency * frequency
	}
	r := response{rowBand: math.Sqrt(moment / energy), colBand: apertureBand(rig, made) * grid.AzimuthStep()}
	floor, excess := ratio(rangeFloorDB), float32(1)
	if made.NearestBin {
		floor, excess = ratio(nearestFloorDB), scalloping
	}
	if made.Method.Random() {
		r.pedestal = ratio(randomDB)
	}
	envelope := newEnvelope(window, w.Samples)
	for row := range grid.Rows {
		// The source may lie half a row nearer than its pixel.
		r.along = append(r.along, min(max(excess*envelope.at(max(0, float64(row)-0.5)*binsPerRow), floor), 1))
	}
	return r
}

// apertureBand returns the rms of the azimuth harmonics that a pixel is made of.
func apertureBand(rig sensor.Rig, made imaging.Options) float64 {
	rangeM, elements := focusRange*rig.Radius, 720
	var taper []complex128
	if made.Tapers != nil && (made.Method == "" || made.Method.NeedsTapers()) {
		taper, elements = made.Tapers.Taper(rangeM), made.Tapers.Elements()
	}
	var energy, moment float64
	for n := -elements / 4; n <= elements/4; n++ {
		angle := 2 * math.Pi * float64(n) / float64(elements)
		distance, weight := rig.Look(rangeM, angle)
		if i := n + len(taper)/2; i >= 0 && i < len(taper) {
			weight = cmplx.Abs(taper[i])
		} else if taper != nil {
			weight = 0
		}
		harmonic := 2 * rig.Waveform.MidWavenumber() * rangeM * rig.Radius * math.Sin(angle) / distance
		energy += weight * weight
		moment += weight * weight * harmonic * harmonic
	}
	return math.Sqrt(moment / max(energy, math.SmallestNonzeroFloat64))
}

// depth returns the half-power width of a point in rows.
func (r response) depth() float32 { return float32(min(max(gaussianWidth/r.rowBand, 1), tileCols)) }

// width returns the same in columns.
func (r response) width() float32 {
	return float32(min(max(beamWidening*gaussianWidth/r.colBand, 1), sectorCols))
}

// The envelope is measured this far out and this finely, in range bins.
const (
	envelopeBins  = 16
	envelopeSteps = 8
)

// envelope is the highest range sidelobe at or beyond each distance.
type envelope struct {
	samples float64
	near    []float64 // amplitude
}

func newEnvelope(window []float64, samples int) envelope {
	e := envelope{samples: float64(samples), near: make([]float64, min(envelopeBins+1, samples/2)*envelopeSteps)}
	for i := range e.near {
		var sum complex128
		for m, weight := range window {
			sum += cmplx.Rect(weight, 2*math.Pi*float64(i*m)/float64(envelopeSteps*len(window)))
		}
		e.near[i] = cmplx.Abs(sum)
	}
	for i := len(e.near) - 2; i >= 0; i-- {
		e.near[i] = max(e.near[i], e.near[i+1])
	}
	return e
}

// at returns the power relative to the peak. Range wraps, and so do sidelobes.
func (e envelope) at(bins float64) float32 {
	bins = math.Abs(math.Remainder(bins, e.samples))
	last := len(e.near) - envelopeSteps
	level := e.near[min(int(bins*envelopeSteps), last)] / e.near[0]
	if edge := float64(last) / envelopeSteps; bins > edge {
		// No window's sidelobes fall more slowly than those of none.
		level *= math.Sin(math.Pi*edge/e.samples) / math.Sin(math.Pi*bins/e.samples)
	}
	return float32(level * level)
}
