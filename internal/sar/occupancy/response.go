package occupancy

import (
	"cmp"
	"math"
	"math/cmplx"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/weights"
)

// Bounds on the sidelobes far from a point, in dB. TestSidelobesAreNotObstacles
// holds them against the images.
const (
	rangeFloorDB   = -60 // of any window, given the errors of interpolation
	nearestFloorDB = -30 // in range, with the nearest bin
	exactFarDB     = -55
	sparseFarDB    = -25 // of weights that do not state their level
	randomFarDB    = -15
	nearestFarDB   = -12
	// A flat beam is a cut through a wider real one, which may be sampled too
	// sparsely. The ghosts in the public arm captures set this level.
	flatFarDB = -26
	ghostDB   = -20 // with too few chirps a turn
)

const (
	// The image of the chirps missing in a gap peaks at holeGain times their
	// share of the aperture, and fades beyond holeAngle radians.
	holeGain  = 1.2
	holeAngle = 0.4
	// Sidelobes fan out in range until they are bowAngle radians from the point.
	// Further round they drift outward, by an arm's length at driftAngle.
	bowAngle   = 0.33
	driftAngle = 1.45
	// From rearAngle on, the apertures of point and pixel hardly overlap, and the
	// sidelobes keep only rearLevel of their amplitude.
	rearAngle = 2.3
	rearLevel = 0.3
)

// spread is over how many rows the sidelobes lie.
type spread struct{ inward, outward int }

// response bounds the image of a point, as a product of range and azimuth.
type response struct {
	along    []float32 // power for each distance in rows
	mainLobe int       // rows to the first null
	bow      []spread  // for each distance in columns

	skirt float32   // a flat aperture's sidelobes have amplitude skirt/columns
	rear  int       // rearAngle in columns
	fade  float32   // holeAngle in columns
	far   []float32 // for each row: amplitude of the sidelobes all round it
}

func newResponse(rig sensor.Rig, grid polar.Grid, made imaging.Options) response {
	w := rig.Waveform
	window, binsPerRow := made.Window.Effective(w), grid.RangeStep/w.Resolution()
	r := response{
		mainLobe: int(math.Ceil(window.FirstNull() / binsPerRow)),
		skirt:    float32(firstNull(rig, grid) / math.Pi),
		rear:     int(rearAngle / grid.AzimuthStep()),
		fade:     float32(holeAngle / grid.AzimuthStep()),
	}
	// Each chirp paints an echo on a circle about its own antenna. Those circles
	// cross at the target and fan out from there like a bow tie.
	for cols := range grid.Cols/2 + 1 {
		angle, armRows := grid.Azimuth(cols), rig.Radius/grid.RangeStep
		fan, drift := min(angle, bowAngle), min(angle/driftAngle, 1)
		r.bow = append(r.bow, spread{int(armRows*fan + 0.5), int(armRows*max(fan, drift) + 0.5)})
	}
	made.Method = cmp.Or(made.Method, imaging.FFTSAS)
	floor, nearest := ratio(rangeFloorDB), made.NearestBin && made.Method.Fast()
	if nearest {
		floor = ratio(nearestFloorDB)
	}
	envelope := newEnvelope(window.Coefficients(min(w.Samples, 256)), w.Samples)
	for row := range grid.Rows {
		// The source may lie half a row nearer than its pixel.
		r.along = append(r.along, max(envelope.at(max(0, float64(row)-0.5)*binsPerRow), floor))
		dB := farDB(made, grid.Range(row))
		if nearest {
			dB = max(dB, nearestFarDB)
		}
		if rig.Beam.FlatWidth > 0 {
			dB = max(dB, flatFarDB)
		}
		r.far = append(r.far, ratio(dB/2))
	}
	return r
}

// firstNull returns the beam's half width in columns. MinChirps is the
// aperture's bandwidth in cycles a turn, so the null is that fraction of a turn away.
func firstNull(rig sensor.Rig, grid polar.Grid) float64 {
	return float64(grid.Cols) / float64(rig.MinChirps())
}

func farDB(made imaging.Options, rangeM float64) float64 {
	set, stated := made.Tapers.(*weights.Set)
	switch {
	case made.Method.Random():
		return randomFarDB
	case !made.Method.NeedsTapers():
		return exactFarDB
	case stated && set != nil:
		return set.Band(rangeM).Sidelobe
	}
	return sparseFarDB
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
