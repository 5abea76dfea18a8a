package occupancy

const (
	// longWall is a length, in metres, that furniture seldom has.
	longWall = 2 * wallLength
	// skew is the sine of the angle, 5°, within which two surfaces count as parallel or square.
	skew = 0.09
	// detourContrast is the least of a post whose echo still shows after a bounce has taken a tenth: 20 dB.
	detourContrast = 100
	// detourCosine is that of half the widest angle between the two legs of a detour. The beam holds no more than 90°.
	detourCosine = 0.7
)

// walls yields the long surfaces that are certain.
func (c *context) walls(yield func(*surface) bool) {
	for i := range c.list {
		if w := &c.list[i]; w.standing == certain && w.length() > longWall && !yield(w) {
			return
		}
	}
}

// beyond returns how far behind a surface's plane a place is, if the way there from an origin
// passes within a margin of the surface. Otherwise it returns 0.
func (s segment) beyond(origin, place vector, margin float32) float32 {
	along := s.direction()
	before, depth := along.cross(origin.minus(s.from)), place.minus(s.from).cross(along)
	if before <= 0 || depth <= 0 {
		return 0
	}
	crossing := origin.plus(place.minus(origin).times(before / (before + depth)))
	if t := along.dot(crossing.minus(s.from)); t < -margin || t > s.length()+margin {
		return 0
	}
	return depth
}

func (s segment) squareTo(other segment) bool {
	a, b := s.direction(), other.direction()
	return min(abs(a.dot(b)), abs(a.cross(b))) < skew
}

// squareToAWall reports whether a surface is parallel or at right angles to another that is long.
func (c *context) squareToAWall(f *surface) bool {
	for w := range c.walls {
		if w != f && f.squareTo(w.segment) {
			return true
		}
	}
	return false
}

// mirrored reports whether a surface is likely an image in smooth furniture. Such a mirror hides part
// of a wall, and shows the room askew beyond it. A room that is seen through a door is square to it.
func (c *context) mirrored(f *surface) bool {
	origin, middle := c.view.ray(f.first+f.more/2).origin, f.from.plus(f.to).times(0.5)
	for w := range c.walls {
		if w.beyond(origin, middle, longWall) > wallDepth && !f.squareTo(w.segment) {
			return true
		}
	}
	return false
}

// markDetours finds the echoes that go straight to a post and come back by way of a surface.
func (c *context) markDetours() {
	for i := range c.peaks {
		post := &c.peaks[i]
		if post.verdict != Strong || post.flash || post.contrast < detourContrast || post.surface >= 0 {
			continue
		}
		for j := range c.list {
			if f := &c.list[j]; (f.standing == certain || f.pane) && f.length() > hidingPlace {
				c.markDetour(post, f)
			}
		}
	}
}

// markDetour marks the peaks at the mean range and bearing of a post and its mirror image. The antenna's
// circle shortens that path only by the cosine of half their angle, so the echo is late and out of focus.
func (c *context) markDetour(post *peak, mirror *surface) {
	v, normal := c.view, mirror.direction().left()
	ray := &v.rays[post.col]
	image := post.place.minus(normal.times(2 * normal.dot(post.place.minus(mirror.from))))
	back := image.minus(ray.origin)
	mean := ray.along.plus(back.times(1 / back.length())).times(0.5)
	cosine := mean.length()
	if mirror.beyond(ray.origin, image, widestDoor) < 2*thickness || cosine < detourCosine {
		return
	}
	rangeM := (post.rangeM+back.length())/2 + float32(v.rig.Radius)*(1-cosine)
	col := v.columnOf(ray.origin.plus(mean.times(rangeM/cosine)), post.col)
	reach := int((1-cosine)*detourCosine/v.step + 3*v.ray(col).width)
	for p := range c.within(col-reach, 2*reach) {
		p.detour = p.detour || p.lit() && abs(p.rangeM-rangeM) < 1.5*thickness && p.power < post.power
	}
}

// madeOfDetours reports whether a surface is short, and most of its peaks are detours.
func (c *context) madeOfDetours(index int) bool {
	f := &c.list[index]
	own, detours := 0, 0
	for p := range c.on(index) {
		own++
		if p.detour {
			detours++
		}
	}
	return 2*detours > own && f.length() < wallLength
}
