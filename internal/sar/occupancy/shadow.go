package occupancy

import (
	"math"
	"slices"

	"rosar/internal/sar/sensor"
)

const (
	// maxOpening is the widest angle between two surfaces that is still a gap in
	// the surroundings, and not the open air.
	maxOpening = 2 * math.Pi / 3
	// hidingPlace is the narrowest opening, in metres, that may hold an obstacle.
	// A narrower one is the shadow of something thin.
	hidingPlace = 0.3
	// slack is kept between free space and a surface that is only presumed, in metres.
	slack = 0.04
)

// faint is the background, relative to a typical wall, in which a smooth wall
// that faces away is lost.
var faint = ratio(-26)

// shadow withholds free space where an obstacle could have gone unseen. A smooth
// surface that faces away is as silent as a doorway, so the only proof of a
// clear bearing is a surface at its end.
type shadow struct {
	*horizon
	parallax       float64             // how far the swinging antenna sees round an edge, in metres
	maskedFrom     [maxSectors]float32 // the range from which a faint wall would be lost
	eroded, levels []float32
}

func newShadow(h *horizon, rig sensor.Rig) *shadow {
	return &shadow{horizon: h, parallax: rig.Radius, eroded: make([]float32, h.grid.Cols)}
}

// cast shortens the horizon's free ranges.
func (s *shadow) cast(f *cfar, d *detector) {
	// What is out of focus may also be a thing above or below the arm's plane.
	for _, h := range d.blurred {
		s.free[h.col] = min(s.free[h.col], h.rangeM)
	}
	if !s.findMasking(f, d.hits) {
		return
	}
	cols := s.grid.Cols
	for col, r := range s.first {
		if !s.surface[col] {
			continue
		}
		for _, direction := range [...]int{-1, 1} {
			if s.first[wrap(col+direction, cols)] > r+s.bridge {
				s.darken(col, direction, r)
			}
		}
		n := 1
		for !s.surface[wrap(col+n, cols)] {
			n++
		}
		if n > 1 && s.grid.Azimuth(n) <= maxOpening {
			s.closeOpening(f, col, n)
		}
	}
	s.dropSlivers()
}

// closeOpening limits the columns between two surfaces that are n columns apart.
func (s *shadow) closeOpening(f *cfar, col, n int) {
	from, to := s.first[col], s.first[wrap(col+n, s.grid.Cols)]
	wideEnough := float32(hidingPlace / s.grid.Azimuth(n))
	for i := 1; i < n; i++ {
		at := wrap(col+i, s.grid.Cols)
		unseen := max(s.maskedFrom[f.sectorOf[at/tileCols]], wideEnough)
		s.free[at] = min(s.free[at], min(s.chord(from, to, i, n), from, to, unseen)-slack)
		if i == 1 {
			s.darken(at, -1, unseen)
		}
		if i == n-1 {
			s.darken(at, 1, unseen)
		}
	}
}

// dropSlivers shortens the wedges of free space that are narrower than a tile.
func (s *shadow) dropSlivers() {
	cols := s.grid.Cols
	for col := range cols {
		least := s.free[col]
		for n := 1; n < tileCols; n++ {
			least = min(least, s.free[wrap(col+n, cols)])
		}
		s.eroded[col] = least
	}
	for col, most := range s.eroded {
		for n := 1; n < tileCols; n++ {
			most = max(most, s.eroded[wrap(col-n, cols)])
		}
		s.free[col] = most
	}
}

// darken ends free space at a range, for the parallax to one side of a column.
func (s *shadow) darken(col, direction int, rangeM float32) {
	for n := 1; n <= int(min(s.parallax/float64(rangeM), 1)/s.grid.AzimuthStep()); n++ {
		free := &s.free[wrap(col+direction*n, s.grid.Cols)]
		*free = min(*free, rangeM-slack)
	}
}

// findMasking reports false if there is no surface to take as typical.
func (s *shadow) findMasking(f *cfar, hits []hit) bool {
	s.levels = s.levels[:0]
	for _, h := range hits {
		if s.surface[h.col] {
			s.levels = append(s.levels, h.power*f.spreading[h.row])
		}
	}
	if len(s.levels) == 0 {
		return false
	}
	slices.Sort(s.levels)
	lost := faint * s.levels[len(s.levels)/2]
	for sector := range f.sectors {
		s.maskedFrom[sector] = nothing
		for row := range s.grid.Rows {
			if r := float32(s.grid.Range(row)); r > s.scan.RangeMin && f.clutter[row*f.sectors+sector]*f.spreading[row] > lost {
				s.maskedFrom[sector] = r
				break
			}
		}
	}
	return true
}
