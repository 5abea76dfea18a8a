package polar

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Lobe describes the response around a peak. All but RangeWidth are taken along
// the peak's row.
type Lobe struct {
	AzimuthWidth float64 // radians between the -3 dB points
	RangeWidth   float64 // metres between the -3 dB points
	// HalfMainLobe is the paper's half main-lobe width: the angle from the peak
	// to the nearest minimum, averaged over both sides, in radians.
	HalfMainLobe float64
	// SidelobeDB is the highest response outside the guard, relative to the peak.
	SidelobeDB float64
	// PISR is the paper's peak-to-integral sidelobe ratio: the peak's power over
	// the summed power outside the guard, sampled every PISRStep. It is not in dB.
	PISR float64
}

const (
	// DefaultGuard is the paper's main-lobe half-width, 1°.
	DefaultGuard = math.Pi / 180
	// PISRStep is the spacing of the paper's sidelobe directions, 0.5°.
	PISRStep = math.Pi / 360

	// refinement is the number of points a column that a row is interpolated to.
	refinement = 16
)

// Measure describes a peak of im. Sidelobes are what lies guard radians or more
// from it.
func Measure(im *Image, peak Peak, guard float64) Lobe {
	power := refineRow(im.Row(peak.Row))
	n := len(power)
	step := 2 * math.Pi / float64(n)
	centre := peak.Col * refinement
	at := func(i int) float64 { return power[((centre+i)%n+n)%n] }
	for _, side := range []int{-1, 1} {
		for at(side) > at(0) {
			centre += side
		}
	}

	var lobe Lobe
	for _, side := range []int{-1, 1} {
		along := func(i int) float64 { return at(side * i) }
		lobe.AzimuthWidth += step * fallsTo(along, at(0)/2, n/2)
		i := 0
		for i < n/2 && along(i+1) < along(i) {
			i++
		}
		lobe.HalfMainLobe += step * float64(i) / 2
	}
	lobe.RangeWidth = rangeWidth(im, peak)

	var highest, sum float64
	for i := -n / 2; i < n/2; i++ {
		if math.Abs(float64(i))*step >= guard {
			highest, sum = max(highest, at(i)), sum+at(i)
		}
	}
	lobe.SidelobeDB = 10 * math.Log10(highest/at(0))
	lobe.PISR = at(0) / (sum * step / PISRStep)
	return lobe
}

// refineRow returns the power of a row, interpolated through its harmonics.
func refineRow(pixels []complex64) []float64 {
	n := len(pixels)
	coarse, fine := make([]complex128, n), make([]complex128, n*refinement)
	for i, v := range pixels {
		coarse[i] = complex128(v) / complex(float64(n), 0)
	}
	fourier.NewCmplxFFT(n).Coefficients(coarse, coarse)
	copy(fine, coarse[:(n+1)/2])
	copy(fine[len(fine)-n/2:], coarse[(n+1)/2:])
	fourier.NewCmplxFFT(len(fine)).Sequence(fine, fine)
	power := make([]float64, len(fine))
	for i, v := range fine {
		power[i] = real(v)*real(v) + imag(v)*imag(v)
	}
	return power
}

// rangeWidth interpolates the power along the peak's column with a windowed
// sinc. On a grid that is oversampled twice, power is just sampled well enough,
// and unlike the complex pixels it has no carrier.
func rangeWidth(im *Image, peak Peak) float64 {
	const reach = 8 // rows on either side
	centre := (peak.Range - im.RangeStart) / im.RangeStep
	power := func(i int) float64 {
		x, sum := centre+float64(i)/refinement, 0.0
		for row := max(0, int(x)-reach+1); row < min(im.Rows, int(x)+reach+1); row++ {
			magnitude := cmplx.Abs(complex128(im.Row(row)[peak.Col]))
			sum += magnitude * magnitude * sinc(x-float64(row)) * sinc((x-float64(row))/reach)
		}
		return sum
	}
	half, limit := power(0)/2, im.Rows*refinement
	points := fallsTo(power, half, limit) + fallsTo(func(i int) float64 { return power(-i) }, half, limit)
	return points * im.RangeStep / refinement
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// fallsTo returns the fractional i at which f first falls below level, or limit.
func fallsTo(f func(int) float64, level float64, limit int) float64 {
	before := f(0)
	for i := 1; i <= limit; i++ {
		now := f(i)
		if now < level {
			return float64(i) - (level-now)/(before-now)
		}
		before = now
	}
	return float64(limit)
}
