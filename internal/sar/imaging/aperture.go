package imaging

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// element is one term of the sum that makes a pixel: the echo at the phase
// centre index·2π/elements from the pixel's bearing, times weight.
type element struct {
	index  int
	weight complex128
}

// aperture says how each row weights the phase centres around a pixel, so that
// a reflector peaks at the amplitude of its echo.
type aperture struct {
	elements  int // in a turn
	band      int // highest harmonic to keep
	symmetric bool
	// row appends the non-zero elements of a row to dst.
	row func(dst []element, row int) []element
}

func (a aperture) angle(e element) float64 {
	return 2 * math.Pi * float64(e.index) / float64(a.elements)
}

// horizon returns the largest angle between a phase centre and a pixel in its
// beam. A chirp that lies exactly on the edge is outside.
func horizon(beam sensor.Beam, radius, rangeM float64) float64 {
	const tieBreak = 1e-9
	angle := math.Acos(min(1, radius/rangeM))
	if beam.FlatWidth > 0 {
		angle = min(angle, beam.FlatWidth/2)
	}
	return angle - tieBreak
}

// cosineAperture samples the cosine beam finely enough to stand for the
// continuous one.
func cosineAperture(rig sensor.Rig, grid polar.Grid) aperture {
	step := grid.AzimuthStep()
	return aperture{
		elements: grid.Cols, band: int(beamBand(rig)), symmetric: true,
		row: func(dst []element, row int) []element {
			half := int(horizon(rig.Beam, rig.Radius, grid.Range(row)) / step)
			for i := -half; i <= half; i++ {
				_, gain := rig.Look(grid.Range(row), float64(i)*step)
				dst = append(dst, element{i, complex(gain*step/beamGain(rig), 0)})
			}
			return dst
		},
	}
}

// sparseAperture lists the elements of each row. It keeps the harmonics that
// they can tell apart, but none that no echo has: those hold only the aliases
// of chirps that are fewer than the elements.
func sparseAperture(rig sensor.Rig, elements int, rows [][]element) aperture {
	mirrored := func(p, q element) bool { return p.index == -q.index && p.weight == q.weight }
	symmetric := true
	for _, row := range rows {
		for i, e := range row {
			symmetric = symmetric && mirrored(e, row[len(row)-1-i])
		}
	}
	return aperture{
		elements: elements, band: min((elements-1)/2, int(beamBand(rig))), symmetric: symmetric,
		row: func(dst []element, row int) []element { return append(dst, rows[row]...) },
	}
}

// taperAperture scales all tapers by one factor, found at half the wrap range.
func taperAperture(rig sensor.Rig, grid polar.Grid, tapers Tapers) (aperture, error) {
	middle := max(grid.RangeStart, rig.Waveform.WrapRange()/2)
	reference, err := readTaper(tapers, middle)
	if err != nil {
		return aperture{}, err
	}
	gain := response(rig, middle, tapers.Elements(), reference)
	if gain == 0 {
		return aperture{}, fmt.Errorf("the sparse weights have no gain at %.3g m: design them again with `rosar weights`", middle)
	}
	rows := make([][]element, grid.Rows)
	for row := range rows {
		if rows[row], err = readTaper(tapers, grid.Range(row)); err != nil {
			return aperture{}, err
		}
		divide(rows[row], gain)
	}
	return sparseAperture(rig, tapers.Elements(), rows), nil
}

// readTaper returns the non-zero elements of a taper.
func readTaper(tapers Tapers, rangeM float64) ([]element, error) {
	taper, elements := tapers.Taper(rangeM), tapers.Elements()
	if len(taper)%2 == 0 || len(taper) > elements || elements > maxCols {
		return nil, fmt.Errorf("the sparse weights at %.3g m have %d entries for %d phase centres: design them again with `rosar weights`",
			rangeM, len(taper), elements)
	}
	var row []element
	for i, w := range taper {
		if cmplx.IsNaN(w) || cmplx.IsInf(w) {
			return nil, fmt.Errorf("a sparse weight at %.3g m is not a number: design them again with `rosar weights`", rangeM)
		}
		if w != 0 {
			row = append(row, element{i - len(taper)/2, w})
		}
	}
	return row, nil
}

// randomAperture keeps the beam's gain at some phase centres. All rows draw on
// one random ranking, so that neighbouring rows keep nearly the same ones.
func randomAperture(rig sensor.Rig, grid polar.Grid, opts Options) (aperture, error) {
	elements := grid.Cols / 2
	if opts.Tapers != nil {
		if _, err := readTaper(opts.Tapers, grid.RangeStart); err != nil {
			return aperture{}, err
		}
		elements = opts.Tapers.Elements()
	}
	ranking := rand.New(rand.NewPCG(opts.Seed, 0)).Perm(elements)
	rows := make([][]element, grid.Rows)
	for row := range rows {
		var inView []element
		for _, i := range ranking {
			i -= elements / 2
			if _, gain := rig.Look(grid.Range(row), 2*math.Pi*float64(i)/float64(elements)); gain > 0 {
				inView = append(inView, element{i, complex(gain, 0)})
			}
		}
		keep := int(math.Round(opts.RandomShare * float64(len(inView))))
		if opts.Tapers != nil {
			taper, err := readTaper(opts.Tapers, grid.Range(row))
			if err != nil {
				return aperture{}, err
			}
			keep = len(taper)
		}
		kept := slices.Clone(inView[:min(max(keep, 1), len(inView))])
		slices.SortFunc(kept, func(p, q element) int { return cmp.Compare(p.index, q.index) })
		divide(kept, response(rig, grid.Range(row), elements, kept))
		rows[row] = kept
	}
	return sparseAperture(rig, elements, rows), nil
}

// response returns the peak that a row gives a reflector of unit amplitude.
func response(rig sensor.Rig, rangeM float64, elements int, row []element) float64 {
	var sum complex128
	for _, e := range row {
		_, gain := rig.Look(rangeM, 2*math.Pi*float64(e.index)/float64(elements))
		sum += e.weight * complex(gain, 0)
	}
	return cmplx.Abs(sum)
}

func divide(row []element, by float64) {
	for i := range row {
		row[i].weight *= complex(1/by, 0)
	}
}
