package weights_test

import (
	"errors"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/weights"
)

func TestTapersKeepAPointsPeakLevel(t *testing.T) {
	set, rig := shipped(t), sensor.Paper()
	for rangeM := weights.NearEdge * rig.Radius; rangeM < 50; rangeM *= 1.03 {
		taper := set.Taper(rangeM)
		var peak complex128
		for i, w := range taper {
			_, gain := rig.Look(rangeM, 2*math.Pi*float64(i-len(taper)/2)/800)
			peak += w * complex(gain, 0)
		}
		if len(taper)%2 == 0 || cmplx.Abs(peak-200) > 1e-6 {
			t.Errorf("at %g m, %d weights give a peak of %v", rangeM, len(taper), peak)
		}
	}
	for _, rangeM := range []float64{rig.Radius, 0, -1, math.NaN()} {
		if taper := set.Taper(rangeM); len(taper) != 1 || taper[0] != 0 {
			t.Errorf("at %g m the taper is %v", rangeM, taper)
		}
	}
}

func TestMisfitsNameTheDifferenceAndTheCommand(t *testing.T) {
	for name, c := range map[string]struct {
		change      func(*sensor.Rig, *weights.Set)
		says, flags string
	}{
		"arm":       {func(r *sensor.Rig, _ *weights.Set) { r.Radius = 0.1462 }, "± 1.01 mm, not 146.20 mm", "--radius 0.1462`"},
		"frequency": {func(r *sensor.Rig, _ *weights.Set) { r.Waveform.StartFrequency = 77e9 }, "not 79.168 GHz", "--frequency 79.16844 "},
		"beam":      {func(r *sensor.Rig, _ *weights.Set) { r.Beam.FlatWidth = math.Pi / 3 }, "cosine beam, not a flat 60° beam", "--beam 60`"},
		"reach":     {func(_ *sensor.Rig, s *weights.Set) { s.Bands = s.Bands[:12] }, "cover 0.1595 to 5 m", "--radius 0.145`"},
		"near end":  {func(_ *sensor.Rig, s *weights.Set) { s.Bands = s.Bands[8:] }, "cover 1 to", "--radius 0.145`"},
	} {
		rig, set := sensor.Paper(), shipped(t)
		c.change(&rig, set)
		if err := set.Fits(rig); !errors.Is(err, weights.ErrMisfit) || !strings.Contains(err.Error(), c.says) ||
			!strings.Contains(err.Error(), c.flags) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestFitIgnoresWhatDoesNotShapeThePattern(t *testing.T) {
	rig, set := sensor.Paper(), shipped(t)
	rig.RangeBias, rig.Waveform.SampleRate, rig.Waveform.Samples = 0.05, 2e6, 100
	set.Bands = set.Bands[:12]
	if err := set.Fits(rig); err != nil {
		t.Error(err)
	}
	if err := set.FitsWithin(sensor.Paper(), 4.9); err != nil {
		t.Error(err)
	}
}

// shipped returns the paper's weights.
func shipped(t testing.TB) *weights.Set {
	t.Helper()
	set, _, err := weightfile.FindPaper(sensor.Paper(), 0)
	if err != nil {
		t.Fatal(err)
	}
	return set
}
