package mapping

import (
	"math"
	"math/cmplx"
	"slices"

	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
)

const (
	// flashSpan, in dB, holds the flashes of all flat faces below the strongest, once range is allowed for: by ITU-R P.2040, wood is
	// 8 dB under glass. A person is 12 dB or more under plasterboard.
	flashSpan = 10
	// flashLength is how far from a flash, in metres, its face is taken to reach. The flash follows the antenna along the arm.
	flashLength = 0.15
	// brightSpan, in dB below the strongest flash, holds people and posts. The speckle of walls and low boxes is fainter.
	brightSpan = 25
	// bodyWidth is how far from a bright return, in metres, the rest of its body may be.
	bodyWidth = 0.3
)

// Places are complex numbers, x + iy, in metres.

func heading(yaw float64) complex128 { return cmplx.Rect(1, yaw) }

func dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

// placing is a pose made ready for many points.
type placing struct{ at, ahead complex128 }

func place(p pose.Pose) placing { return placing{complex(p.X, p.Y), heading(p.Yaw)} }

func (p placing) apply(local complex128) complex128 { return p.at + p.ahead*local }

func (p placing) undo(global complex128) complex128 { return (global - p.at) * cmplx.Conj(p.ahead) }

// point is a return of something that stands still.
type point struct {
	at    complex128
	flash bool // it is the mirror image of the radar in a flat face
}

// run is the columns from first up to end.
type run struct{ first, end int }

var unknownRun = [16]int8(slices.Repeat([]int8{occupancy.Unknown}, 16))

// knownIn returns the least run that holds all of a row's known cells.
func knownIn(row []int8) run {
	const leap = len(unknownRun)
	first, end := 0, len(row)
	for end-first >= leap && [leap]int8(row[first:]) == unknownRun {
		first += leap
	}
	for first < end && row[first] == occupancy.Unknown {
		first++
	}
	for end-first >= leap && [leap]int8(row[end-leap:]) == unknownRun {
		end -= leap
	}
	for first < end && row[end-1] == occupancy.Unknown {
		end--
	}
	return run{first, end}
}

// view is what one rotation shows of the things that stand still, about the axis and seen from above.
type view struct {
	grid     occupancy.Map
	known    []run // for each of its rows
	mirrored bool  // grid and movers have y the other way
	movers   []occupancy.Region
	points   []point
	flashes  []complex128
	bodies   []complex128 // the bright returns that are no flashes
	eye      complex128   // about where it was all seen from
}

func (v *view) take(in *Input, step pose.Pose) {
	*v = view{
		grid: in.Result.Map, mirrored: in.Mount.UpsideDown, movers: v.movers[:0], points: v.points[:0],
		flashes: v.flashes[:0], bodies: v.bodies[:0], known: v.known[:0],
	}
	for row := range slices.Chunk(v.grid.Cells, max(v.grid.Size, 1)) {
		v.known = append(v.known, knownIn(row))
	}
	v.eye = place(step.Inverse()).at / 2
	v.movers = append(v.movers, in.Movers.Withheld...)
	for _, body := range in.Movers.Obstacles {
		body.Radius += v.grid.Resolution
		v.movers = append(v.movers, body.Region())
	}
	// A mirror's echo falls with the square of range.
	level := func(p occupancy.Point) float64 {
		return float64(p.Intensity) + 5*(2-in.RangeExponent)*math.Log10(float64(p.X*p.X+p.Y*p.Y))
	}
	strongest := math.Inf(-1)
	for _, p := range in.Result.Points {
		strongest = max(strongest, level(p))
	}
	for _, p := range in.Result.Points {
		at := v.mirror(complex(float64(p.X), float64(p.Y)))
		if v.moving(at) {
			continue
		}
		flashes := level(p) >= strongest-flashSpan
		v.points = append(v.points, point{at, flashes})
		if flashes {
			v.flashes = append(v.flashes, at)
		} else if level(p) >= strongest-brightSpan {
			v.bodies = append(v.bodies, at)
		}
	}
}

func (v *view) mirror(at complex128) complex128 {
	if v.mirrored {
		return cmplx.Conj(at)
	}
	return at
}

// centre returns the middle of a cell of the grid.
func (v *view) centre(i int) complex128 { return v.mirror(complex(v.grid.Centre(i))) }

// onGrid returns a place as a column and a row of the grid, with their fractions.
func (v *view) onGrid(at complex128) complex128 {
	at = v.mirror(at)
	return complex((real(at)-v.grid.Origin)/v.grid.Resolution, (imag(at)-v.grid.Origin)/v.grid.Resolution)
}

// free reports whether the grid calls free a place that is given by onGrid.
func (v *view) free(at complex128) bool {
	col, row, size := real(at), imag(at), float64(v.grid.Size)
	return col >= 0 && row >= 0 && col < size && row < size && v.grid.Cells[int(row)*v.grid.Size+int(col)] == occupancy.Free
}

// moving reports whether something that moves may be at a place.
func (v *view) moving(at complex128) bool {
	for _, r := range v.movers {
		offset := v.mirror(at) - complex(r.X, r.Y)
		if squared := dot(offset, offset); squared < r.Near*r.Near || squared > r.Far*r.Far {
			continue
		}
		if math.Abs(math.Remainder(cmplx.Phase(offset)-r.Bearing, 2*math.Pi)) <= r.HalfWidth {
			return true
		}
	}
	return false
}

// report says what kind of echo has made a place occupied.
func (v *view) report(at complex128) report {
	switch {
	case within(at, v.flashes, flashLength):
		return flash
	case within(at, v.bodies, bodyWidth):
		return bright
	}
	return faint
}

func within(at complex128, places []complex128, metres float64) bool {
	return slices.ContainsFunc(places, func(p complex128) bool { return dot(at-p, at-p) <= metres*metres })
}
