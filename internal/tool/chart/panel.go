package chart

import (
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"rosar/internal/recording/atomicfile"
)

// Style is how a series is drawn.
type Style int

// The styles.
const (
	Line  Style = iota
	Dots        // a line with a dot at each point
	Stems       // a vertical line from zero to each point
	Limit       // a dashed black line
)

// Series is one curve. One without a name is left out of the legend.
type Series struct {
	Name   string
	Style  Style
	Points plotter.XYs
}

// Add appends a point.
func (s *Series) Add(x, y float64) { s.Points = append(s.Points, plotter.XY{X: x, Y: y}) }

// Axis is one side of a panel. Unless Max exceeds Min, it spans the data.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
}

// Panel is one plot of a sheet.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Picture, if set, fills the panel, whose axes must then have limits.
	Picture image.Image
}

// colours are Okabe and Ito's, which stay apart for the colour-blind.
var colours = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255}, color.RGBA{204, 121, 167, 255},
}

const panelWidth, panelHeight = 4.4 * vg.Inch, 2.9 * vg.Inch

// Format returns the kind of file that [Save] would write to path.
func Format(path string) (string, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if !slices.Contains([]string{"png", "svg", "pdf"}, format) {
		return "", fmt.Errorf("cannot plot to %s: end its name in .png, .svg or .pdf", path)
	}
	return format, nil
}

// Save writes panels to path, row by row.
func Save(path string, columns int, panels ...Panel) error {
	format, err := Format(path)
	if err != nil {
		return err
	}
	const pad = 4 * vg.Millimeter
	tiles := draw.Tiles{
		Cols: columns, Rows: (len(panels) + columns - 1) / columns,
		PadX: pad, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: pad,
	}
	canvas, err := draw.NewFormattedCanvas(vg.Length(tiles.Cols)*panelWidth, vg.Length(tiles.Rows)*panelHeight, format)
	if err != nil {
		return err
	}
	for i, panel := range panels {
		panel.plot().Draw(tiles.At(draw.New(canvas), i%columns, i/columns))
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

func (panel Panel) plot() *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Legend.Top = panel.Title, true
	p.Legend.TextStyle.Font.Size = 10
	if panel.Picture != nil {
		p.Add(plotter.NewImage(panel.Picture, panel.X.Min, panel.Y.Min, panel.X.Max, panel.Y.Max))
	} else {
		grid := plotter.NewGrid()
		grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
		p.Add(grid)
	}
	for i, s := range panel.Series {
		s.addTo(p, colours[i%len(colours)])
	}
	panel.X.apply(&p.X)
	panel.Y.apply(&p.Y)
	return p
}

func (s Series) addTo(p *plot.Plot, colour color.Color) {
	line := &plotter.Line{XYs: s.Points, LineStyle: draw.LineStyle{Color: colour, Width: 0.9}}
	switch s.Style {
	case Dots:
		p.Add(&plotter.Scatter{XYs: s.Points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 2, Shape: draw.CircleGlyph{}}})
	case Stems:
		line.XYs, line.Width = nil, 0.6
		for _, point := range s.Points {
			line.XYs = append(line.XYs, plotter.XY{X: point.X}, point, plotter.XY{X: point.X})
		}
	case Limit:
		line.Color, line.Dashes = color.Black, []vg.Length{4, 3}
	}
	p.Add(line)
	if s.Name != "" {
		p.Legend.Add(s.Name, line)
	}
}

func (a Axis) apply(axis *plot.Axis) {
	axis.Label.Text = a.Label
	if a.Max > a.Min {
		axis.Min, axis.Max = a.Min, a.Max
	}
	if a.Log {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	}
}

// logTicks labels 1, 2 and 5 in each decade, or only 1 if the decades are many.
func logTicks(lo, hi float64) []plot.Tick {
	multiples := []float64{1, 2, 5}
	if hi/lo > 1e3 {
		multiples = multiples[:1]
	}
	var ticks []plot.Tick
	for power := math.Floor(math.Log10(lo)); power <= math.Log10(hi); power++ {
		for _, multiple := range multiples {
			v := multiple * math.Pow(10, power)
			ticks = append(ticks, plot.Tick{Value: v, Label: fmt.Sprintf("%.3g", v)})
		}
	}
	return ticks
}
