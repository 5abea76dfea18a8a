package occupancy

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// passing is the image of a rover that drove 0.8 m along x in the turn, drawn by hand.
// The plate turns by side, and the looks within 20° of +y are not resolved.
type passing struct {
	image *polar.Image
	sight *polar.Sight
}

const passingWidth = 0.8 * degree

func newPassing(t *testing.T, side float64) passing {
	t.Helper()
	rig := sensor.Paper()
	grid, err := imaging.GridFor(rig, 4)
	if err != nil {
		t.Fatal(err)
	}
	p := passing{polar.New(grid), &polar.Sight{Grid: grid, Looks: make([]polar.Look, 1)}}
	for n := -420; n <= 0; n++ {
		angle, age := side*float64(n)*degree, -float64(n)/360
		x, y := place(rig.Radius, angle)
		look := polar.Look{X: x - 0.8*age, Y: y, Direction: angle, Age: age, Width: passingWidth, Noise: 1, Blind: 0.45}
		if math.Sin(angle) > math.Cos(20*degree) {
			look.Width = 2 * polar.MaxWidth
		}
		p.sight.Looks = append(p.sight.Looks, look)
	}
	for row := 0; row < grid.Rows; row += polar.BandRows {
		for col := range grid.Cols {
			p.sight.Index = append(p.sight.Index, p.lookAt(place(grid.Range(row), grid.Azimuth(col))))
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range p.image.Pixels {
		p.image.Pixels[i] = complex64(cmplx.Rect(1+0.1*random.Float64(), 7*random.Float64()))
	}
	return p
}

// lookAt returns the newest look that passes a place, to within half the step between two.
func (p passing) lookAt(x, y float64) uint16 {
	for n := len(p.sight.Looks) - 1; n > 0; n-- {
		l := &p.sight.Looks[n]
		if off := math.Remainder(math.Atan2(y-l.Y, x-l.X)-l.Direction, 2*math.Pi); math.Abs(off) < degree {
			return uint16(n)
		} else if math.Abs(off) > 10*degree {
			n -= 5
		}
	}
	return 0
}

// addPoint draws a reflector, and returns the look that saw it.
func (p passing) addPoint(x, y float64) *polar.Look {
	l := &p.sight.Looks[p.lookAt(x, y)]
	for i := range p.image.Pixels {
		if row := i / p.image.Cols; math.Abs(p.image.Range(row)-math.Hypot(x, y)) < 0.3 {
			px, py := place(p.image.Range(row), p.image.Azimuth(i%p.image.Cols))
			along := (l.Distance(px, py) - l.Distance(x, y)) / 0.064
			across := math.Remainder(math.Atan2(py-l.Y, px-l.X)-math.Atan2(y-l.Y, x-l.X), 2*math.Pi) / passingWidth
			p.image.Pixels[i] += complex64(complex(100*math.Exp(-2*math.Ln2*(along*along+across*across)), 0))
		}
	}
	return l
}

func TestDrivingShadowsRunFromWhereTheRoverWas(t *testing.T) {
	for name, side := range map[string]float64{"counter-clockwise": 1, "clockwise": -1} {
		t.Run(name, func(t *testing.T) {
			p := newPassing(t, side)
			const x, y = -1.2, -1.3
			look := p.addPoint(x, y)
			p.addPoint(-0.5, 2) // not resolved
			mapper, err := New(sensor.Paper(), p.image.Grid, imaging.Options{Window: imaging.Hann}, DefaultOptions())
			if err != nil {
				t.Fatal(err)
			}
			known := Conditions{Sight: p.sight}
			r := mapper.Process(p.image, known)
			if len(r.Points) != 1 || math.Hypot(float64(r.Points[0].X)-x, float64(r.Points[0].Y)-y) > 0.005 {
				t.Fatalf("the points are %v", r.Points)
			}
			behindLook, behindAxis := r.Map.At(2*x-look.X, 2*y-look.Y), r.Map.At(2*x, 2*y)
			if r.Map.At(x, y) != Occupied || behindLook != Unknown || behindAxis != Free {
				t.Errorf("behind the point it is %d from where it was seen, and %d from the axis", behindLook, behindAxis)
			}
			if r.Map.At(-0.5, 2) != Unknown || !math.IsNaN(rayAt(r, 100)) || !math.IsInf(rayAt(r, 315), 1) {
				t.Error("a bearing that is not resolved is known, or one that is is not")
			}
			if r.Map.At(look.X-0.1, -0.5) != Unknown {
				t.Error("ground is free whose echoes were left out")
			}
			// Neither the seam of the turn nor the spacing of the rays leaves holes.
			for i, cell := range r.Map.Cells {
				if cx, cy := r.Map.Centre(i); cx > 1 && cx < 2.5 && math.Abs(cy) < 1 && cell != Free {
					t.Fatalf("(%.2f, %.2f) is %d", cx, cy, cell)
				}
			}
			if n := testing.AllocsPerRun(1, func() { mapper.Process(p.image, known) }); n != 0 {
				t.Errorf("%g allocations", n)
			}
		})
	}
}

func TestSightWithoutLooksIsUnknown(t *testing.T) {
	c := paperChain(t, imaging.FFTSAS, DefaultOptions())
	c.see(wholeTurn(), 5, target(2, 0, 500))
	bands := c.image.Rows/polar.BandRows + 1
	sight := &polar.Sight{Grid: c.image.Grid, Looks: make([]polar.Look, 1), Index: make([]uint16, bands*c.image.Cols)}
	if r := c.Process(&c.image, Conditions{Sight: sight}); count(r.Map, Unknown) != len(r.Map.Cells) || r.Empty == "" {
		t.Errorf("something is known, or the reason is %q", r.Empty)
	}
}
