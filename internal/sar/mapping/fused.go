package mapping

import (
	"image"
	"math/cmplx"
	"slices"

	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
)

// finestCell is the least side of a fused cell, in metres. Returns are placed no better, so finer cells would not add up.
const finestCell = 0.04

// fused is the occupancy of all the ground that was seen.
type fused struct {
	layer[cell]
	horizon   horizon
	eye       complex128
	rotations int // fused so far
}

// extent returns the cells that a view may tell of.
func (f *fused) extent(v *view, axis placing) (cells image.Rectangle) {
	for row, known := range v.known {
		if known.first == known.end {
			continue
		}
		for _, col := range [...]int{known.first, known.end - 1} {
			at := f.cellOf(axis.apply(v.centre(row*v.grid.Size + col)))
			cells = cells.Union(image.Rectangle{at, at.Add(image.Pt(1, 1))}.Inset(-1))
		}
	}
	return cells
}

// add fuses a view, whose extent is given.
func (f *fused) add(v *view, axis placing, extent image.Rectangle) {
	if extent.Empty() {
		return
	}
	f.admit(extent)
	f.eye = axis.apply(v.eye)
	f.horizon.open()
	f.visitSolid(extent, func(c *cell, at complex128) { f.horizon.block(at-f.eye, f.side, c.depth()) })
	f.mark(v, axis)
	f.weigh(v, axis, extent)
	f.rotations++
}

// visitSolid calls each for the solid cells of the tiles that hold some cells.
func (f *fused) visitSolid(cells image.Rectangle, each func(*cell, complex128)) {
	tiles := covering(cells).Intersect(f.bounds)
	for n := range tiles.Dx() * tiles.Dy() {
		key := tiles.Min.Add(image.Pt(n%tiles.Dx(), n/tiles.Dx()))
		if t := f.tile(key); t != nil {
			for i := range t {
				if t[i].solid() {
					each(&t[i], f.centre(key, i))
				}
			}
		}
	}
}

// clearPath frees the ground within some metres of the arc that the axis took to its place, from a pose in its own frame.
// The rover was there, whatever the echoes say.
func (f *fused) clearPath(axis placing, from pose.Pose, radius float64) {
	chord, reach := place(from).at, int(radius/f.side)+1
	steps := min(1+int(cmplx.Abs(chord)/f.side), MinSize)
	for step := range steps + 1 {
		share := float64(step) / float64(steps)
		// A parabola stands in for the arc.
		at := axis.apply(chord * complex(share, from.Yaw/2*share*(share-1)))
		for n := range (2*reach + 1) * (2*reach + 1) {
			key := f.cellOf(at).Add(image.Pt(n%(2*reach+1)-reach, n/(2*reach+1)-reach))
			if offset := f.middle(key) - at; dot(offset, offset) > radius*radius {
				continue
			}
			if c := f.openCell(key); c != nil {
				*c = cell{evidence: mostVacant}
			}
		}
	}
}

// hides reports whether a place was behind an obstacle in the last view that was added.
func (f *fused) hides(at complex128) bool { return f.horizon.hides(at - f.eye) }

// mark reports the view's occupied cells, and those beside them.
func (f *fused) mark(v *view, axis placing) {
	for row, known := range v.known {
		first := row*v.grid.Size + known.first
		for i, value := range v.grid.Cells[first:][:known.end-known.first] {
			if value == occupancy.Occupied {
				f.markCell(v, axis, v.centre(first+i))
			}
		}
	}
}

func (f *fused) markCell(v *view, axis placing, at complex128) {
	if v.moving(at) {
		return
	}
	middle, own := f.cellOf(axis.apply(at)), v.report(at)
	for n := range 9 {
		c := f.openCell(middle.Add(image.Pt(n%3-1, n/3-1)))
		switch {
		case c == nil:
		case n == 4:
			c.report = max(c.report, own)
		default:
			c.report = max(c.report, beside)
		}
	}
}

// weigh turns the reports and the view's free space into evidence.
func (f *fused) weigh(v *view, axis placing, extent image.Rectangle) {
	tiles := covering(extent).Intersect(f.bounds)
	origin := v.onGrid(axis.undo(0))
	east, north := v.onGrid(axis.undo(complex(f.side, 0)))-origin, v.onGrid(axis.undo(complex(0, f.side)))-origin
	for n := range tiles.Dx() * tiles.Dy() {
		key := tiles.Min.Add(image.Pt(n%tiles.Dx(), n/tiles.Dx()))
		t, start := f.tile(key), v.onGrid(axis.undo(f.centre(key, 0)))
		for first := 0; first < tileSide*tileSide; first, start = first+tileSide, start+north {
			for i, seen := first, start; i < first+tileSide; i, seen = i+1, seen+east {
				if t != nil && t[i].settled() {
					continue
				}
				free := v.free(seen)
				if t == nil && free && !f.hides(f.centre(key, i)) {
					t = f.open(key)
				}
				if t != nil && (free || t[i] != cell{}) {
					f.judge(&t[i], f.centre(key, i)-f.eye, free)
				}
			}
		}
	}
}

func (f *fused) judge(c *cell, sight complex128, free bool) {
	switch {
	case c.report == silent && !free, f.horizon.hides(sight):
		if f.rotations%fadeEvery == 0 {
			c.fade()
		}
	case c.report >= faint:
		c.hit(sight)
	case c.report == beside && c.evidence > 0:
		c.gain(nearWorth)
	case free:
		c.miss(sight)
	}
	c.report = silent
}

// vacant reports whether a place is free.
func (f *fused) vacant(at complex128) bool {
	c := f.find(f.cellOf(at))
	return c != nil && c.evidence < 0
}

// draw fills a grid with the least rectangle that holds all known cells.
func (f *fused) draw(g *Grid) {
	box := f.known()
	*g = Grid{
		Cells: slices.Grow(g.Cells[:0], box.Dx()*box.Dy())[:box.Dx()*box.Dy()], Width: box.Dx(), Height: box.Dy(),
		Resolution: f.side, OriginX: float64(box.Min.X) * f.side, OriginY: float64(box.Min.Y) * f.side,
	}
	for y := box.Min.Y; y < box.Max.Y; y++ {
		var t *tile[cell]
		row := g.Cells[(y-box.Min.Y)*g.Width:][:g.Width]
		for col := range row {
			at := image.Pt(box.Min.X+col, y)
			if col == 0 || at.X%tileSide == 0 {
				t = f.tile(tileOf(at))
			}
			row[col] = f.show(t.at(at))
		}
	}
}

// show returns a cell's value. The first rotation has had no second to confirm it, and is taken at its word.
func (f *fused) show(c *cell) int8 {
	switch {
	case c == nil:
		return occupancy.Unknown
	case f.rotations == 1 && c.evidence > 0:
		return occupancy.Occupied
	case f.rotations == 1 && c.evidence < 0:
		return occupancy.Free
	}
	return c.value()
}

// known returns the least rectangle that holds all known cells.
func (f *fused) known() (box image.Rectangle) {
	for n := range f.bounds.Dx() * f.bounds.Dy() {
		key := f.bounds.Min.Add(image.Pt(n%f.bounds.Dx(), n/f.bounds.Dx()))
		t, corner := f.tile(key), key.Mul(tileSide)
		if t == nil || (image.Rectangle{corner, corner.Add(image.Pt(tileSide, tileSide))}).In(box) {
			continue
		}
		for i := range t {
			if at := corner.Add(image.Pt(i%tileSide, i/tileSide)); !at.In(box) && f.show(&t[i]) != occupancy.Unknown {
				box = box.Union(image.Rectangle{at, at.Add(image.Pt(1, 1))})
			}
		}
	}
	return box
}
