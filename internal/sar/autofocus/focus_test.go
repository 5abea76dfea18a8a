package autofocus

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// gearing is a model whose one unknown is the relative error of the angles.
type gearing []sweep.Chirp

func (g gearing) Arms(dst []pose.Pose, values []float64) {
	for i, c := range g {
		dst[i] = pose.Pose{Yaw: c.Angle * (1 + values[0])}
	}
}

// survey returns two turns among points, and the targets that a Finder sees.
func survey(t *testing.T, points []imagingtest.Point, gearError float64) (*sweep.Block, []Target) {
	t.Helper()
	rot := imagingtest.Rotation(sensor.Paper(), imagingtest.Angles(1600, 0, 4*math.Pi, 0.02), points, 20)
	for i := range rot.Chirps {
		rot.Chirps[i].Angle /= 1 + gearError
	}
	finder, err := NewFinder(sensor.Paper(), 0.5, 4.5)
	if err != nil {
		t.Fatal(err)
	}
	arms := make([]pose.Pose, len(rot.Chirps))
	gearing(rot.Chirps).Arms(arms, []float64{0})
	return &rot.Block, finder.Find(&rot.Block, arms, 20)
}

var points = []imagingtest.Point{{Range: 2, Azimuth: 1.7, Amplitude: 3000}, {Range: 3.1, Azimuth: 4, Amplitude: 30}}

func TestFitRecoversModelAndTargets(t *testing.T) {
	const gearError = 0.003 // the two turns disagree by two beams
	block, targets := survey(t, points, gearError)
	values, f := []float64{0}, NewFitter(sensor.Paper())
	for range 2 {
		f.Gather(Problem{Block: block, Model: gearing(block.Chirps), Priors: []float64{0.1}}, values, targets, 1.2)
		f.Refine(10)
		f.Keep(0.9)
		targets = f.Targets()
	}
	if sigma := f.Uncertainties()[0]; math.Abs(values[0]-gearError) > 3*sigma || sigma > 2e-5 {
		t.Errorf("got %g ± %g", values[0], sigma)
	}
	// Neither the strong point's sidelobes nor the noise may count.
	if len(targets) != len(points) {
		t.Errorf("%d targets: %+v", len(targets), targets)
	}
	for _, p := range points {
		if !slices.ContainsFunc(targets, func(g Target) bool { return cmplx.Abs(complex(g.X, g.Y)-cmplx.Rect(p.Range, p.Azimuth)) < 0.001 }) {
			t.Errorf("no target within a millimetre of %+v among %+v", p, targets)
		}
	}
}

func TestUncertaintiesLeaveTheFitAlone(t *testing.T) {
	block, targets := survey(t, points, 0)
	values, f := []float64{0}, NewFitter(sensor.Paper())
	f.Gather(Problem{Block: block, Model: gearing(block.Chirps), Priors: []float64{0.1}}, values, targets, 1.2)
	f.Refine(5)
	value, cost := values[0], f.Cost()
	f.Uncertainties()
	f.Opinions(0, 1e-3, 3)
	if values[0] != value || math.Abs(f.Cost()-cost) > 1e-6 {
		t.Errorf("the value went from %g to %g, and the cost from %g to %g", value, values[0], cost, f.Cost())
	}
}

// Keep drops the targets that are less coherent than given, and all but the
// first of any that have come together.
func (f *Fitter) Keep(coherence float64) {
	f.targets = f.targets[:0]
	f.keep(func(t *track) bool {
		for _, other := range f.targets {
			if math.Hypot(t.X-other.X, t.Y-other.Y) < f.rig.Waveform.Resolution()/2 {
				return false
			}
		}
		if !(t.Coherence >= coherence) {
			return false
		}
		f.targets = append(f.targets, t.Target)
		return true
	})
}
