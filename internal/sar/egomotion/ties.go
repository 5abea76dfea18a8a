package egomotion

import "math"

const (
	// Seen again from the same place, a reflector is within these of where it was,
	// in radians and metres. From a metre away it may be within the second pair: it
	// has a size, and clutter adds to it differently.
	repeatBearing, repeatRange = 0.0003, 0.0002
	shiftBearing, shiftRange   = 0.003, 0.004
	// maxVeer, in radians, is how far the heading may be off after a turn.
	maxVeer = 0.25
	// tieGate is the most that a tie may be off, in variances.
	tieGate = 16
	// tieOdds is twice the log of the odds that a perfect tie is no accident. Pieces
	// of one wall look much alike.
	tieOdds = 8
	// wariness widens what the fit says of its heading before there are ties.
	wariness = 1.5
)

// tie says that two sightings are of one reflector.
type tie struct {
	earlier, later, kind int
	sight                           // of the earlier from the later one's place
	miss                 [2]float64 // of the bearing and of the distance
	variance, own        [2]float64 // of those, and the part of it that the sightings' echoes account for
	penalty              float64    // for the kind
}

// cost returns the tie's misfit in variances, if the heading is off by veer.
func (t *tie) cost(veer float64) float64 {
	return square(t.miss[0]-veer)/t.variance[0] + square(t.miss[1])/t.variance[1]
}

// findTies registers each turn to the one before. It first votes on how far the
// heading is off, and then gives each sighting the earlier one that suits best.
func (f *fit) findTies(slack float64) {
	if f.untied.sigma == 0 {
		return
	}
	for later := range f.sightings {
		for earlier := range later {
			if turns := (f.sightings[later].time - f.sightings[earlier].time) / f.period; turns > 0.6 && turns < 1.4 {
				f.propose(earlier, later, pointLike, slack)
				f.propose(earlier, later, mirrorLike, slack)
			}
		}
	}
	offset := f.between(f.lap()).Yaw - f.untied.mean
	f.veer = offset
	most := f.votes(offset, offset)
	for i := range f.ties {
		if votes := f.votes(f.ties[i].miss[0], offset); votes > most {
			f.veer, most = f.ties[i].miss[0], votes
		}
	}
	kept := f.ties[:0]
	for _, t := range f.ties {
		switch last := len(kept) - 1; {
		case t.cost(f.veer)+t.penalty > tieGate:
		case last < 0 || kept[last].later != t.later:
			kept = append(kept, t)
		case t.cost(f.veer)+t.penalty < kept[last].cost(f.veer)+kept[last].penalty:
			kept[last] = t
		}
	}
	f.ties = kept
	for _, t := range f.ties {
		f.sightings[t.earlier].kind, f.sightings[t.later].kind = t.kind, t.kind
	}
}

func (f *fit) propose(earlier, later, kind int, slack float64) {
	a, b := &f.sightings[earlier], &f.sightings[later]
	t := tie{earlier: earlier, later: later, kind: kind, sight: a.see(kind, b.from)}
	apart := against(b.shapes[kind].bearing, t.bearing)
	t.miss = [2]float64{imag(apart), b.shapes[kind].distance - t.distance}
	if real(apart) < 0 || math.Abs(t.miss[0]) > maxVeer {
		return
	}
	moved := min(length(f.driveAt(b.time).place-f.driveAt(a.time).place), 1)
	shift := [2]float64{repeatBearing + moved*shiftBearing, repeatRange + moved*shiftRange}
	loose := [2]float64{slack / f.tip / 2, slack * f.period}
	for k := range t.miss {
		t.own[k] = a.misfit*a.shapes[kind].variance[k] + b.misfit*b.shapes[kind].variance[k]
		t.variance[k] = t.own[k] + square(shift[k]) + square(loose[k])
	}
	if t.cost(t.miss[0]) < tieGate {
		t.penalty = a.deviance(kind) - a.deviance(a.kind) + b.deviance(kind) - b.deviance(b.kind)
		f.ties = append(f.ties, t)
	}
}

// lap returns the times of the last whole turn that has a margin on both sides.
func (f *fit) lap() (from, to float64) {
	middle := (f.from + f.to) / 2
	return max(middle-f.period/2, f.from), min(middle+f.period/2, f.to)
}

// allowTies notes what the fit says of the heading before any reflector is tied.
func (f *fit) allowTies() {
	from, to := f.lap()
	f.untied = belief{f.between(from, to).Yaw, wariness * math.Sqrt(f.stepCovariance(from, to)[2][2])}
}

// votes returns twice the log-likelihood of a veer, against that of no ties at all.
// offset is how far the heading has moved from where it was without them.
func (f *fit) votes(veer, offset float64) (votes float64) {
	var best float64
	for i := range f.ties {
		t := &f.ties[i]
		best = max(best, tieOdds-t.cost(veer)-t.penalty)
		if i+1 == len(f.ties) || f.ties[i+1].later != t.later {
			votes, best = votes+best, 0
		}
	}
	return votes - square((offset-veer)/f.untied.sigma)
}

func (f *fit) addTies(eq *equations) {
	for i := range f.ties {
		t := &f.ties[i]
		if f.sightings[t.earlier].kind != t.kind || f.sightings[t.later].kind != t.kind {
			continue
		}
		trust := redescending(t.cost(f.veer), 1)
		for k, slope := range [...][2]float64{t.bearingSlope, t.distanceSlope} {
			eq.row.Reset()
			eq.row.Add(f.firstSighting+perSighting*t.earlier, slope[0])
			eq.row.Add(f.firstSighting+perSighting*t.earlier+1, slope[1])
			eq.row.Add(f.firstSighting+perSighting*t.later+k, -1)
			eq.add(t.miss[k], 1/(t.variance[k]/trust-t.own[k]))
		}
	}
}
