package mapping

import (
	"image"
	"math"
	"slices"

	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
)

type cell struct{ evidence int8 }

type fused struct {
	tiles[cell]
	resolution float64
}

func (f *fused) cellOf(x, y float64) image.Point {
	return image.Pt(int(math.Floor(x/f.resolution)), int(math.Floor(y/f.resolution)))
}

func (f *fused) add(in *Input, axis pose.Pose) {
	m := in.Result.Map
	f.admit(image.Rectangle{f.cellOf(axis.X+m.Origin, axis.Y+m.Origin), f.cellOf(axis.X-m.Origin, axis.Y-m.Origin)})
	for i, value := range m.Cells {
		if value == occupancy.Unknown {
			continue
		}
		x, y := m.Centre(i)
		p := in.Mount.Mirror(pose.Pose{X: x, Y: y})
		c := f.tiles.add(f.cellOf(axis.Apply(p.X, p.Y)))
		switch {
		case c == nil:
		case value == occupancy.Free:
			c.evidence = max(c.evidence-2, -5)
		default:
			c.evidence = min(c.evidence+4, 15)
		}
	}
}

func (f *fused) draw(g *Grid) {
	box := image.Rectangle{f.bounds.Min.Mul(tileSide), f.bounds.Max.Mul(tileSide)}
	*g = Grid{
		Cells: slices.Grow(g.Cells[:0], box.Dx()*box.Dy()), Width: box.Dx(), Height: box.Dy(),
		Resolution: f.resolution, OriginX: float64(box.Min.X) * f.resolution, OriginY: float64(box.Min.Y) * f.resolution,
	}
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			switch c := f.find(image.Pt(x, y)); {
			case c == nil || c.evidence == 0:
				g.Cells = append(g.Cells, occupancy.Unknown)
			case c.evidence < 0:
				g.Cells = append(g.Cells, occupancy.Free)
			default:
				g.Cells = append(g.Cells, occupancy.Occupied)
			}
		}
	}
}
