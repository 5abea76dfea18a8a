package imaging_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	degree = math.Pi / 180
	turn   = 2 * math.Pi
)

func image(tb testing.TB, rig sensor.Rig, opts imaging.Options, rot *sweep.Rotation) *polar.Image {
	tb.Helper()
	imager, err := imaging.New(rig, opts)
	if err != nil {
		tb.Fatal(err)
	}
	defer imager.Close()
	img := polar.New(imager.Grid())
	if err := imager.Image(img, rot); err != nil {
		tb.Fatal(err)
	}
	return img
}

func flat(rig sensor.Rig, degrees float64) sensor.Rig {
	rig.Beam.FlatWidth = degrees * degree
	return rig
}

func awr1642(radius float64) sensor.Rig {
	return sensor.Mono(sensor.Waveform{StartFrequency: 77e9, Slope: 39.058e12, ADCStart: 3.94e-6, SampleRate: 2.652e6, Samples: 256}, radius)
}

// small is a rig whose whole image is quick to sum directly.
func small() sensor.Rig {
	return sensor.Mono(sensor.Waveform{StartFrequency: 60e9, Slope: 100e12, ADCStart: 5e-6, SampleRate: 1.4e6, Samples: 43}, 0.04)
}

// array gives a rig receivers a quarter wavelength apart in each of some slots,
// with unequal corrections, and the last slot raised.
func array(rig sensor.Rig, receivers, slots int) sensor.Rig {
	const spacing = 1.25e-3
	n := receivers * slots
	rig.Receivers, rig.Channels = receivers, nil
	for i := range n {
		c := sensor.Channel{Left: (float64(i) - float64(n-1)/2) * spacing, Correction: cmplx.Rect(1+0.05*float64(i), 0.9*float64(i))}
		if slots > 1 && i/receivers == slots-1 {
			c.Up = spacing
		}
		rig.Channels = append(rig.Channels, c)
	}
	return rig
}

func jittered(angles []float64, deviation float64) []float64 {
	random := rand.New(rand.NewPCG(5, 6))
	for i := range angles {
		angles[i] += deviation * random.NormFloat64()
	}
	return angles
}

func shippedTapers(tb testing.TB) imaging.Tapers {
	tb.Helper()
	set, _, err := weightfile.FindPaper(sensor.Paper(), 0)
	if err != nil {
		tb.Fatal(err)
	}
	return set
}

// fixedTapers are the same at every range.
type fixedTapers struct {
	elements int
	taper    []complex128
}

func (f fixedTapers) Elements() int              { return f.elements }
func (f fixedTapers) Taper(float64) []complex128 { return f.taper }

// lopsided returns sparse tapers that are complex and have no symmetry.
func lopsided(elements int) fixedTapers {
	random := rand.New(rand.NewPCG(7, 8))
	taper := make([]complex128, elements/6*2+1)
	for i := range taper {
		if random.IntN(2) == 0 {
			taper[i] = cmplx.Rect(0.5+random.Float64(), 0.3*random.Float64())
		}
	}
	return fixedTapers{elements, taper}
}

// differenceDB returns the energy of got - want over that of want.
func differenceDB(got, want []complex64) float64 {
	var diff, norm float64
	for i := range want {
		diff += square(complex128(got[i] - want[i]))
		norm += square(complex128(want[i]))
	}
	return 10 * math.Log10(diff/norm)
}

func square(v complex128) float64 { return real(v)*real(v) + imag(v)*imag(v) }
