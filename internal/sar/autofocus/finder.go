package autofocus

import (
	"cmp"
	"math"
	"slices"

	"rosar/internal/dsp/stats"
	"rosar/internal/sar/backproject"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// A peak's surroundings are the columns from guard to guard+flank away on
	// either side. A beam is two columns wide.
	guard, flank = 4, 16
	minContrast  = 6
	// tapered is how much longer a tapered aperture is than an even one of the same resolution.
	tapered = 1.5
	// clearance keeps the rover's own parts out, in metres beyond the arm.
	clearance = 0.5
)

// Target is a reflector that may be a point.
type Target struct {
	X, Y float64 // metres

	// A [Fitter] sets the rest.

	// Coherence is the magnitude of its sum over the sum of its blocks'
	// magnitudes: 1 for a point in focus, and about 0.6 for a peak of noise.
	Coherence  float64
	Amplitude  float64 // on a scale shared by the targets of one Gather
	RangeSigma float64 // metres: the standard deviation of its distance from the origin

	contrast float64
}

// Finder looks for targets. It is not safe for concurrent use.
type Finder struct {
	imager  *backproject.Imager
	image   *polar.Image
	power   []float32
	running []float64 // sums along a row, which wraps
	arms    []pose.Pose
	found   []Target
}

// NewFinder returns a Finder that looks out to maxRange, with the chirps within
// halfWidth radians of each bearing. A narrow aperture finds fewer targets, but
// finds them when the geometry is further off.
func NewFinder(rig sensor.Rig, halfWidth, maxRange float64) (*Finder, error) {
	halfWidth = min(halfWidth, halfBeam(rig.Beam))
	rig.Beam.FlatWidth = 2 * min(tapered*halfWidth, halfBeam(rig.Beam))
	grid := polar.Grid{RangeStart: rig.Radius + clearance, RangeStep: rig.Waveform.Resolution()}
	grid.Rows = max(1, int((maxRange-grid.RangeStart)/grid.RangeStep))
	grid.Cols = max(4*(guard+flank), 4*int(2*rig.Waveform.MidWavenumber()*rig.Radius*math.Sin(halfWidth)))
	imager, err := backproject.NewImager(rig, grid, backproject.Options{Window: imaging.Hann, Threads: 1}) // one thread needs no closing
	if err != nil {
		return nil, err
	}
	return &Finder{
		imager: imager, image: polar.New(grid),
		power: make([]float32, grid.Rows*grid.Cols), running: make([]float64, grid.Cols+2*(guard+flank)+1),
	}, nil
}

// Find returns up to limit peaks that stand out from their surroundings, the
// clearest first. The arguments are those of [backproject.Imager.Image].
// The result is valid until the next call.
func (f *Finder) Find(block *sweep.Block, arms []pose.Pose, limit int) []Target {
	f.found = f.found[:0]
	if len(arms) == 0 {
		return nil
	}
	// The image is made about the middle of the last turn.
	middle := len(arms) - 1
	for middle > 0 && math.Abs(arms[middle].Yaw-arms[len(arms)-1].Yaw) < math.Pi {
		middle--
	}
	origin := arms[middle]
	f.arms = f.arms[:0]
	for _, arm := range arms {
		f.arms = append(f.arms, pose.Pose{X: arm.X - origin.X, Y: arm.Y - origin.Y, Yaw: arm.Yaw})
	}
	f.imager.Image(f.image, block, f.arms)
	polar.Power(f.power, f.image.Pixels)
	for row := 1; row < f.image.Rows-1; row++ {
		f.search(row, origin)
	}
	slices.SortFunc(f.found, func(a, b Target) int { return cmp.Compare(b.contrast, a.contrast) })
	return f.found[:min(limit, len(f.found))]
}

func (f *Finder) at(row, col int) float64 {
	return float64(f.power[row*f.image.Cols+(col+f.image.Cols)%f.image.Cols])
}

// search adds the peaks of one row.
func (f *Finder) search(row int, origin pose.Pose) {
	const reach = guard + flank
	for i := range len(f.running) - 1 {
		f.running[i+1] = f.running[i] + f.at(row, i-reach)
	}
	for col := range f.image.Cols {
		left := f.running[col+flank] - f.running[col]
		right := f.running[col+2*reach+1] - f.running[col+2*reach+1-flank]
		peak := f.at(row, col)
		// Taking the worse side passes over the edges of the sector swept.
		around := max(left, right) / flank
		if peak <= minContrast*around || !f.isPeak(row, col) {
			continue
		}
		rangeM := f.image.Range(row) + f.image.RangeStep*vertex(f.at(row-1, col), peak, f.at(row+1, col))
		sin, cos := math.Sincos(f.image.Azimuth(col) + f.image.AzimuthStep()*vertex(f.at(row, col-1), peak, f.at(row, col+1)))
		f.found = append(f.found, Target{X: origin.X + rangeM*cos, Y: origin.Y + rangeM*sin, contrast: peak / around})
	}
}

// isPeak reports whether a pixel is the highest nearby, and no range sidelobe.
func (f *Finder) isPeak(row, col int) bool {
	peak := f.at(row, col)
	for r := row - 1; r <= row+1; r++ {
		for c := col - guard; c <= col+guard; c++ {
			if f.at(r, c) > peak {
				return false
			}
		}
	}
	// Hann's sidelobes stay below the fifth power of the distance in bins.
	for r := range f.image.Rows {
		if bins := math.Abs(float64(r - row)); bins > 1 && f.at(r, col) > peak*min(bins*bins*bins*bins*bins, 1e5) {
			return false
		}
	}
	return true
}

// vertex returns where a Gaussian through three evenly spaced powers peaks, in
// steps from the middle one, and at most two.
func vertex(before, at, after float64) float64 {
	x, _, _ := stats.Vertex(math.Log(before/at), 0, math.Log(after/at))
	if math.IsNaN(x) {
		return 0
	}
	return min(max(x, -2), 2)
}
