package occupancy

import (
	"testing"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/leakage"
	"rosar/internal/testenv"
	"rosar/internal/testenv/arcsar"
)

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
	for name, peaks := range arcsar.Peaks {
		rot := arcsar.Read(t, name)
		remover.Apply(rot)
		r := c.run(rot)
		for _, p := range peaks {
			if occupiedNear(r.Map, p.Metres, p.Degrees*degree, 0.05) == 0 {
				t.Errorf("%s: the peak at %g m, %g° is not occupied", name, p.Metres, p.Degrees)
			}
			// An arc would follow the peak's range. Walls and other things cross it here and there,
			// and one that faces the rig stays on it for a few degrees.
			onArc := 0
			for off := 8.0; off < 28; off++ {
				onArc += min(1, occupiedNear(r.Map, p.Metres, (p.Degrees-off)*degree, 0.04)) +
					min(1, occupiedNear(r.Map, p.Metres, (p.Degrees+off)*degree, 0.04))
			}
			if onArc > 6 {
				t.Errorf("%s: %d of 40 places on the arc through %g m, %g° are occupied", name, onArc, p.Metres, p.Degrees)
			}
		}
		if near := occupiedNear(r.Map, 0, 0, 1); near != 0 || cellAt(r, 1, 90) != Free || cellAt(r, 1, 190) != Unknown {
			t.Errorf("%s: the rig or the ground fills %d cells, or the swept half is not the known one", name, near)
		}
	}
}
