package mapping

import (
	"math"
	"math/cmplx"

	"rosar/internal/sar/occupancy"
)

// The evidence of a cell, in steps of log-odds. A hit outweighs a miss, because a faint surface
// is more often overlooked than invented. The bounds let the map follow a world that changes.
const (
	hitWorth        = 4
	nearWorth       = 2 // a hit in the next cell, if this one has had its own
	missWorth       = 2
	faintMissWorth  = 1                    // of a solid cell with a faint echo
	brightMissWorth = 4                    // with a bright one: three clear a person's place
	fadeWorth       = 1                    // no word of a cell that is in range and not yet confirmed
	confirmed       = hitWorth + nearWorth // an obstacle takes two rotations
	mostSolid       = 4 * hitWorth
	mostVacant      = -2 * missWorth // and so does free ground
)

// fadeEvery is the rotations between two fadings. A lone hit so waits 16 rotations in range for another.
const fadeEvery = 4

// surfaceDepth is how thick a surface appears, in metres: three range cells.
const surfaceDepth = 0.12

// flashCone is how far from head-on a face still flashes: 11°, in the units of a direction.
const flashCone = 8

// direction is a bearing in 256ths of a turn.
type direction uint8

func directionOf(offset complex128) direction {
	return direction(int(math.Round(cmplx.Phase(offset) * 128 / math.Pi)))
}

func (d direction) near(other direction) bool { return d-other+flashCone <= 2*flashCone }

// A report is what the rotation in hand says of a cell.
type report uint8

const (
	silent report = iota
	beside        // a cell next to it is occupied
	faint
	bright
	flash
)

// cell is one square of the fused map.
type cell struct {
	evidence int8 // above 0 for an obstacle, below for free ground
	report   report
	echo     report    // the kind that it gave, which says how much its silence means
	facing   direction // along which it flashed
}

func (c *cell) solid() bool { return c.evidence >= confirmed }

// settled reports whether a cell is as free as can be, with no report to the contrary. No view changes it then.
func (c *cell) settled() bool {
	return c.evidence == mostVacant && c.report == silent && c.echo == silent
}

func (c *cell) value() int8 {
	switch {
	case c.solid():
		return occupancy.Occupied
	case c.evidence <= mostVacant:
		return occupancy.Free
	}
	return occupancy.Unknown
}

// depth returns how far behind a solid cell, in metres, another may belong to the same thing.
func (c *cell) depth() float64 {
	if c.echo == bright {
		return 2 * bodyWidth
	}
	return surfaceDepth
}

func (c *cell) gain(worth int8) { c.evidence = min(c.evidence+worth, mostSolid) }

// hit adds the return that is reported, seen along a line of sight.
func (c *cell) hit(sight complex128) {
	c.gain(hitWorth)
	switch {
	case c.report == flash:
		c.evidence, c.echo, c.facing = max(c.evidence, confirmed), flash, directionOf(sight)
	case c.echo != flash:
		c.echo = c.report
	}
}

// miss adds that the cell was seen to be free along a line of sight. That counts as much as its echo would have been hard to overlook.
func (c *cell) miss(sight complex128) {
	worth := int8(missWorth)
	switch {
	case !c.solid():
		c.echo = silent
	case c.echo == faint:
		worth = faintMissWorth
	case c.echo == bright, c.facing.near(directionOf(sight)):
		worth = brightMissWorth
	default: // a mirror that faces away
		worth = 0
	}
	c.evidence = max(c.evidence-worth, mostVacant)
}

// fade lets a stray return be forgotten where no free space will ever contradict it.
func (c *cell) fade() {
	if c.evidence > 0 && !c.solid() {
		c.evidence = max(c.evidence-fadeWorth, 0)
	}
}
