package calibrate

import (
	"math"
	"slices"

	"rosar/internal/sar/autofocus"
)

const (
	// An antenna's own ripple of up to 0.2 rad blemishes every reflector by less
	// than rippled, in metres.
	rippled = 0.65e-3
	// Such points agree on the arm to pointScatter, and mirrors to mirrorScatter.
	pointScatter, mirrorScatter = 0.3e-3, 0.7e-3
	// mirrorShortfall is how much shorter a mirror at range R makes the arm look, as
	// a share of r²/R, over the part of the beam that has the power.
	mirrorShortfall = 0.8
	// mirrorVote is what a mirror counts for beside a point. Its band is wider, so
	// it agrees by chance more often.
	mirrorVote = 0.6
	// quorum is the votes that a consensus needs: nearly three points' worth.
	quorum = 2.7
	// maxTilt is the most by which eccentricity makes the arm depend on bearing: 0.8° on the default arm.
	maxTilt = 4e-3
)

// guess is an arm, and how its length seems to change with bearing.
type guess struct{ change, cos, sin float64 }

// consensus returns the reflectors that are points, when ripple hides which are
// clean and which are mirrors. Points all give one length, whereas each mirror
// falls short of it according to its range. If eccentric, the length may also
// vary once round the turn. It returns nil if too few reflectors agree.
func (s *search) consensus(opinions []autofocus.Opinion, eccentric bool) []autofocus.Opinion {
	opinions = slices.DeleteFunc(slices.Clone(opinions), func(o autofocus.Opinion) bool { return !(blemish(o) < rippled) })
	reach, needed := 0, quorum
	if eccentric {
		reach, needed = int(math.Round(maxTilt/pointScatter)), quorum+1
	}
	var best guess
	var most float64
	for x := -reach; x <= reach; x++ {
		for y := -reach; y <= reach; y++ {
			// Any point will do to fix the length.
			for _, anchor := range opinions {
				g := guess{cos: float64(x) * pointScatter, sin: float64(y) * pointScatter}
				g.change = g.miss(anchor)
				votes := -square(math.Hypot(g.cos, g.sin) / maxTilt)
				for _, o := range opinions {
					votes += max(s.votes(g, o))
					if g.miss(o) > 4*pointScatter {
						votes-- // nothing mimics a longer arm
					}
				}
				if votes > most {
					best, most = g, votes
				}
			}
		}
	}
	if most < needed {
		return nil
	}
	return slices.DeleteFunc(opinions, func(o autofocus.Opinion) bool {
		point, mirror := s.votes(best, o)
		return point < max(mirror, 0.1)
	})
}

// miss returns how much longer a reflector makes the arm than the guess does.
func (g guess) miss(o autofocus.Opinion) float64 {
	return o.Value - g.change - (g.cos*o.X+g.sin*o.Y)/rangeOf(o.Target)
}

// votes returns a reflector's support for a guess, as a point and as a mirror.
func (s *search) votes(g guess, o autofocus.Opinion) (point, mirror float64) {
	miss, shortfall := g.miss(o), mirrorShortfall*square(s.rig.Radius+g.change)/rangeOf(o.Target)
	return math.Exp(-square(miss/pointScatter) / 2), mirrorVote * math.Exp(-square((miss+shortfall)/mirrorScatter)/2)
}
