package report

import (
	"image"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"rosar/internal/sar/polar"
)

// The picture's layout, in pixels.
const (
	pictureSide = 800 // of the image itself
	marginLeft  = 70
	marginBelow = 55
	marginAbove = 40
	scaleWidth  = 120
)

// PictureArea is the part of a [Picture] that lies inside its axes.
var PictureArea = image.Rect(marginLeft, marginAbove, marginLeft+pictureSide, marginAbove+pictureSide)

// Picture returns img in dB, with axes in metres, a colour scale and a title.
func Picture(img *polar.Image, title string) image.Image {
	raster := NewRaster(img, pictureSide)
	// At 72 dots an inch a point is a pixel.
	canvas := vgimg.NewWith(vgimg.UseDPI(72),
		vgimg.UseWH(marginLeft+pictureSide+scaleWidth, marginBelow+pictureSide+marginAbove))

	view := labelled(title, "x (m)", "y (m)")
	view.Add(plotter.NewImage(raster.Paletted, -raster.Reach, -raster.Reach, raster.Reach, raster.Reach))
	view.X.Tick.Marker, view.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	drawAround(view, canvas, marginLeft, pictureSide)

	scale := labelled("", "", "dB below the strongest pixel")
	scale.Add(&plotter.ColorBar{ColorMap: colourScale(raster.FloorDB), Vertical: true})
	scale.HideX()
	scale.Y.Tick.Marker = plot.TickerFunc(roundTicks)
	drawAround(scale, canvas, marginLeft+pictureSide+75, 20)
	return canvas.Image()
}

func labelled(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.Padding, p.X.Padding, p.Y.Padding = 8, 0, 0
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 15}
	p.Title.TextStyle.Font, p.X.Label.TextStyle.Font, p.Y.Label.TextStyle.Font = sans, sans, sans
	p.X.Tick.Label.Font, p.Y.Tick.Label.Font = sans, sans
	return p
}

// drawAround draws p so that its data, without axes, has the given place.
func drawAround(p *plot.Plot, canvas *vgimg.Canvas, left, width vg.Length) {
	want := vg.Rectangle{Min: vg.Point{X: left, Y: marginBelow}, Max: vg.Point{X: left + width, Y: marginBelow + pictureSide}}
	area := draw.New(canvas)
	data := p.DataCanvas(area)
	area.Min, area.Max = area.Min.Add(want.Min.Sub(data.Min)), area.Max.Add(want.Max.Sub(data.Max))
	p.Draw(area)
}

// roundTicks marks at most twelve multiples of 1, 2 or 5 times a power of ten.
func roundTicks(lo, hi float64) []plot.Tick {
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/11)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (hi-lo)/step > 11 {
			step *= factor
		}
	}
	var ticks []plot.Tick
	for i := int(math.Ceil(lo / step)); float64(i)*step <= hi; i++ {
		v := float64(i) * step
		ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 4, 64)})
	}
	return ticks
}
