package occupancy

import (
	"math"
	"os"
	"testing"

	"rosar/internal/imaging"
	"rosar/internal/leakage"
	"rosar/internal/radar/cfg"
	"rosar/internal/radar/iq"
	"rosar/internal/sensor"
	"rosar/internal/sweep"
	"rosar/internal/testenv"
)

// arcsarPeaks holds the metres and degrees of the four strongest peaks in each
// capture of CDOrtona/Arc-Synthetic-Aperture-Radar- (Apache-2.0). All are within
// 12 dB of the strongest.
var arcsarPeaks = map[string][4][2]float64{
	"Prova_Esterna_7":             {{3.70, 104.8}, {3.24, 65.9}, {8.51, 93.5}, {9.33, 126.1}},
	"Prova_Esterna_10":            {{3.74, 104.2}, {3.31, 66.3}, {3.10, 16.7}, {5.03, 136.0}},
	"Prova_Esterna_11":            {{3.95, 70.2}, {5.03, 136.7}, {8.51, 93.4}, {2.39, 164.8}},
	"Prova_Esterna_12":            {{5.03, 135.4}, {3.96, 69.0}, {8.52, 92.2}, {2.40, 163.6}},
	"Prova_Esterna_12_Bis":        {{5.04, 136.3}, {8.53, 93.0}, {5.84, 100.4}, {2.33, 55.5}},
	"Prova_Esterna_14":            {{8.52, 92.3}, {5.04, 135.6}, {9.61, 122.1}, {5.78, 152.7}},
	"Dati_Rumore_Prova_Esterna":   {{8.53, 92.4}, {5.04, 135.8}, {9.34, 124.7}, {5.78, 152.9}},
	"Dati_Rumore_Prova_Esterna_2": {{8.53, 94.2}, {5.04, 137.6}, {9.34, 126.6}, {5.77, 154.8}},
	"Dati_Rumore_Prova_Esterna_3": {{8.53, 92.5}, {5.04, 136.0}, {9.34, 124.9}, {9.62, 122.4}},
}

func readHalfTurn(t *testing.T, rig sensor.Rig, name string) *sweep.Rotation {
	t.Helper()
	raw, err := os.ReadFile(testenv.Data(t, "arcsar", name+".bin"))
	if err != nil {
		t.Fatal(err)
	}
	rot := &sweep.Rotation{Block: sweep.Block{IQ: make([]int16, len(raw)/2)}}
	iq.Decode(rot.IQ, raw, iq.IIQQ)
	n := len(rot.IQ) / rig.ChirpWords()
	for i := range n {
		rot.Chirps = append(rot.Chirps, sweep.Chirp{Angle: math.Pi * float64(i) / float64(n-1)})
	}
	return rot
}

func TestRealCaptures(t *testing.T) {
	config, err := cfg.Load(testenv.Data(t, "arcsar", "radar.cfg"))
	if err != nil {
		t.Fatal(err)
	}
	setup, err := config.Setup(0.213)
	if err != nil {
		t.Fatal(err)
	}
	setup.Rig.Beam.FlatWidth = 60 * degree
	c := newChain(t, setup.Rig, imaging.Options{Method: imaging.FFTBPA, Window: imaging.Hann}, DefaultOptions())
	remover, err := leakage.New(c.rig, leakage.DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	for name, peaks := range arcsarPeaks {
		rot := readHalfTurn(t, c.rig, name)
		remover.Apply(rot)
		r := c.run(rot)
		for _, p := range peaks {
			if occupiedNear(r.Map, p[0], p[1]*degree, 0.05) == 0 {
				t.Errorf("%s: the peak at %g m, %g° is not occupied", name, p[0], p[1])
			}
			// An arc would follow the peak's range. Walls and other things cross it here and there.
			onArc := 0
			for off := 3.0; off < 23; off++ {
				onArc += min(1, occupiedNear(r.Map, p[0], (p[1]-off)*degree, 0.04)) + min(1, occupiedNear(r.Map, p[0], (p[1]+off)*degree, 0.04))
			}
			if onArc > 6 {
				t.Errorf("%s: %d of 40 places on the arc through %g m, %g° are occupied", name, onArc, p[0], p[1])
			}
		}
		if near := occupiedNear(r.Map, 0, 0, 1); near != 0 || cellAt(r, 1, 90) != Free || cellAt(r, 1, 190) != Unknown {
			t.Errorf("%s: the rig or the ground fills %d cells, or the swept half is not the known one", name, near)
		}
	}
}
