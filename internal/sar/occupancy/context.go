package occupancy

import (
	"cmp"
	"iter"
	"slices"
)

const (
	// flank is how far to either side of a shadow, in radians, a wall must be in sight.
	flank = 0.4
	// From lowRange metres on, a low box is within 8° of the beam's middle, and at least lowLevel
	// as bright as the fainter walls. What casts no shadow and is dimmer hangs overhead.
	lowRange, lowLevel = 2.4, 0.5
)

// context weighs what is uncertain against the walls. An obstacle of any height casts a
// shadow on them, which clutter and ghosts do not.
type context struct {
	*surfaces
	typical float32 // the level that three quarters of all surface exceed, or 0
	byLevel []*surface
}

func newContext(s *surfaces) *context {
	return &context{surfaces: s, byLevel: make([]*surface, 0, cap(s.list))}
}

func (c *context) weigh() {
	c.byLevel = c.byLevel[:0]
	for i := range c.list {
		if f := &c.list[i]; f.standing == certain && f.level > 0 {
			c.byLevel = append(c.byLevel, f)
		}
	}
	c.typical = lowerQuartile(c.byLevel)
	c.markDetours()
	for i := range c.list {
		c.weighSurface(i)
	}
	for i := range c.peaks {
		c.weighPeak(&c.peaks[i])
	}
}

// lowerQuartile returns that of the surfaces' levels, by the columns that they fill, or 0 if they make up no wall.
func lowerQuartile(list []*surface) float32 {
	columns, length := 0, float32(0)
	for _, f := range list {
		columns, length = columns+f.more, length+f.length()
	}
	if length < wallLength {
		return 0
	}
	slices.SortFunc(list, func(a, b *surface) int { return cmp.Compare(a.level, b.level) })
	for _, f := range list {
		columns -= 4 * f.more
		if columns <= 0 {
			return f.level
		}
	}
	return 0
}

func (c *context) weighSurface(index int) {
	f := &c.list[index]
	if f.moving || f.pane {
		return
	}
	middle := f.first + f.more/2
	rangeM := f.meet(c.view.ray(middle))
	walled, beside := c.backdrop(f.first, f.more, rangeM)
	overhead := walled && f.level > 0 && f.level < lowLevel*c.typical && rangeM > lowRange && f.length() < wallLength
	switch mirrored := c.mirrored(f); {
	case c.madeOfDetours(index), f.standing == faint && walled:
		f.standing = dismissed
	case f.standing == certain && (overhead || mirrored):
		f.standing = faint
		for p := range c.on(index) {
			p.verdict = Faint
		}
	case f.standing == faint && rangeM < beside && !mirrored:
		// It explains why a wall has a gap.
		f.standing = certain
		c.claim(index)
	}
}

// on yields the peaks of a surface.
func (c *context) on(index int) iter.Seq[*peak] {
	return func(yield func(*peak) bool) {
		f := &c.list[index]
		for p := range c.within(f.first-1, f.more+2) {
			if int(p.surface) == index && !yield(p) {
				return
			}
		}
	}
}

func (c *context) weighPeak(p *peak) {
	switch {
	case c.spoken(p):
		return
	case !c.view.rays[p.col].resolved:
		p.verdict = Unseen
	case p.detour:
		p.verdict = Ghost
	case p.verdict == Smeared && p.contrast > c.threshold[p.row] && p.level() > c.typical:
		// A person who stands and sways is out of focus too.
		if walled, beside := c.backdrop(p.col-p.left, p.left+p.right, p.rangeM); beside > 0 && !walled {
			p.verdict = Strong
		}
	case p.verdict == Faint && c.list[p.surface].standing == dismissed:
		p.verdict = Clutter
	}
	if p.moving && (p.verdict == Strong || p.verdict == Faint) {
		p.verdict = Moving
	}
}

// backdrop reports whether a wall lies beyond a range in most of some columns. It also returns
// the greater range of the first wall to each side of them, or 0 if there is none within a flank.
func (c *context) backdrop(first, more int, rangeM float32) (walled bool, beside float32) {
	wall := func(col int) float32 { return c.wall[wrap(col, c.view.cols)] }
	count := 0
	for col := first; col <= first+more; col++ {
		if r := wall(col); r != nothing && r > rangeM {
			count++
		}
	}
	for side, end := range [...]int{first, first + more} {
		for n := range int(flank / c.view.step) {
			if r := wall(end + (2*side-1)*n); r != nothing {
				beside = max(beside, r)
				break
			}
		}
	}
	return 2*count > more, beside
}
