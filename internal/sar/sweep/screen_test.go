package sweep

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAWildAngleSplitsNoTurn(t *testing.T) {
	places := []int{0, 1, 2, 5, 6, 300, 400, 798, 799, 800, 801, 1200, 1598, 1599}
	for _, step := range []float64{0.45, -0.45} {
		for _, at := range places {
			for _, off := range []float64{7, -7, 90, -135, 180} {
				b := arc(0, 0, step, 1600)
				b.Chirps[at].Angle = Wrap(b.Chirps[at].Angle + off*deg)
				c := NewCutter(false)
				rots := cut(t, c, b)
				if len(rots) != 2 || len(rots[0].Chirps)+len(rots[1].Chirps) != 1599 || c.Counts() != (Counts{Rotations: 2, Flawed: 1, Wild: 1}) {
					t.Fatalf("step %g, chirp %d off by %g: %d rotations, %+v", step, at, off, len(rots), c.Counts())
				}
				if at > 0 && rots[0].FirstWild != b.Chirps[at] && rots[1].FirstWild != b.Chirps[at] {
					t.Errorf("chirp %d is not named", at)
				}
			}
		}
	}
}

func TestScreen(t *testing.T) {
	ramp := func(from, step float64, n int) (degrees []float64) {
		for i := range n {
			degrees = append(degrees, from+step*float64(i))
		}
		return degrees
	}
	stops := func(step float64, n, each int) (degrees []float64) {
		for i := range n * each {
			degrees = append(degrees, step*float64(i/each))
		}
		return degrees
	}
	with := func(degrees []float64, at int, values ...float64) []float64 {
		copy(degrees[at:], values)
		return degrees
	}
	for name, c := range map[string]struct {
		degrees []float64
		want    []int
	}{
		"spread by interpolation": {with(ramp(100, 0.5, 40), 20, 82, 55, 20, 47, 85), []int{20, 21, 22, 23, 24}},
		"repeated by a logger":    {with(ramp(100, 0.5, 40), 20, 0, 0, 0), []int{20, 21, 22}},
		"within a long stop":      {with(stops(2, 6, 30), 100, 77), []int{100}},
		"opening a long stop":     {with(stops(2, 6, 30), 30, 77), []int{30}},
		"before a pause":          {with(slices.Concat(ramp(0, 0.5, 20), ramp(30, 0.5, 20)), 19, 200), []int{19}},
		"a pause":                 {slices.Concat(ramp(0, 0.5, 20), ramp(30, 0.5, 20)), nil},
		"one between two pauses":  {slices.Concat(ramp(0, 0.5, 20), []float64{40}, ramp(70, 0.5, 20)), nil},
		"flying back":             {slices.Concat(ramp(0, 0.5, 200), ramp(0, 0.5, 200)), nil},
		"to and fro, coarsely":    {slices.Concat(ramp(0, 10, 18), ramp(180, -10, 19)), nil},
		"coarse stops":            {stops(15, 20, 3), nil},
		"too few to tell":         {[]float64{0, 90, 1}, nil},
	} {
		s := Screen{Burst: wildBurst}
		var verdicts []bool
		for _, angle := range c.degrees {
			verdicts = append(verdicts, s.Add(angle*deg)...)
		}
		verdicts = append(verdicts, s.Flush()...)
		var got []int
		for i, wild := range verdicts {
			if wild {
				got = append(got, i)
			}
		}
		if len(verdicts) != len(c.degrees) || !slices.Equal(got, c.want) {
			t.Errorf("%s: of %d verdicts, %v are wild; want %v", name, len(verdicts), got, c.want)
		}
	}
}

func TestACoarseNoisyEncoderIsNotWild(t *testing.T) {
	const count = turn / 1024
	random := rand.New(rand.NewPCG(3, 4))
	for _, step := range []float64{0, 0.02, 0.45, 3.6} {
		s := Screen{Burst: 1, Trusting: true}
		for i := range 5000 {
			angle := count * math.Round(float64(i)*step*deg/count+random.Float64()-0.5)
			if slices.Contains(s.Add(Wrap(angle)), true) {
				t.Fatalf("%g° a reading: number %d was called wild", step, i)
			}
		}
	}
}

func TestTrackBridgesAWildReading(t *testing.T) {
	for _, step := range []float64{0.36, -3.6} {
		var track Track
		var named []Reading
		for i := range 60 {
			r := Reading{int64(i) * period, Wrap((200 + float64(i)*step) * deg)}
			if i == 30 {
				r.Angle = 0
			}
			if wild, found := track.Add(r); found {
				named = append(named, wild)
			}
		}
		angle, coverage := track.At(30*period + period/2)
		if coverage != Known || math.Abs(angle/deg-200-30.5*step) > 1e-9 || !slices.Equal(named, []Reading{{30 * period, 0}}) {
			t.Errorf("step %g: %g°, %v; named %v", step, angle/deg, coverage, named)
		}
	}
}

// stopAndGo returns turn number n, with 4 chirps at each degree and a reading that flickers.
func stopAndGo(n int) *Rotation {
	rot := &Rotation{Whole: true}
	for i := range 4 * 360 {
		k := n*4*360 + i
		rot.Append(Chirp{Time: int64(k) * period, Angle: (float64(k/4) + 0.02*float64(k%4/3)) * deg}, []int16{0, 0})
	}
	return rot
}

func TestRepeatedAnglesCountOnce(t *testing.T) {
	var f Filler
	f.Fill(stopAndGo(0))
	rot := stopAndGo(1)
	f.Fill(rot)
	if spacing := rot.Spacing(sameAngle) / deg; rot.Filled != 0 || math.Abs(spacing-1) > 1e-3 {
		t.Errorf("filled in %d chirps, among others %g° apart", rot.Filled, spacing)
	}
}

func TestStepped(t *testing.T) {
	if !stopAndGo(0).Stepped() {
		t.Error("stops are not noticed")
	}
	for _, step := range []float64{0.001, 0.03, 0.045, 0.06, -0.45} {
		if (&Rotation{Block: *arc(0, 180, step, 300)}).Stepped() {
			t.Errorf("chirps %g° apart are taken for stops", step)
		}
	}
}
