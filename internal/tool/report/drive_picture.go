package report

import (
	"fmt"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"rosar/internal/sar/mapping"
	"rosar/internal/sar/occupancy"
)

const (
	driveBorder = 0.3 // metres of unknown ground around the map
	marginRight = 25  // pixels
)

// The colours are Okabe and Ito's.
var (
	pathColour = color.RGBA{0, 114, 178, 255}
	startMark  = draw.GlyphStyle{Shape: draw.CircleGlyph{}, Radius: 5, Color: color.RGBA{0, 158, 115, 255}}
	lostMark   = draw.GlyphStyle{Shape: draw.CrossGlyph{}, Radius: 5, Color: color.RGBA{213, 94, 0, 255}}
)

// drivePicture draws a map with a path on it, x to the right and y up. A dot marks the start, and crosses where track was lost.
func drivePicture(g *mapping.Grid, path []Waypoint) image.Image {
	left, right := g.OriginX, g.OriginX+float64(g.Width)*g.Resolution
	bottom, top := g.OriginY, g.OriginY+float64(g.Height)*g.Resolution
	var line, lost plotter.XYs
	for _, p := range path {
		left, right, bottom, top = min(left, p.X), max(right, p.X), min(bottom, p.Y), max(top, p.Y)
		line = append(line, plotter.XY{X: p.X, Y: p.Y})
		if p.Lost {
			lost = append(lost, plotter.XY{X: p.X, Y: p.Y})
		}
	}
	side := max(right-left, top-bottom) + 2*driveBorder
	left, bottom = (left+right-side)/2, (bottom+top-side)/2

	view := labelled(fmt.Sprintf("%d rotations, %.1f m driven", len(path), Length(path)), "x (m)", "y (m)")
	view.Add(plotter.NewImage(drawCells(g, left, bottom, side), left, bottom, left+side, bottom+side))
	view.Add(
		unboxed{&plotter.Line{XYs: line, LineStyle: draw.LineStyle{Color: pathColour, Width: vg.Points(2)}}},
		unboxed{&plotter.Scatter{XYs: lost, GlyphStyle: lostMark}},
		unboxed{&plotter.Scatter{XYs: line[:min(len(line), 1)], GlyphStyle: startMark}},
	)
	view.X.Tick.Marker, view.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	canvas := vgimg.NewWith(vgimg.UseDPI(72), vgimg.UseWH(marginLeft+pictureSide+marginRight, marginBelow+pictureSide+marginAbove))
	drawAround(view, canvas, marginLeft, pictureSide)
	return canvas.Image()
}

// drawCells draws a square of a map. Where cells are smaller than pixels, no occupied one is left out.
func drawCells(g *mapping.Grid, left, bottom, side float64) *image.Gray {
	picture, pixel := image.NewGray(image.Rect(0, 0, pictureSide, pictureSide)), side/pictureSide
	for i := range picture.Pix {
		picture.Pix[i] = grey(g.At(left+(float64(i%pictureSide)+0.5)*pixel, bottom+side-(float64(i/pictureSide)+0.5)*pixel))
	}
	for i, cell := range g.Cells {
		if cell == occupancy.Occupied {
			x, y := g.Centre(i)
			picture.SetGray(int((x-left)/pixel), int((bottom+side-y)/pixel), color.Gray{Y: greyOccupied})
		}
	}
	return picture
}

// Length returns that of a path, in metres.
func Length(path []Waypoint) (metres float64) {
	for i := 1; i < len(path); i++ {
		metres += math.Hypot(path[i].X-path[i-1].X, path[i].Y-path[i-1].Y)
	}
	return metres
}
