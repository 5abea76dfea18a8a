package imaging_test

import (
	"math"
	"slices"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/testenv/arcsar"
)

func TestRealCapturesShowTheirPeaks(t *testing.T) {
	rig := flat(awr1642(0.213), 60)
	imager, err := imaging.New(rig, imaging.Options{Method: imaging.FFTBPA, Window: imaging.Hann})
	if err != nil {
		t.Fatal(err)
	}
	defer imager.Close()
	var img polar.Image
	for name, want := range arcsar.Peaks {
		t.Run(name, func(t *testing.T) {
			if err := imager.Image(&img, arcsar.Read(t, name)); err != nil {
				t.Fatal(err)
			}
			peaks := polar.PeaksWhere(&img, 4, func(p polar.Peak) bool { return p.Azimuth <= math.Pi })
			for _, w := range want {
				found := slices.ContainsFunc(peaks, func(p polar.Peak) bool {
					return math.Abs(p.Range-w.Metres) <= 0.01 && math.Abs(p.Azimuth/degree-w.Degrees) <= 0.1 && math.Abs(p.LevelDB-w.DB) <= 0.3
				})
				if !found {
					t.Errorf("no peak at %v among %+v", w, peaks)
				}
			}
		})
	}
}
