package occupancy

import (
	"math"
	"math/cmplx"

	"rosar/internal/imaging"
	"rosar/internal/polar"
	"rosar/internal/sensor"
)

// Bounds on sidelobes far from a point, in dB. TestSidelobesAreNotObstacles
// holds them against every method.
var (
	rangeFloorDB   = -60.0 // of any window, given the errors of interpolation
	nearestFloorDB = -20.0 // in range, with the nearest bin
	exactFarDB     = -50.0
	sparseFarDB    = -33.0
	randomFarDB    = -15.0
	nearestFarDB   = -10.0
	ghostDB        = -18.0 // with too few chirps a turn
	holeGain       = 2.0
	skirtHoles     = 30.0
)

// response bounds the image of a point, as a product of range and azimuth.
type response struct {
	along    []float32 // power for each distance in rows, never rising but for the wrap
	mainLobe int       // rows to the first null

	skirt    float64 // a flat aperture's sidelobes have amplitude skirt/columns
	far      float64 // amplitude
	holeGain float64 // far amplitude for each share of the aperture in a gap
}

func newResponse(rig sensor.Rig, grid polar.Grid, made imaging.Options) response {
	w := rig.Waveform
	window, binsPerRow := made.Window.Effective(w), grid.RangeStep/w.Resolution()
	r := response{mainLobe: int(math.Ceil(window.FirstNull() / binsPerRow))}
	// MinChirps is the aperture's bandwidth in cycles a turn, so its first null
	// lies that fraction of a turn away.
	r.skirt = float64(grid.Cols) / float64(rig.MinChirps()) / math.Pi

	floorDB, farDB := rangeFloorDB, exactFarDB
	switch {
	case made.Method.Random():
		farDB = randomFarDB
	case made.Method == "" || made.Method.NeedsTapers():
		farDB, r.holeGain = sparseFarDB, holeGain
	}
	if made.NearestBin && (made.Method == "" || made.Method.Fast()) {
		floorDB, farDB = nearestFloorDB, nearestFarDB
	}
	r.far = math.Pow(10, farDB/20)

	envelope := newEnvelope(window.Coefficients(min(w.Samples, 256)), w.Samples)
	for rows := range grid.Rows {
		// The source may lie half a row nearer than its pixel.
		bins := max(0, float64(rows)-0.5) * binsPerRow
		r.along = append(r.along, max(envelope.at(bins), ratio(floorDB)))
	}
	return r
}

// azimuth returns the skirt and the far level of a source in a tile, in power.
// A shorter aperture widens the skirt, and each gap adds the image of the
// missing chirps.
func (r *response) azimuth(c *coverage, tile int) (skirt, far float32) {
	share, holes := float64(max(c.share[tile], leastShare)), math.Sqrt(float64(c.holes[tile]))
	s, f := r.skirt*(1+skirtHoles*holes)/share, (r.far+r.holeGain*holes)/share
	if c.sparse {
		f = max(f, math.Pow(10, ghostDB/20))
	}
	return float32(s * s), float32(f * f)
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
