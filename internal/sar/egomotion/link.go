package egomotion

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

const (
	// minLinkSNR is the least that an echo needs to be followed.
	minLinkSNR = 15
	// An echo continues one that is at most linkTravel radians of the arm before
	// it, and within these of where that leads, in metres and radians.
	linkTravel, linkRange, linkBearing = 0.42, 0.02, 0.03
	// Its power is within this factor.
	linkLevel = 30
	// A sighting has this many echoes, over this many radians of the arm.
	minEchoes, minPass = 4, 0.5
	// rangeFloor, in metres, is how closely a clean reflector's range follows its
	// Doppler. Speckle wanders by a quarter of a range bin, which is some maxWander
	// times as far as is expected.
	rangeFloor, maxWander = 0.0015, 3.0
	// sightingsPerTurn bounds the work. The sharpest are kept.
	sightingsPerTurn = 20
)

// bearingOf returns the direction of a point in the world.
func (f *fit) bearingOf(p *point) complex128 {
	return f.views[p.view].forwardAt(p.Delay) * complex(math.Sqrt(1-p.sine*p.sine), p.sine)
}

// closingOf returns a point's closing speed, unwrapped by the path.
func (f *fit) closingOf(p *point) float64 {
	return dot(f.views[p.view].velocityAt(p.Delay), complex(math.Sqrt(1-p.sine*p.sine), p.sine)) + p.miss
}

func (f *fit) timeOf(p *point) float64 { return f.views[p.view].time + p.Delay }

// findSightings follows echoes from look to look, and keeps the passes that are
// of one clean reflector.
func (f *fit) findSightings() {
	f.place(f.views)
	if !f.matcher.HasArray() {
		f.inferBearings()
	}
	for i := range f.points {
		p := &f.points[i]
		p.next, p.continues = 0, false
		if p.usable && p.SNR >= minLinkSNR {
			p.bearing, p.closing = f.bearingOf(p), f.closingOf(p)
			f.link(i)
		}
	}
	f.sightings = f.sightings[:0]
	for i := range f.points {
		if p := &f.points[i]; p.next != 0 && !p.continues {
			f.addSighting(i)
		}
	}
	slices.SortFunc(f.sightings, func(a, b sighting) int { return cmp.Compare(b.sharpness, a.sharpness) })
	limit := sightingsPerTurn * max((f.to-f.from)/f.period, 1)
	if f.steady {
		limit /= 2 // it has only three unknowns to decide
	}
	f.sightings = f.sightings[:min(len(f.sightings), int(limit))]
	slices.SortFunc(f.sightings, func(a, b sighting) int { return cmp.Compare(a.time, b.time) })
	for _, s := range f.sightings {
		for p := range f.members(&s) {
			p.diffuse = min(p.diffuse, s.diffuse)
		}
	}
}

// link makes a point the continuation of the likeliest earlier one, if any.
func (f *fit) link(index int) {
	p := &f.points[index]
	// Points are in order of their bins, from which reassignment moves them by up to half.
	linkSearch := 6*linkRange + f.resolution
	for back := p.view - 1; back >= 0 && math.Abs(f.views[back].angle-f.views[p.view].angle) < linkTravel; back-- {
		var best *point
		least, v := 1.0, &f.views[back]
		for j := f.firstBeyond(v, p.Range-linkSearch); j < v.end && f.points[j].Range < p.Range+linkSearch; j++ {
			q := &f.points[j]
			if math.Abs(q.Range-p.Range) > 6*linkRange || q.next != 0 || !q.usable || q.SNR < minLinkSNR {
				continue
			}
			span := f.timeOf(p) - f.timeOf(q)
			rangeMiss := p.Range - q.Range + span*(p.closing+q.closing)/2
			if math.Abs(rangeMiss) > linkRange {
				continue
			}
			parallax := length(v.own) * span / p.Range
			variance := square(linkBearing+parallax) + 9*(p.sineVariance+q.sineVariance)/(1-p.sine*p.sine)
			apart := q.bearing - p.bearing
			cost := square(rangeMiss/linkRange) + dot(apart, apart)/variance + (p.SNR/q.SNR+q.SNR/p.SNR)/linkLevel
			if cost < least {
				best, least = q, cost
			}
		}
		if best != nil {
			best.next, p.continues = index, true
			return
		}
	}
}

// firstBeyond returns the first of a view's points that is not nearer than some metres.
func (f *fit) firstBeyond(v *view, metres float64) int {
	return v.first + sort.Search(v.end-v.first, func(i int) bool { return f.points[v.first+i].Range >= metres })
}

// members yields a sighting's points in order of time.
func (f *fit) members(s *sighting) func(yield func(*point) bool) {
	first := s.first
	return func(yield func(*point) bool) {
		p := &f.points[first]
		for yield(p) && p.next != 0 {
			p = &f.points[p.next]
		}
	}
}

// addSighting adds the pass that begins with a point, if it is long and clean.
func (f *fit) addSighting(first int) {
	s := sighting{first: first, misfit: 1}
	var last, brightest *point
	var flown, weights, sum, squares, miss, forward float64
	for p := range f.members(&s) {
		if last != nil {
			flown += (f.timeOf(p) - f.timeOf(last)) * (p.closing + last.closing) / 2
		}
		if brightest == nil || p.SNR > brightest.SNR {
			brightest = p
		}
		weight, offset := 1/f.rangeVarianceOf(p), p.Range+flown-f.points[first].Range
		weights, sum, squares = weights+weight, sum+weight*offset, squares+weight*offset*offset
		miss += weight * p.miss
		forward += weight * math.Abs(real(f.views[p.view].own))
		s.time += weight * f.timeOf(p)
		s.echoes++
		last = p
	}
	s.wander = max((squares-sum*sum/weights)/float64(s.echoes-1), 1)
	switch {
	case s.echoes < minEchoes, math.Abs(f.views[last.view].angle-f.views[f.points[first].view].angle) < minPass:
		return
	case s.wander > square(maxWander) && brightest.diffuse > 0.5:
		return
	case math.Abs(miss) > diffuseTilt*forward+shakeSpeed/2*weights: // it is above the plane, or it moves
		return
	}
	s.diffuse = min(brightest.diffuse, s.wander/square(maxWander))
	s.time /= weights
	s.sharpness = weights / math.Sqrt(s.wander)
	s.from = f.views[brightest.view].antenna
	for kind := range s.shapes {
		s.shapes[kind] = shape{bearing: brightest.bearing, distance: brightest.Range}
	}
	f.sightings = append(f.sightings, s)
}

func (f *fit) rangeVarianceOf(p *point) float64 {
	return f.rangeVariance/p.SNR + square(rangeFloor)
}
