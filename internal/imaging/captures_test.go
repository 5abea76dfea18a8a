package imaging_test

import (
	"math"
	"os"
	"slices"
	"testing"

	"rosar/internal/imaging"
	"rosar/internal/polar"
	"rosar/internal/radar/iq"
	"rosar/internal/sweep"
	"rosar/internal/testenv"
)

// The captures are CDOrtona's (github.com/CDOrtona/Arc-Synthetic-Aperture-Radar-):
// an AWR1642 on an arm, through half a turn. The peaks are those of a direct
// double-precision back-projection over the swept bearings, as metres,
// degrees and dB.
func TestRealCapturesShowTheirPeaks(t *testing.T) {
	rig := flat(awr1642(0.213), 60)
	imager, err := imaging.New(rig, imaging.Options{Method: imaging.FFTBPA, Window: imaging.Hann})
	if err != nil {
		t.Fatal(err)
	}
	defer imager.Close()
	var img polar.Image
	for name, want := range map[string][4][3]float64{
		"Prova_Esterna_7":             {{3.70, 104.8, 0}, {3.24, 65.9, -5.1}, {8.51, 93.5, -5.3}, {9.33, 126.1, -11.9}},
		"Prova_Esterna_10":            {{3.74, 104.2, 0}, {3.31, 66.3, -2.2}, {3.10, 16.7, -5.8}, {5.03, 136.0, -7.3}},
		"Prova_Esterna_11":            {{3.95, 70.2, 0}, {5.03, 136.7, -0.7}, {8.51, 93.4, -1.9}, {2.39, 164.8, -3.9}},
		"Prova_Esterna_12":            {{5.03, 135.4, 0}, {3.96, 69.0, -0.1}, {8.52, 92.2, -1.3}, {2.40, 163.6, -2.8}},
		"Prova_Esterna_12_Bis":        {{5.04, 136.3, 0}, {8.53, 93.0, -1.2}, {5.84, 100.4, -3.9}, {2.33, 55.5, -5.2}},
		"Prova_Esterna_14":            {{8.52, 92.3, 0}, {5.04, 135.6, -3.0}, {9.61, 122.1, -9.6}, {5.78, 152.7, -9.7}},
		"Dati_Rumore_Prova_Esterna":   {{8.53, 92.4, 0}, {5.04, 135.8, -0.8}, {9.34, 124.7, -6.9}, {5.78, 152.9, -7.8}},
		"Dati_Rumore_Prova_Esterna_2": {{8.53, 94.2, 0}, {5.04, 137.6, -0.4}, {9.34, 126.6, -6.8}, {5.77, 154.8, -7.6}},
		"Dati_Rumore_Prova_Esterna_3": {{8.53, 92.5, 0}, {5.04, 136.0, -0.3}, {9.34, 124.9, -6.7}, {9.62, 122.4, -8.0}},
	} {
		t.Run(name, func(t *testing.T) {
			raw, err := os.ReadFile(testenv.Data(t, "arcsar", name+".bin"))
			if err != nil {
				t.Fatal(err)
			}
			rot := &sweep.Rotation{Block: sweep.Block{IQ: make([]int16, len(raw)/2)}}
			iq.Decode(rot.IQ, raw, iq.IIQQ)
			chirps := len(rot.IQ) / rig.ChirpWords()
			for n := range chirps {
				rot.Chirps = append(rot.Chirps, sweep.Chirp{Angle: math.Pi * float64(n) / float64(chirps-1)})
			}
			if err := imager.Image(&img, rot); err != nil {
				t.Fatal(err)
			}
			peaks := polar.PeaksWhere(&img, 4, func(p polar.Peak) bool { return p.Azimuth <= math.Pi })
			for _, w := range want {
				found := slices.ContainsFunc(peaks, func(p polar.Peak) bool {
					return math.Abs(p.Range-w[0]) <= 0.01 && math.Abs(p.Azimuth/degree-w[1]) <= 0.1 && math.Abs(p.LevelDB-w[2]) <= 0.3
				})
				if !found {
					t.Errorf("no peak at %v among %+v", w, peaks)
				}
			}
		})
	}
}
