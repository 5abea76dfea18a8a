package sweep

import (
	"fmt"
	"math"
	"time"
)

// MaxRotationBytes bounds the samples held for one turn. In a turn that has
// more, the chirps within each [MergeSpan] are averaged. If that is not enough,
// the whole turn is dropped and counted in [Counts.Oversize].
const MaxRotationBytes = 128 << 20

// ErrOversize ends a raw capture with a turn that had to be dropped.
var ErrOversize = fmt.Errorf("a turn holds more than %d MiB of samples even with its chirps averaged to one every %.1f°; "+
	"record fewer samples, receivers or transmitters", MaxRotationBytes>>20, MergeSpan*180/math.Pi)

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
	// onTime is how near its expected angle a chirp is above suspicion. Without a pause, no such step would be a leap.
	onTime = leastLeap / 2
	// wildBurst is the most chirps that one wild reading is taken to spoil: those
	// between its neighbours, at 800 chirps and 100 readings a second.
	wildBurst = 16
)

// Counts says what a [Cutter] has done so far.
type Counts struct {
	Rotations int // handed out
	Abandoned int // begun at the seam, then given up for a stop, a reversal or a jump in time
	Oversize  int // dropped for exceeding MaxRotationBytes
	Flawed    int // chirps left out
	Wild      int // those of them whose angle was wild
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
// A chirp with a wild angle is left out, and does not disturb its turn.
//
// A Cutter is not safe for concurrent use.
type Cutter struct {
	// Preview, if not nil, is shown the turn in progress every [PreviewChirps] chirps, however the stream is divided into
	// blocks. It must not change or keep the turn, which may yet be given up.
	Preview func(*Rotation)

	raw    bool
	counts Counts
	screen Screen
	held   Block // the chirps that wait for the screen's verdict
	rot    Rotation
	merged int    // how many of rot's chirps are means
	opened uint64 // turns so far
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
func NewCutter(raw bool) *Cutter { return &Cutter{raw: raw, screen: Screen{Burst: wildBurst}} }

// Counts returns the totals so far.
func (c *Cutter) Counts() Counts { return c.counts }

// Reset gives up the turn in progress.
func (c *Cutter) Reset() {
	c.screen.Flush()
	c.held.Reset()
	c.abandon()
}

func (c *Cutter) abandon() {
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
		if chirp.Flaw&AngleUnknown != 0 {
			c.leaveOut()
			continue
		}
		var err error
		if wild := c.judge(chirp); len(c.held.Chirps) == 0 && len(wild) == 1 && !wild[0] {
			err = c.take(chirp, b.Samples(i), emit) // as nearly always, which saves a copy
		} else {
			c.held.Append(chirp, b.Samples(i))
			err = c.release(wild, emit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// judge gives a chirp to the screen, and returns its verdicts. The pause between frames makes a leap, which would wait for the
// next chirp, and at the seam keep a turn waiting for the next block. So a chirp where the plate's speed puts it passes at once.
func (c *Cutter) judge(chirp Chirp) (wild []bool) {
	if !c.raw && c.speed != 0 && apart(chirp.Angle, c.last.Angle+c.speed*float64(chirp.Time-c.last.Time)) < onTime {
		return c.screen.AddExpected(chirp.Angle)
	}
	return c.screen.Add(chirp.Angle)
}

// release acts on the screen's verdicts, which are those of the oldest chirps held.
func (c *Cutter) release(wild []bool, emit func(*Rotation) error) (err error) {
	if len(wild) == 0 {
		return nil
	}
	for i, chirp := range c.held.Chirps[:len(wild)] {
		switch {
		case wild[i]:
			c.leaveOutWild(chirp)
		case err == nil:
			err = c.take(chirp, c.held.Samples(i), emit)
		}
	}
	words := len(wild) * len(c.held.Samples(0))
	c.held.Chirps = append(c.held.Chirps[:0], c.held.Chirps[len(wild):]...)
	c.held.IQ = append(c.held.IQ[:0], c.held.IQ[words:]...)
	return err
}

func (c *Cutter) leaveOut() {
	c.counts.Flawed++
	c.rot.Lost++
}

func (c *Cutter) leaveOutWild(chirp Chirp) {
	c.leaveOut()
	if c.rot.Wild == 0 {
		c.rot.FirstWild = chirp
	}
	c.rot.Wild++
	c.counts.Wild++
}

// take adds a chirp whose angle is trusted to its turn.
func (c *Cutter) take(chirp Chirp, samples []int16, emit func(*Rotation) error) error {
	if err := c.advance(chirp, emit); err != nil {
		return err
	}
	if chirp.Flaw != 0 {
		c.leaveOut()
		return nil
	}
	if 2*len(c.rot.IQ) >= MaxRotationBytes && !c.makeRoom() {
		c.counts.Oversize++
		c.following = false
		c.abandon()
		if c.raw {
			return ErrOversize
		}
		return nil
	}
	chirp.Angle = c.last.Angle
	c.rot.Append(chirp, samples)
	if c.Preview != nil && c.fromSeam && c.merged == 0 && len(c.rot.Chirps)%PreviewChirps == 0 {
		c.Preview(&c.rot)
	}
	return nil
}

// makeRoom averages a full turn's newer chirps, and reports whether that freed
// enough to be worth going on.
func (c *Cutter) makeRoom() bool {
	c.rot.merge(c.merged)
	c.merged = len(c.rot.Chirps)
	return 2*len(c.rot.IQ) <= MaxRotationBytes*7/8
}

// finishMerging treats the end of a turn like its beginning, so that all its
// chirps weigh the same.
func (c *Cutter) finishMerging() {
	if c.merged > 0 {
		c.makeRoom()
	}
}

// Flush ends the stream. It emits the turn in progress if that is all but
// whole, if the stream held no whole turn, or if it is the last of a raw
// capture's sweeps to and fro.
func (c *Cutter) Flush(emit func(*Rotation) error) error {
	err := c.release(c.screen.Flush(), emit)
	switch {
	case err != nil:
	case c.following && c.fromSeam && min(c.high-c.last.Angle, c.last.Angle-c.low) <= seamSlack:
		err = c.emit(&c.rot, true, emit)
	case c.counts.Rotations == 0 && c.counts.Oversize == 0:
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
		c.abandon()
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
	c.opened++
	c.merged, c.rot.serial = 0, c.opened
	c.first, c.farthest = c.last, c.last.Angle
	c.low, c.high, c.fromSeam = seam-turn, seam+turn, true
}

// pass ends the turn at a seam and starts the next.
func (c *Cutter) pass(seam float64, emit func(*Rotation) error) error {
	var err error
	if c.fromSeam {
		err = c.emit(&c.rot, true, emit)
	} else if c.counts.Rotations == 0 {
		c.finishMerging()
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
	c.abandon()
	c.begin(c.last)
	return err
}

// emitRemains emits up to a turn of the lead-in and what followed it.
func (c *Cutter) emitRemains(emit func(*Rotation) error) error {
	all := &c.leadIn
	c.finishMerging()
	if all.Wild == 0 {
		all.FirstWild = c.rot.FirstWild
	}
	all.Lost += c.rot.Lost
	all.Wild += c.rot.Wild
	all.Merged += c.rot.Merged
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
	c.finishMerging()
	if len(rot.Chirps) < 2 || rot.Travel() == 0 {
		return nil
	}
	rot.Whole = whole
	c.counts.Rotations++
	return emit(rot)
}
