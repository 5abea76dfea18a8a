package occupancy

import (
	"math"

	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// Scan is the nearest return on each of a fixed number of bearings. Ray i
// points i·2π/len(Ranges) counter-clockwise from x. As in REP 117, +Inf means
// nothing in range, -Inf too close, and NaN not known.
type Scan struct {
	Ranges             []float32
	RangeMin, RangeMax float32 // metres
}

// AngleIncrement returns the angle between rays, in radians.
func (s Scan) AngleIncrement() float64 { return 2 * math.Pi / float64(len(s.Ranges)) }

// scanSteps is the most steps in which a ray is checked, each at least a surface's thickness.
const scanSteps = 500

// scanner fills the scan. A costmap clears all that a ray passes, so a ray is NaN
// if it would pass ground that was not seen.
type scanner struct {
	Scan
	usable float32
	rays   []ray
	seen   *raster
}

func newScanner(grid polar.Grid, rig sensor.Rig, opts Options) *scanner {
	reach := lastRange(grid)
	s := &scanner{
		Scan:   Scan{Ranges: make([]float32, opts.Rays), RangeMin: float32(rig.Radius + opts.BlindZone), RangeMax: float32(reach)},
		usable: float32(min(reach, rig.Waveform.UsableRange())),
	}
	spacing := max(thickness, reach/scanSteps)
	half := int(reach/spacing) + 1
	s.seen = newRaster(2*half+1, spacing, -float64(half)*spacing)
	for i := range s.Ranges {
		s.rays = append(s.rays, ray{along: direction(float64(i) * s.AngleIncrement())})
	}
	return s
}

func (s *scanner) setAll(r float32) {
	for i := range s.Ranges {
		s.Ranges[i] = r
	}
}

func (s *scanner) forget() { s.setAll(float32(math.NaN())) }

// rayOf returns the ray nearest to a place.
func (s *scanner) rayOf(p vector) int { return round(float32(p.bearing() / s.AngleIncrement())) }

func (s *scanner) fill(h *horizon, known *Conditions) {
	s.setAll(nothing)
	for _, p := range h.pieces {
		s.add(p.segment)
	}
	s.seen.sweep(h.view, h.clear, false)
	for _, region := range known.Withheld {
		s.seen.withhold(region)
	}
	// Seen from a driving rover, the rays end up to its travel short of the image's edge.
	open := s.usable - h.view.travel()
	for i, r := range s.Ranges {
		s.Ranges[i] = max(r, s.RangeMin) // a closed gap may cut a corner of the blind zone
		if !s.passable(s.rays[i].along, min(r, open)) {
			s.Ranges[i] = float32(math.NaN())
		}
	}
	for _, d := range known.Obstacles {
		s.addDisc(d)
	}
	for i := range h.peaks {
		if p := &h.peaks[i]; p.verdict == TooClose {
			s.Ranges[wrap(s.rayOf(p.place), len(s.Ranges))] = -nothing
		}
	}
}

// addDisc ends the rays that meet an obstacle, even if the way there was not seen.
func (s *scanner) addDisc(d Disc) {
	centre := vector{float32(d.X), float32(d.Y)}
	nearest := wrap(s.rayOf(centre), len(s.Ranges))
	for i, r := range s.Ranges {
		entry := d.entry(&s.rays[i])
		if i == nearest { // a far disc may lie between two rays
			entry = min(entry, centre.length())
		}
		switch {
		case entry == nothing, r <= entry:
		case entry < s.RangeMin:
			s.Ranges[i] = -nothing
		default:
			s.Ranges[i] = entry
		}
	}
}

// add shortens the rays that meet a segment, and those nearest to its ends.
func (s *scanner) add(piece segment) {
	if piece.from.cross(piece.to) < 0 {
		piece = segment{piece.to, piece.from}
	}
	first := s.rayOf(piece.from)
	for n := range wrap(s.rayOf(piece.to)-first, len(s.Ranges)) + 1 {
		i := wrap(first+n, len(s.Ranges))
		s.Ranges[i] = min(s.Ranges[i], piece.meet(&s.rays[i]))
	}
}

// passable reports whether a ray stays on ground that was seen, but for stretches that could hide nothing.
func (s *scanner) passable(along vector, rangeM float32) bool {
	var unseen float32
	for r := s.RangeMin; r < rangeM; r += s.seen.spacing {
		switch winding := s.seen.at(along.times(r)); {
		case winding == withheld:
			return false
		case winding <= 0:
			unseen += s.seen.spacing
		}
		if unseen > hidingPlace {
			return false
		}
	}
	return true
}
