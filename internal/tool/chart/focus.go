package chart

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"rosar/internal/sar/calibrate"
	"rosar/internal/tool/report"
)

// The plot below the pictures.
const (
	degree     = math.Pi / 180
	cutHeight  = 340 // pixels
	cutReach   = 8 * degree
	cutFloorDB = -40
)

// Focus returns a calibration's two images side by side, above a plot of the strongest
// reflector against bearing.
func Focus(c *calibrate.Comparison) image.Image {
	before, after := report.Picture(c.Before.Image, "Before"), report.Picture(c.After.Image, "After")
	size := before.Bounds().Size()
	out := image.NewRGBA(image.Rect(0, 0, 2*size.X, size.Y+cutHeight))
	draw.Draw(out, before.Bounds(), before, image.Point{}, draw.Src)
	draw.Draw(out, after.Bounds().Add(image.Pt(size.X, 0)), after, image.Point{}, draw.Src)
	draw.Draw(out, image.Rect(0, size.Y, 2*size.X, size.Y+cutHeight), cuts(c, 2*size.X), image.Point{}, draw.Src)
	return out
}

func cuts(c *calibrate.Comparison, width int) image.Image {
	p := plot.New()
	p.Title.Text = fmt.Sprintf("The strongest reflector, at %.2f m and %.1f°", c.After.Range, c.After.AzimuthDeg)
	p.X.Label.Text, p.Y.Label.Text = "degrees from its peak", "dB"
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 15}
	p.Title.TextStyle.Font, p.Legend.TextStyle.Font = sans, sans
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans, sans
	}
	before, after := cut(c.Before, color.Gray{Y: 140}), cut(c.After, color.RGBA{R: 200, G: 40, A: 255})
	p.Add(plotter.NewGrid(), before, after)
	p.Legend.Add("before", before)
	p.Legend.Add("after", after)
	p.Legend.Top = true
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -cutReach/degree, cutReach/degree, cutFloorDB, 3
	// At 72 dots an inch a point is a pixel.
	canvas := vgimg.NewWith(vgimg.UseDPI(72), vgimg.UseWH(vg.Length(width), cutHeight))
	p.Draw(vgdraw.Crop(vgdraw.New(canvas), 20, -40, 10, -10))
	return canvas.Image()
}

func cut(f calibrate.Focus, colour color.Color) *plotter.Line {
	line := &plotter.Line{LineStyle: vgdraw.LineStyle{Color: colour, Width: 2}}
	reach := int(cutReach / f.Image.AzimuthStep())
	for i := -reach; i <= reach && f.Peak.Amplitude > 0; i++ {
		line.XYs = append(line.XYs, plotter.XY{X: f.Image.Azimuth(i) / degree, Y: max(f.LevelAt(f.Peak.Col+i), cutFloorDB)})
	}
	return line
}
