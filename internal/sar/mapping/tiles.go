package mapping

import (
	"image"
	"math/bits"
)

const (
	tileBits = 5
	tileSide = 1 << tileBits // cells
)

type tile[T any] [tileSide * tileSide]T

// tiles is a sparse raster in a square window that can slide without copying.
type tiles[T any] struct {
	across int             // tiles along a side of the window
	stride int             // the next power of two
	slots  []*tile[T]      // tile (x, y) is at (x, y) modulo stride
	spare  []*tile[T]      // cleared, for use again
	fresh  []tile[T]       // the rest of the last slab
	slab   int             // tiles
	bounds image.Rectangle // of the tiles that may be in use; never larger than the window
}

// newTiles returns a window of some cells along a side. Memory is taken for a square of slab cells at a time.
func newTiles[T any](cells, slab int) tiles[T] {
	across, slabAcross := cells/tileSide, min(cells, slab)/tileSide
	stride := 1 << bits.Len(uint(across-1))
	return tiles[T]{
		across: across, stride: stride, slab: slabAcross * slabAcross,
		slots: make([]*tile[T], stride*stride), spare: make([]*tile[T], 0, across*across),
	}
}

// covering returns the tiles that hold some cells.
func covering(cells image.Rectangle) image.Rectangle {
	if cells.Empty() {
		return image.Rectangle{}
	}
	return image.Rect(cells.Min.X>>tileBits, cells.Min.Y>>tileBits, (cells.Max.X-1)>>tileBits+1, (cells.Max.Y-1)>>tileBits+1)
}

func (t *tiles[T]) slot(at image.Point) **tile[T] {
	return &t.slots[at.Y&(t.stride-1)*t.stride+at.X&(t.stride-1)]
}

// tile returns a tile, or nil if it is not in use.
func (t *tiles[T]) tile(at image.Point) *tile[T] {
	if !at.In(t.bounds) {
		return nil
	}
	return *t.slot(at)
}

// open returns a tile, which it adds if need be, or nil if that is out of bounds.
func (t *tiles[T]) open(at image.Point) *tile[T] {
	if !at.In(t.bounds) {
		return nil
	}
	slot := t.slot(at)
	switch last := len(t.spare) - 1; {
	case *slot != nil:
	case last >= 0:
		*slot, t.spare = t.spare[last], t.spare[:last]
	default:
		if len(t.fresh) == 0 {
			t.fresh = make([]tile[T], t.slab)
		}
		*slot, t.fresh = &t.fresh[0], t.fresh[1:]
	}
	return *slot
}

func (t *tile[T]) at(cell image.Point) *T {
	if t == nil {
		return nil
	}
	return &t[cell.Y&(tileSide-1)<<tileBits+cell.X&(tileSide-1)]
}

func tileOf(cell image.Point) image.Point { return image.Pt(cell.X>>tileBits, cell.Y>>tileBits) }

// find returns a cell, or nil if its tile is not in use.
func (t *tiles[T]) find(cell image.Point) *T { return t.tile(tileOf(cell)).at(cell) }

// openCell returns a cell, or nil if it is out of bounds.
func (t *tiles[T]) openCell(cell image.Point) *T { return t.open(tileOf(cell)).at(cell) }

// fits reports whether some cells can be admitted without forgetting any.
func (t *tiles[T]) fits(cells image.Rectangle) bool {
	all := t.bounds.Union(covering(cells))
	return max(all.Dx(), all.Dy()) <= t.across
}

// admit widens the bounds to some cells, and forgets the tiles that then lie beyond the window.
// Of more cells than the window holds, it takes the middle.
func (t *tiles[T]) admit(cells image.Rectangle) {
	wanted := covering(cells)
	if wanted.Empty() {
		return
	}
	all := t.bounds.Union(wanted)
	all.Min.X, all.Max.X = t.window(all.Min.X, all.Max.X, wanted.Min.X, wanted.Max.X)
	all.Min.Y, all.Max.Y = t.window(all.Min.Y, all.Max.Y, wanted.Min.Y, wanted.Max.Y)
	t.keep(all)
}

// window returns as much of one span as fits, about the middle of another.
func (t *tiles[T]) window(from, to, wantedFrom, wantedTo int) (int, int) {
	if to-from <= t.across {
		return from, to
	}
	from = min(max((wantedFrom+wantedTo-t.across)>>1, from), to-t.across)
	return from, from + t.across
}

// keep sets the bounds, and forgets the tiles beyond them.
func (t *tiles[T]) keep(bounds image.Rectangle) {
	for y := t.bounds.Min.Y; y < t.bounds.Max.Y && !t.bounds.In(bounds); y++ {
		for x := t.bounds.Min.X; x < t.bounds.Max.X; x++ {
			if slot := t.slot(image.Pt(x, y)); *slot != nil && !image.Pt(x, y).In(bounds) {
				clear((*slot)[:])
				*slot, t.spare = nil, append(t.spare, *slot)
			}
		}
	}
	t.bounds = bounds
}

func (t *tiles[T]) forget() { t.keep(image.Rectangle{}) }
