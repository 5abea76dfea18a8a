package occupancy

import (
	"math"
	"testing"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const degree = math.Pi / 180

// chain is an imager with its mapper.
type chain struct {
	*Mapper
	tb     testing.TB
	rig    sensor.Rig
	made   imaging.Options
	imager *imaging.Imager
	image  polar.Image
}

func newChain(tb testing.TB, rig sensor.Rig, made imaging.Options, opts Options) *chain {
	tb.Helper()
	var err error
	made.Threads = 1
	if made.Method.NeedsTapers() {
		if made.Tapers, _, err = weightfile.Find(rig, 0); err != nil {
			tb.Fatal(err)
		}
	}
	c := &chain{tb: tb, rig: rig, made: made}
	if c.imager, err = imaging.New(rig, made); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(c.imager.Close)
	if c.Mapper, err = New(rig, c.imager.Grid(), made, opts); err != nil {
		tb.Fatal(err)
	}
	return c
}

// paperChain images the paper's rig out to its range of 4.96 m.
func paperChain(tb testing.TB, method imaging.Method, opts Options) *chain {
	tb.Helper()
	return newChain(tb, sensor.Paper(), imaging.Options{Method: method, Window: imaging.Hann, MaxRange: 4.96}, opts)
}

func (c *chain) run(rot *sweep.Rotation) *Result {
	c.tb.Helper()
	if err := c.imager.Image(&c.image, rot); err != nil {
		c.tb.Fatal(err)
	}
	return c.Process(&c.image, Conditions{Rotation: rot})
}

func (c *chain) see(angles []float64, noise float64, points ...imagingtest.Point) *Result {
	c.tb.Helper()
	return c.run(imagingtest.Rotation(c.rig, angles, points, noise))
}

func wholeTurn() []float64 { return imagingtest.Angles(sensor.PaperChirps, 0, 2*math.Pi, 0.02) }

func target(rangeM, degrees, amplitude float64) imagingtest.Point {
	return imagingtest.Point{Range: rangeM, Azimuth: degrees * degree, Amplitude: amplitude}
}

func place(rangeM, azimuth float64) (x, y float64) {
	return rangeM * math.Cos(azimuth), rangeM * math.Sin(azimuth)
}

func cellAt(r *Result, rangeM, degrees float64) int8 { return r.Map.At(place(rangeM, degrees*degree)) }

func rayAt(r *Result, degrees float64) float64 {
	return float64(r.Scan.Ranges[int(math.Round(degrees*degree/r.Scan.AngleIncrement()))])
}

func count(m Map, value int8) (n int) {
	for _, cell := range m.Cells {
		if cell == value {
			n++
		}
	}
	return n
}

// occupiedNear returns how many occupied cells have their centre within a distance of a place.
func occupiedNear(m Map, rangeM, azimuth, within float64) (n int) {
	x, y := place(rangeM, azimuth)
	for i, cell := range m.Cells {
		if cell != Occupied {
			continue
		}
		if cx, cy := m.Centre(i); math.Hypot(cx-x, cy-y) <= within {
			n++
		}
	}
	return n
}
