package occupancy

import (
	"cmp"
	"slices"
)

const (
	// flank is how far to either side of a shadow, in radians, a wall must be in sight.
	flank = 0.4
	// From lowRange metres on, a low box is within 8° of the beam's middle, and at least lowLevel
	// as bright as the fainter walls. What casts no shadow and is dimmer hangs overhead.
	lowRange, lowLevel = 2.4, 0.5
)

// dimmest is the least level of an obstacle, relative to the fainter surfaces in sight: sheet
// metal against brick. What is dimmer is more often the ghost of something near.
var dimmest = ratio(-20)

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
	if f.moving || f.level == 0 {
		return
	}
	rangeM := f.meet(c.view.ray(f.first + f.more/2))
	walled, flanked := c.walls(f.first, f.more, rangeM)
	dim := f.level < dimmest*c.typical
	overhead := walled && f.level < lowLevel*c.typical && rangeM > lowRange && f.length() < wallLength
	switch {
	case f.standing == certain && (dim || overhead):
		f.standing = faint
		for p := range c.within(f.first-1, f.more+2) {
			if int(p.surface) == index {
				p.verdict = Faint
			}
		}
	case f.standing == faint && walled:
		f.standing = dismissed
	case f.standing == faint && flanked && !dim:
		f.standing = certain
		c.claim(index)
	}
}

func (c *context) weighPeak(p *peak) {
	switch {
	case p.verdict == Smeared && p.contrast > c.threshold[p.row] && p.level() > c.typical:
		// A person who stands and sways is out of focus too.
		if walled, flanked := c.walls(p.col-p.left, p.left+p.right, p.rangeM); flanked && !walled {
			p.verdict = Strong
		}
	case p.verdict == Strong && !c.spoken(p) && p.level() < dimmest*c.typical:
		p.verdict = Ghost
	case p.verdict == Faint && c.list[p.surface].standing == dismissed:
		p.verdict = Clutter
	}
	if p.moving && (p.verdict == Strong || p.verdict == Faint) && !c.spoken(p) {
		p.verdict = Moving
	}
}

// walls reports whether a wall lies beyond a range in most of some columns, and in any near them.
func (c *context) walls(first, more int, rangeM float32) (walled, flanked bool) {
	reach, count := int(flank/c.view.step), 0
	for col := first - reach; col <= first+more+reach; col++ {
		r := c.wall[wrap(col, c.view.cols)]
		flanked = flanked || r != nothing
		if r != nothing && r > rangeM && col >= first && col <= first+more {
			count++
		}
	}
	return 2*count > more, flanked
}
