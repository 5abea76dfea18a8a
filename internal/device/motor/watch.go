package motor

import (
	"math"
	"slices"
	"time"

	"rosar/internal/sar/sweep"
)

const (
	// A speed is measured over at least minWindow. At low speeds the window
	// grows, up to maxWindow, until the plate should have turned by minTravel
	// radians, so that a coarse encoder has something to count.
	minWindow, maxWindow = 200 * time.Millisecond, 2 * time.Second
	minTravel            = 0.2

	// maxDelay is how late angles may arrive without looking wrong on a ramp.
	maxDelay = time.Second
	// strikes is how many windows in a row must disagree. A jump in the count
	// or in the clock spoils only one.
	strikes  = 2
	slackRPM = 0.5 // on top of the tolerance

	// anglesFresh is the silence after which angles count as missing.
	anglesFresh = 500 * time.Millisecond

	// The plate is still once it has stayed within stillAngle for minWindow. That is
	// 2°, more than one count of a coarse encoder, and comes to under 2 RPM.
	stillAngle = 2 * math.Pi / 180

	rpmPerRadPerSecond = 60 / (2 * math.Pi)
)

// mismatch is how a speed differs from what it should be.
type mismatch int

const (
	agrees mismatch = iota
	stalled
	overspeed
	backwards
)

// compare judges a speed that should lie between lo and hi.
func compare(rpm, lo, hi, tolerance, slack float64) mismatch {
	switch {
	case rpm >= lo-tolerance*math.Abs(lo)-slack && rpm <= hi+tolerance*math.Abs(hi)+slack:
		return agrees
	case hi > 0 && lo >= 0 && rpm < -slack, lo < 0 && hi <= 0 && rpm > slack:
		return backwards
	case math.Abs(rpm) < min(math.Abs(lo), math.Abs(hi)):
		return stalled
	}
	return overspeed
}

type driveSpeed struct {
	time time.Time
	rpm  float64
}

// watch compares the encoder with the drive.
//
// Speeds come from the angles' own stamps, so it does not matter how they were
// delayed or bunched. Each is compared with the whole range of speeds that the
// drive has lately reported, so the two clocks need not agree either.
type watch struct {
	tolerance float64
	drive     []driveSpeed // recent, in time order

	heard       time.Time // when angles last came, of any origin
	independent bool      // those came from an encoder

	anchor  float64   // the angle at which the plate last moved
	stirred time.Time // when it did, or the motor last had power

	open   bool // a window has begun
	start  int64
	last   sweep.Reading
	travel float64

	rpm     float64 // of the last window
	rpmTime time.Time
	verdict mismatch
	run     int // windows in a row with that verdict
}

// driveSays records the drive's speed.
func (w *watch) driveSays(now time.Time, rpm float64, powered bool) {
	if powered {
		w.stirred = now
	}
	w.drive = append(w.drive, driveSpeed{now, rpm})
	for len(w.drive) > 1 && now.Sub(w.drive[1].time) > maxWindow+sweep.MaxReadingGap+maxDelay {
		w.drive = slices.Delete(w.drive, 0, 1)
	}
}

// encoderSays takes angles that have just arrived.
func (w *watch) encoderSays(now time.Time, readings []sweep.Reading, independent bool) {
	for _, r := range readings {
		if math.IsNaN(r.Angle) || math.IsInf(r.Angle, 0) {
			continue
		}
		w.heard, w.independent = now, independent
		if math.Abs(sweep.Diff(r.Angle, w.anchor)) > stillAngle {
			w.anchor, w.stirred = r.Angle, now
		}
		step := time.Duration(r.Time - w.last.Time)
		if !independent || !w.open || step < 0 || step > sweep.MaxReadingGap {
			w.open, w.start, w.travel, w.last = independent, r.Time, 0, r
			continue
		}
		w.travel += sweep.Diff(r.Angle, w.last.Angle)
		w.last = r
		if span := time.Duration(r.Time - w.start); w.complete(span) {
			w.judge(now, span, w.travel/span.Seconds()*rpmPerRadPerSecond)
			w.start, w.travel = r.Time, 0
		}
	}
}

func (w *watch) complete(span time.Duration) bool {
	travel := math.Abs(w.travel)
	if n := len(w.drive); n > 0 {
		travel = max(travel, math.Abs(w.drive[n-1].rpm)/rpmPerRadPerSecond*span.Seconds())
	}
	return span >= maxWindow || span >= minWindow && travel >= minTravel
}

func (w *watch) judge(now time.Time, span time.Duration, rpm float64) {
	w.rpm, w.rpmTime = rpm, now
	if len(w.drive) == 0 {
		return
	}
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, s := range slices.Backward(w.drive) {
		lo, hi = min(lo, s.rpm), max(hi, s.rpm)
		if now.Sub(s.time) > span+maxDelay {
			break
		}
	}
	if verdict := compare(rpm, lo, hi, w.tolerance, slackRPM); verdict == agrees {
		w.run = 0
	} else {
		w.verdict = verdict
		w.run++
	}
}

// mismatch returns the disagreement, if it has lasted.
func (w *watch) mismatch() mismatch {
	if w.run < strikes {
		return agrees
	}
	return w.verdict
}

// forgive forgets past disagreement, for a new start.
func (w *watch) forgive() { w.run, w.open = 0, false }

// fresh reports whether angles are arriving.
func (w *watch) fresh(now time.Time) bool { return now.Sub(w.heard) < anglesFresh }

// checking reports whether they come from an encoder.
func (w *watch) checking(now time.Time) bool { return w.fresh(now) && w.independent }

// mayTurn reports whether an encoder is watching, and has yet to see the unpowered plate still.
func (w *watch) mayTurn(now time.Time) bool {
	return w.checking(now) && w.heard.Sub(w.stirred) < minWindow
}

// measured returns the encoder's speed, or NaN.
func (w *watch) measured(now time.Time) float64 {
	if !w.checking(now) {
		return math.NaN()
	}
	if span := time.Duration(w.last.Time - w.start); w.open && span >= minWindow {
		return w.travel / span.Seconds() * rpmPerRadPerSecond // A slow window is still open.
	}
	if now.Sub(w.rpmTime) > maxWindow+anglesFresh {
		return math.NaN()
	}
	return w.rpm
}
