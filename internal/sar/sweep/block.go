package sweep

import (
	"fmt"
	"math"

	"rosar/internal/sar/sensor"
)

// Flaw says why a chirp cannot be imaged. The values are those of
// rosar_msgs/ChirpFrame.
type Flaw uint8

// The flaws, which may be combined.
const (
	SamplesLost  Flaw = 1 << iota // some samples never arrived, and are zero
	AngleUnknown                  // the encoder did not cover the chirp's time
)

// Chirp is what is known of one chirp apart from its samples.
type Chirp struct {
	Time  int64   // nanoseconds
	Angle float64 // radians, counter-clockwise
	Slot  uint8   // transmit slot, see sensor.Rig.Channels
	Flaw  Flaw
}

// Block is a run of chirps in time order.
type Block struct {
	Chirps []Chirp
	// IQ holds equally many values for each chirp, ordered by chirp, receiver
	// and sample, with I before Q.
	IQ []int16
}

// Samples returns the part of IQ that belongs to chirp i.
func (b *Block) Samples(i int) []int16 {
	n := len(b.IQ) / len(b.Chirps)
	return b.IQ[i*n : (i+1)*n]
}

// Append copies one chirp to the end of the block.
func (b *Block) Append(c Chirp, iq []int16) {
	b.Chirps = append(b.Chirps, c)
	b.IQ = append(b.IQ, iq...)
}

// Fits reports a block that cannot have come from the rig.
func (b *Block) Fits(rig sensor.Rig) error {
	const remedy = "are the chirps and the configuration, or radar/info, from the same radar?"
	if len(b.IQ) != len(b.Chirps)*rig.ChirpWords() {
		return fmt.Errorf("%d chirps have %d values, but the rig gives %d a chirp; %s", len(b.Chirps), len(b.IQ), rig.ChirpWords(), remedy)
	}
	for _, c := range b.Chirps {
		if int(c.Slot) >= rig.Slots() {
			return fmt.Errorf("a chirp is in transmit slot %d, but the rig has %d; %s", c.Slot, rig.Slots(), remedy)
		}
	}
	return nil
}

// Reset empties the block and keeps its memory.
func (b *Block) Reset() { b.Chirps, b.IQ = b.Chirps[:0], b.IQ[:0] }

// Rotation holds the chirps of at most one turn. None has a flaw. Their angles
// are continuous, so they rise or fall with the direction of rotation and may
// lie outside 0 to 2π. Chirps filled in by a [Filler] come last, out of that order.
type Rotation struct {
	Block
	Whole  bool // the arm went all the way round
	Lost   int  // chirps left out for a flaw
	Filled int  // chirps at the end that belong to the turn before
	Merged int  // chirps that were averaged into others, to fit MaxRotationBytes

	Wild      int   // those of the lost chirps whose angle was wild, see Screen
	FirstWild Chirp // the first of them

	serial uint64 // names it for a Bookmark, or is 0
}

// Own returns the number of chirps that were not lent. They come first.
func (r *Rotation) Own() int { return len(r.Chirps) - r.Filled }

// Start returns the time of the rotation's first chirp.
func (r *Rotation) Start() int64 { return r.Chirps[0].Time }

// End returns the time of the rotation's last chirp.
func (r *Rotation) End() int64 { return r.last().Time }

// Travel returns the signed angle from the first chirp to the last.
func (r *Rotation) Travel() float64 { return r.last().Angle - r.Chirps[0].Angle }

// RPM returns the signed mean speed, or 0 if the chirps have no times.
func (r *Rotation) RPM() float64 {
	if r.End() == r.Start() {
		return 0
	}
	return r.Travel() / (2 * math.Pi) * 60e9 / float64(r.End()-r.Start())
}

// Continues reports whether r is a whole turn that began soon after a time.
func (r *Rotation) Continues(end int64) bool {
	pause := r.Start() - end
	return r.Whole && pause >= 0 && pause <= (r.End()-r.Start())/2
}

// CopyFrom makes r an independent copy of src, reusing r's memory.
func (r *Rotation) CopyFrom(src *Rotation) {
	chirps, iq := append(r.Chirps[:0], src.Chirps...), append(r.IQ[:0], src.IQ...)
	*r = *src
	r.Chirps, r.IQ, r.serial = chirps, iq, 0
}

func (r *Rotation) clear() {
	r.Reset()
	*r = Rotation{Block: r.Block}
}

func (r *Rotation) last() Chirp { return r.Chirps[r.Own()-1] }

// Diff returns the shortest signed angle from b to a.
func Diff(a, b float64) float64 { return math.Remainder(a-b, 2*math.Pi) }

// Wrap returns a in [0, 2π).
func Wrap(a float64) float64 {
	a -= 2 * math.Pi * math.Floor(a/(2*math.Pi))
	if a < 0 || a >= 2*math.Pi {
		return 0
	}
	return a
}
