package sweep

import (
	"math"
	"time"
)

// MaxRotationBytes bounds the samples held for one turn. A turn that needs
// more is dropped and counted in [Counts.Oversize].
const MaxRotationBytes = 128 << 20

const (
	turn = 2 * math.Pi
	// seamSlack is how far from the seam a stream may begin or end and still
	// count as a whole turn. It is wider than the firmware's frame gap.
	seamSlack = 5 * math.Pi / 180
	// rounding absorbs the error of an angle that was printed and read back.
	rounding = 1e-5
	// backlash is how far the arm must go back before it has reversed.
	backlash = 0.1
	// A plate that gains less than creep in patience is standing still.
	creep    = 0.5 * math.Pi / 180
	patience = 2 * time.Second
	// rewind is the smallest step back in time that means a replay has looped.
	rewind = 50 * time.Millisecond
)

// Counts says what a [Cutter] has done so far.
type Counts struct {
	Rotations int // handed out
	Abandoned int // begun at the seam, then given up for a stop, a reversal or a jump in time
	Oversize  int // dropped for exceeding MaxRotationBytes
	Flawed    int // chirps left out
	Leftover  int // chirps after the last whole turn when the stream ended
}

// Cutter divides a stream of chirps into rotations by their measured angle.
//
// A stream with a clock is cut where the arm passes angle 0, so that a
// recording gives the same rotations as the live stream wherever it begins.
// When the plate stops or reverses, or time jumps, the turn in progress is
// given up and cutting resumes at the next pass.
//
// A raw capture is cut from its first angle, its times are ignored, and a
// reversal ends one sweep and begins the next.
//
// A Cutter is not safe for concurrent use.
type Cutter struct {
	raw    bool
	counts Counts
	rot    Rotation
	// leadIn is what came before the first pass. It is kept until a whole turn
	// appears, for the sake of recordings that hold none.
	leadIn Rotation
	// reversed is set once a raw capture has shown that it sweeps to and fro.
	reversed bool

	following bool    // the fields below are valid
	last      Chirp   // newest chirp with an angle, made continuous
	first     Chirp   // oldest such chirp of this turn
	low, high float64 // reaching either angle ends the turn
	fromSeam  bool    // the turn began at the seam
	farthest  float64 // angle farthest from first
	moved     Chirp   // where the plate last gained creep
	speed     float64 // radians a nanosecond, or 0 if not known yet
}

// NewCutter returns a Cutter for a stream with a clock, or for a raw capture.
func NewCutter(raw bool) *Cutter { return &Cutter{raw: raw} }

// Counts returns the totals so far.
func (c *Cutter) Counts() Counts { return c.counts }

// Reset gives up the turn in progress.
func (c *Cutter) Reset() {
	if c.following && c.fromSeam && math.Abs(c.farthest-c.first.Angle) > backlash {
		c.counts.Abandoned++
	}
	c.following, c.speed = false, 0
	c.rot.clear()
	c.leadIn.clear()
}

// Push adds a block and calls emit for each rotation that it completes. emit
// may change the rotation but not keep it. Push returns emit's first error.
func (c *Cutter) Push(b *Block, emit func(*Rotation) error) error {
	for i, chirp := range b.Chirps {
		if math.IsNaN(chirp.Angle) || math.Abs(chirp.Angle) > 1e9 {
			chirp.Flaw |= AngleUnknown
		}
		if chirp.Flaw&AngleUnknown == 0 {
			if err := c.advance(chirp, emit); err != nil {
				return err
			}
			chirp.Angle = c.last.Angle
		}
		switch {
		case chirp.Flaw != 0:
			c.counts.Flawed++
			c.rot.Lost++
		case 2*len(c.rot.IQ) >= MaxRotationBytes:
			c.counts.Oversize++
			c.following = false
			c.Reset()
		default:
			c.rot.Append(chirp, b.Samples(i))
		}
	}
	return nil
}

// Flush ends the stream. It emits the turn in progress if that is all but
// whole, if the stream held no whole turn, or if it is the last of a raw
// capture's sweeps to and fro.
func (c *Cutter) Flush(emit func(*Rotation) error) error {
	var err error
	switch {
	case c.following && c.fromSeam && min(c.high-c.last.Angle, c.last.Angle-c.low) <= seamSlack:
		err = c.emit(&c.rot, true, emit)
	case c.counts.Rotations == 0:
		err = c.emitRemains(emit)
	case c.reversed && math.Abs(c.farthest-c.first.Angle) > backlash:
		err = c.emit(&c.rot, false, emit)
	default:
		c.counts.Leftover += len(c.rot.Chirps)
	}
	c.following = false
	c.Reset()
	return err
}

// advance follows the arm to a chirp, ending the turn where need be.
func (c *Cutter) advance(chirp Chirp, emit func(*Rotation) error) error {
	if c.following && !c.raw && c.interrupted(chirp.Time) {
		c.Reset()
	}
	if !c.following {
		c.begin(chirp)
		return nil
	}
	expected := c.last.Angle
	if !c.raw {
		expected += c.speed * float64(chirp.Time-c.last.Time)
	}
	// Adding whole turns leaves an angle that is already continuous exact.
	chirp.Angle += turn * math.Round((expected-chirp.Angle)/turn)
	c.last = chirp
	if math.Abs(chirp.Angle-c.moved.Angle) > creep {
		c.moved = chirp
	}

	gone := math.Abs(chirp.Angle - c.first.Angle)
	switch {
	case chirp.Angle >= c.high-rounding:
		return c.pass(c.high, emit)
	case chirp.Angle <= c.low+rounding:
		return c.pass(c.low, emit)
	case gone > math.Abs(c.farthest-c.first.Angle):
		c.farthest = chirp.Angle
		if gone > backlash && chirp.Time > c.first.Time {
			c.speed = (chirp.Angle - c.first.Angle) / float64(chirp.Time-c.first.Time)
		}
	case math.Abs(chirp.Angle-c.farthest) > backlash:
		return c.reverse(emit)
	}
	return nil
}

// interrupted reports whether a chirp at this time cannot continue the turn.
func (c *Cutter) interrupted(now int64) bool {
	silence := now - c.last.Time
	return silence < -int64(rewind) ||
		now-c.moved.Time > int64(patience) ||
		math.Abs(c.speed*float64(silence)) > turn*3/4
}

// begin starts following the arm.
func (c *Cutter) begin(chirp Chirp) {
	c.following, c.last, c.moved = true, chirp, chirp
	seam := chirp.Angle
	if !c.raw {
		seam = turn * math.Round(chirp.Angle/turn)
	}
	c.open(seam)
	if math.Abs(chirp.Angle-seam) > seamSlack {
		c.fromSeam = false
		c.low = turn * math.Floor(chirp.Angle/turn)
		c.high = c.low + turn
	}
}

// open starts a turn at a seam, which may go either way.
func (c *Cutter) open(seam float64) {
	c.rot.clear()
	c.first, c.farthest = c.last, c.last.Angle
	c.low, c.high, c.fromSeam = seam-turn, seam+turn, true
}

// pass ends the turn at a seam and starts the next.
func (c *Cutter) pass(seam float64, emit func(*Rotation) error) error {
	var err error
	if c.fromSeam {
		err = c.emit(&c.rot, true, emit)
	} else if c.counts.Rotations == 0 {
		c.leadIn.CopyFrom(&c.rot)
	}
	c.open(seam)
	return err
}

func (c *Cutter) reverse(emit func(*Rotation) error) error {
	var err error
	if c.raw {
		err = c.emit(&c.rot, false, emit)
		c.following, c.reversed = false, true
	}
	c.Reset()
	c.begin(c.last)
	return err
}

// emitRemains emits up to a turn of the lead-in and what followed it.
func (c *Cutter) emitRemains(emit func(*Rotation) error) error {
	all := &c.leadIn
	all.Lost += c.rot.Lost
	for i, chirp := range c.rot.Chirps {
		if len(all.Chirps) > 0 && math.Abs(chirp.Angle-all.Chirps[0].Angle) >= turn-rounding {
			c.counts.Leftover += len(c.rot.Chirps) - i
			break
		}
		all.Append(chirp, c.rot.Samples(i))
	}
	return c.emit(all, len(all.Chirps) > 0 && math.Abs(all.Travel()) >= turn-seamSlack, emit)
}

func (c *Cutter) emit(rot *Rotation, whole bool, emit func(*Rotation) error) error {
	if len(rot.Chirps) < 2 || rot.Travel() == 0 {
		return nil
	}
	rot.Whole = whole
	c.counts.Rotations++
	return emit(rot)
}
