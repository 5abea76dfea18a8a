package weights

import (
	"errors"
	"fmt"

	"rosar/internal/sar/sensor"
)

// Limits of a [Set].
const (
	MinElements  = 16
	MaxElements  = 1 << 16
	MaxBands     = 4096
	maxTolerance = 0.1
	maxWeight    = 1e3
)

// Validate reports the first value that [Set.Taper] could not work with.
func (s *Set) Validate() error {
	a := s.Array
	switch {
	case !within(a.Radius, sensor.MinRadius, sensor.MaxRadius):
		return fmt.Errorf("arm radius %g is outside %g to %g m", a.Radius, sensor.MinRadius, sensor.MaxRadius)
	case !within(a.Wavenumber, 1, 1e9):
		return fmt.Errorf("wavenumber %g is not that of a radar", a.Wavenumber)
	case !within(a.FlatBeam, 0, 180):
		return fmt.Errorf("beam width %g° is outside 0 to 180°", a.FlatBeam)
	case a.Elements < MinElements || a.Elements > MaxElements:
		return fmt.Errorf("%d phase centres is outside %d to %d", a.Elements, MinElements, MaxElements)
	case !within(a.RadiusTolerance, 0, maxTolerance) || !within(a.WavenumberTolerance, 0, maxTolerance):
		return fmt.Errorf("a tolerance is outside 0 to %g", maxTolerance)
	case len(s.Bands) < 1 || len(s.Bands) > MaxBands:
		return fmt.Errorf("%d bands is outside 1 to %d", len(s.Bands), MaxBands)
	}
	for i := range s.Bands {
		b := &s.Bands[i]
		if i > 0 && b.Near != s.Bands[i-1].Far {
			return fmt.Errorf("band %d does not begin where band %d ends", i, i-1)
		}
		if err := b.Validate(a); err != nil {
			return fmt.Errorf("band %d %w", i, err)
		}
	}
	return nil
}

func (b *Band) Validate(a Array) error {
	if !(b.Near > a.Radius) || !within(b.Far, b.Near, Horizon) {
		return fmt.Errorf("runs from %g to %g m, which is not outward from the arm", b.Near, b.Far)
	}
	if len(b.Index) == 0 || len(b.Re) != len(b.Index) || len(b.Im) != len(b.Index) {
		return errors.New("has no weights, or not one for each index")
	}
	last := -1
	for i, n := range b.Index {
		if n <= last || n > a.Elements/4 {
			return fmt.Errorf("has index %d out of order or beyond a quarter turn", n)
		}
		if !within(b.Re[i], -maxWeight, maxWeight) || !within(b.Im[i], -maxWeight, maxWeight) {
			return fmt.Errorf("has a weight beyond ±%g", maxWeight)
		}
		last = n
	}
	return nil
}

// within is false for NaN.
func within(v, lo, hi float64) bool { return v >= lo && v <= hi }
