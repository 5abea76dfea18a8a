package sweep

import (
	"math"

	"rosar/internal/dsp/stats"
)

const (
	// leastLeap is the smallest step that is ever questioned. It is wider than the
	// jitter of a 10-bit encoder.
	leastLeap = math.Pi / 180
	// leapSteps is how many usual steps make a leap. One missing reading makes two.
	leapSteps = 2.1
	// stepsKnown is how many steps the usual one is the median of. A wild reading
	// spoils two.
	stepsKnown = 5
)

// Screen picks the wild ones from a series of angle readings. A reading is wild
// if the series leaps to it and then leaps back: it lies well off the arc
// between its neighbours. A leap that the series carries on from is real.
//
// Readings pass without delay, except after a leap and at the start. A Screen is
// not safe for concurrent use.
type Screen struct {
	// Burst is the most wild readings in a row that are recognised. At most that
	// many, and two more, wait after a leap.
	Burst int
	// Trusting lets the first readings pass unjudged. Otherwise they wait until
	// the usual step is known.
	Trusting bool

	waiting  []float64
	verdicts []bool
	primed   bool // the usual step has been taken from the first readings
	started  bool
	last     float64 // the newest reading that passed
	steps    [stepsKnown]float64
	learnt   int
}

// Add takes the next reading. It returns, for the oldest readings not yet judged,
// whether each is wild. The result is valid until the next call.
func (s *Screen) Add(angle float64) []bool {
	s.waiting = append(s.waiting, angle)
	return s.judge(false)
}

// AddExpected is Add for a reading that is known to be plausible. It passes at once, unless others wait before it.
func (s *Screen) AddExpected(angle float64) []bool {
	if len(s.waiting) > 0 {
		return s.Add(angle)
	}
	s.pass(angle)
	s.verdicts = append(s.verdicts[:0], false)
	return s.verdicts
}

// Flush judges the readings that still wait, and starts a new series.
func (s *Screen) Flush() []bool {
	verdicts := s.judge(true)
	s.primed, s.started, s.learnt = false, false, 0
	return verdicts
}

func (s *Screen) judge(final bool) []bool {
	s.verdicts = s.verdicts[:0]
	for len(s.waiting) > 0 {
		wild, known := s.oldestIsWild(final)
		if !known {
			break
		}
		if !wild {
			s.pass(s.waiting[0])
		}
		s.verdicts = append(s.verdicts, wild)
		s.waiting = append(s.waiting[:0], s.waiting[1:]...)
	}
	return s.verdicts
}

func (s *Screen) pass(angle float64) {
	if step := apart(angle, s.last); s.started && step > 0 {
		s.steps[s.learnt%stepsKnown] = step
		s.learnt++
	}
	s.last, s.started = angle, true
}

func (s *Screen) oldestIsWild(final bool) (wild, known bool) {
	w := s.waiting
	switch {
	case s.Trusting && s.learnt < stepsKnown:
		return false, true
	case !s.Trusting && !s.primed && len(w) <= stepsKnown:
		return false, final
	case !s.Trusting && !s.primed:
		s.primed = true
		for i := range s.steps {
			s.steps[i] = apart(w[i+1], w[i])
		}
		return s.strays(w[0], w[1]) && apart(w[1], w[2]) <= s.leap(), true
	case !s.started || apart(w[0], s.last) <= leastLeap:
		return false, true
	}
	leap := s.leap()
	if apart(w[0], s.last) <= leap {
		return false, true
	}
	offArcTo := func(end float64) bool { return apart(w[0], s.last)+apart(end, w[0])-apart(end, s.last) > leap }
	for i, angle := range w {
		// Equal readings do not bear each other out: a logger may repeat a wild one.
		carriesOn := i+1 < len(w) && w[i+1] != angle && apart(w[i+1], angle) <= leap
		if carriesOn || apart(angle, s.last) <= leap {
			return offArcTo(angle), true
		}
	}
	n := len(w)
	switch {
	case !final && n < s.Burst+2:
		return false, false
	case n == 1:
		return s.strays(w[0], s.last), true
	}
	return (final || w[n-1] == w[n-2]) && offArcTo(w[n-1]), true
}

// leap returns the longest step that needs no confirmation.
func (s *Screen) leap() float64 {
	steps := s.steps
	return max(leastLeap, leapSteps*stats.Median(steps[:]))
}

// strays judges a reading at the end of the series, which has one neighbour. It
// leaves room for the pause between two frames.
func (s *Screen) strays(angle, neighbour float64) bool {
	return apart(angle, neighbour) > max(seamSlack, 2*s.leap())
}

func apart(a, b float64) float64 { return math.Abs(Diff(a, b)) }
