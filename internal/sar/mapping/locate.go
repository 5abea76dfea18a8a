package mapping

import (
	"math"

	"rosar/internal/sar/pose"
)

const (
	// Registration finds its way from a guess that is as sure as this, in metres and radians.
	surePlace, sureYaw = surfelSide / 2, 0.03
	// A step that the map contradicts is taken to be off by up to this much, in metres and radians.
	slipPlace, slipYaw = 1.0, 0.6
	// patience is how many trusted rotations are searched for, before the map is given up.
	patience = 3
	// blankPatience is how many blank views are put down to the radar, before what was mapped is taken to have gone away.
	blankPatience = 60
)

const (
	warnAdrift = "the rover's place in the fused map is not known, so nothing is added to it; looking for it"
	warnBlank  = "next to nothing is seen where the fused map has surfaces, so track is lost; check that the radar is not covered"
	warnNewMap = "the rover's place in the fused map was not found again, so a new map begins; its pose may be off against the old one"
)

// track is what is known of the rover between rotations.
type track struct {
	filter
	last step // the last that was trusted
	// blind says that the rover has moved along an unknown path since then.
	blind bool
	// searches counts the rotations in a row whose place in the map was not found. While it is above 0, the pose is only reckoned.
	searches int
	blanks   int // how many were blank
	// guessed is how far the pose has moved on guesses since it was last found.
	guessed vector
	// unseen says that the pose is too unsure to register from.
	unseen bool
	// rest is where the rover last stood, if it has rested.
	rest   pose.Pose
	rested bool
}

// stand notes that the rover stands. If that is next to where it stood before, it only shook in between, which must not add up.
func (t *track) stand() {
	if t.rested && !crept(difference(t.Pose, t.rest)) {
		t.Pose = moved(t.Pose, difference(t.rest, t.Pose))
	}
	t.rest, t.rested = t.Pose, true
}

// support says what speaks for a guess across a time that no step covers.
type support int

const (
	unsupported support = iota
	disputed            // the rover stood before and after, but the tracker saw it move
	supported           // wheels measured it, or nothing moved that is known
)

// follow advances the pose by a trusted step, and by a guess for any time that no step covers.
func (t *track) follow(s step, wheels *belief) (guessed support) {
	if gap := seconds(s.since - t.last.stamp); gap > 0 {
		guess := bridge(t.last.twist, s.twist, gap)
		if wheels != nil && !t.blind {
			guess = *wheels
		}
		t.guessed = t.guessed.plus(1, shift(place(guess.Pose).at*heading(t.Yaw)))
		t.advance(guess)
		t.unseen = t.unseen || guess.covariance.widest() > surePlace || guess.covariance[2][2] > sureYaw*sureYaw
		switch stood := t.last.standing && s.standing; {
		case t.searches > 0:
		case !t.blind && (stood || wheels != nil):
			guessed = supported
		case stood:
			guessed = disputed
		}
	}
	t.advance(s.belief)
	t.last, t.blind = s, false
	return guessed
}

// blank reports whether the view has next to no returns, and calls much that is mapped free, as a covered radar would.
func (m *Mapper) blank() bool {
	const fewProbes = 3 // noise gives no more
	if len(m.searcher.probes) >= fewProbes {
		return false
	}
	axis, erased := place(m.track.Pose), 0.0
	m.fused.visitSolid(m.fused.extent(&m.view, axis), func(_ *cell, at complex128) {
		if m.view.free(m.view.onGrid(axis.undo(at))) {
			erased += m.fused.side
		}
	})
	return erased >= leastProbes*surfelSide
}

// locate finds the view in the map. It returns the pose of its image, and the share of it that is new ground.
func (m *Mapper) locate(standing bool, guessed support) (image pose.Pose, novelty float64, found bool) {
	t, s := &m.track, &m.searcher
	if m.fused.rotations == 0 {
		return t.Pose, 1, true
	}
	if !t.unseen || guessed != unsupported {
		guess := t.filter
		if t.unseen {
			guess.covariance, guess.stretch = spread(surePlace, sureYaw), vector{}
		}
		fit := m.surfels.register(&m.view, guess.image())
		agreed := s.agreement(fit.Pose)
		if !agreed.contradicts() && (!t.unseen || s.confirms(agreed, guessed)) {
			t.filter = guess
			t.correct(fit, standing)
			if !standing {
				novelty = s.novelty(agreed)
			}
			return fit.Pose, novelty, true
		}
	}
	// The twist just before a loss may be wild, so every other search leaves out what was guessed from it.
	near := moved(t.Pose, vector{}.plus(-float64(t.searches%2), t.guessed))
	// Three standard deviations hold the truth.
	fit, found := s.search(&m.view, near, max(3*t.covariance.widest(), slipPlace), max(3*math.Sqrt(t.covariance[2][2]), slipYaw))
	if found {
		t.belief, t.stretch = belief{fit.Pose, fit.covariance.plus(1, bend)}, vector{}
	}
	return fit.Pose, 0, found
}
