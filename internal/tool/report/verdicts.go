package report

import (
	"fmt"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"rosar/internal/sar/occupancy"
)

// legendWidth is that of the strip beside the verdicts, in pixels.
const legendWidth = 190

// marks tell the verdicts apart by shape as well as by colour. The colours are Okabe and Ito's.
var marks = [occupancy.Verdicts]draw.GlyphStyle{
	occupancy.Strong:    {Shape: draw.CircleGlyph{}, Radius: 1.5, Color: color.RGBA{0, 158, 115, 255}},
	occupancy.OnSurface: {Shape: draw.CircleGlyph{}, Radius: 1.5, Color: color.RGBA{86, 180, 233, 255}},
	occupancy.Faint:     {Shape: draw.RingGlyph{}, Radius: 3, Color: color.RGBA{230, 159, 0, 255}},
	occupancy.Clutter:   {Shape: draw.PlusGlyph{}, Radius: 2.5, Color: color.RGBA{120, 90, 40, 255}},
	occupancy.Sidelobe:  {Shape: draw.CrossGlyph{}, Radius: 2.5, Color: color.RGBA{213, 94, 0, 255}},
	occupancy.Smeared:   {Shape: draw.SquareGlyph{}, Radius: 3, Color: color.RGBA{204, 121, 167, 255}},
	occupancy.Ghost:     {Shape: draw.RingGlyph{}, Radius: 3, Color: color.RGBA{204, 121, 167, 255}},
	occupancy.Hidden:    {Shape: draw.PlusGlyph{}, Radius: 2.5, Color: color.RGBA{0, 114, 178, 255}},
	occupancy.Rover:     {Shape: draw.TriangleGlyph{}, Radius: 3, Color: color.RGBA{0, 114, 178, 255}},
	occupancy.TooClose:  {Shape: draw.PyramidGlyph{}, Radius: 3, Color: color.RGBA{213, 94, 0, 255}},
	occupancy.Moving:    {Shape: draw.CrossGlyph{}, Radius: 2.5, Color: color.RGBA{204, 121, 167, 255}},
	occupancy.Unseen:    {Shape: draw.SquareGlyph{}, Radius: 3, Color: color.RGBA{90, 90, 90, 255}},
}

// Verdicts draws every candidate over the map, marked by why it was kept or dropped.
func Verdicts(r *occupancy.Result, title string) image.Image {
	canvas := vgimg.NewWith(vgimg.UseDPI(72),
		vgimg.UseWH(marginLeft+pictureSide+legendWidth, marginBelow+pictureSide+marginAbove))
	grid, reach := knownPart(r.Map)
	view := labelled(title, "x (m)", "y (m)")
	view.Add(plotter.NewImage(grid, -reach, -reach, reach, reach))

	var places [occupancy.Verdicts]plotter.XYs
	for _, c := range r.Candidates {
		places[c.Verdict] = append(places[c.Verdict], plotter.XY{X: float64(c.X), Y: float64(c.Y)})
	}
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding, legend.TextStyle.Font = true, true, 6, view.Title.TextStyle.Font
	for verdict := range occupancy.Verdicts {
		switch verdict {
		case occupancy.Strong:
			legend.Add("Kept")
		case occupancy.Faint:
			legend.Add("Dropped")
		default:
		}
		scatter := &plotter.Scatter{XYs: places[verdict], GlyphStyle: marks[verdict]}
		view.Add(unboxed{scatter})
		legend.Add(fmt.Sprintf("%v: %d", verdict, len(places[verdict])), scatter)
	}
	view.X.Tick.Marker, view.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	drawAround(view, canvas, marginLeft, pictureSide)
	legend.Draw(draw.Crop(draw.New(canvas), marginLeft+pictureSide+15, 0, 0, -marginAbove))
	return canvas.Image()
}

// unboxed hides a plotter's extent, so that it neither widens nor pads the axes.
type unboxed struct{ plot.Plotter }

// knownPart returns the square about the axis that holds all known cells, enlarged, and its half side in metres.
func knownPart(m occupancy.Map) (picture *image.Gray, reach float64) {
	middle := m.Size / 2
	half := int(math.Ceil(1 / m.Resolution))
	for i, cell := range m.Cells {
		if cell != occupancy.Unknown {
			half = max(half, i%m.Size-middle, middle-i%m.Size, i/m.Size-middle, middle-i/m.Size)
		}
	}
	half = min(half+half/8, middle)
	greys := map[int8]uint8{occupancy.Unknown: 215, occupancy.Free: 255, occupancy.Occupied: 60}
	picture = image.NewGray(image.Rect(0, 0, pictureSide, pictureSide))
	for i := range picture.Pix {
		x, y := i%pictureSide*(2*half+1)/pictureSide, i/pictureSide*(2*half+1)/pictureSide
		picture.Pix[i] = greys[m.Cells[(middle+half-y)*m.Size+middle-half+x]]
	}
	return picture, (float64(half) + 0.5) * m.Resolution
}
