package tune

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"
	"slices"

	"golang.org/x/image/font"
	"golang.org/x/image/math/fixed"

	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/polar"
	"rosar/internal/tool/report"
)

// The sheet's layout, in pixels.
const (
	side       = 300 // of an image, and of a map
	tileWidth  = 2*side + 4
	gap        = 20
	lineHeight = 19
	fontSize   = 15
)

var (
	mapColours  = color.Palette{color.Gray{Y: 170}, color.White, color.Black} // unknown, free, occupied
	chosenGreen = color.RGBA{R: 150, G: 225, B: 150, A: 255}
)

// Sheet holds a picture and a map for each trial of a grid.
type Sheet struct {
	grid  *Grid
	reach float64 // metres from the axis to the edge, the same for all
	tiles []tile
}

type tile struct {
	picture report.Raster
	cells   *image.Paletted
}

func (s *Sheet) add(f *pipeline.Frame) {
	if s.reach == 0 {
		s.reach = reachOf(f)
	}
	// Rows are cut off or added, so that every picture has the same scale.
	grid := f.Image.Grid
	grid.Rows = max(2, int(math.Round((s.reach-grid.RangeStart)/grid.RangeStep)))
	cropped := polar.New(grid)
	copy(cropped.Pixels, f.Image.Pixels)
	s.tiles = append(s.tiles, tile{report.NewRaster(cropped, side), drawMap(f.Map, s.reach)})
}

// reachOf returns a range that holds nearly all of a frame's returns.
func reachOf(f *pipeline.Frame) float64 {
	whole := f.Image.Range(f.Image.Rows - 1)
	returns := slices.DeleteFunc(slices.Clone(f.Scan.Ranges), func(r float32) bool { return !(r > 0 && float64(r) <= whole) })
	if len(returns) == 0 {
		return whole
	}
	slices.Sort(returns)
	return min(whole, math.Ceil(2.1*float64(returns[len(returns)*98/100]))/2)
}

func drawMap(m occupancy.Map, reach float64) *image.Paletted {
	const free, occupied = 1, 2
	out, scale := image.NewPaletted(image.Rect(0, 0, side, side), mapColours), side/(2*reach)
	for i := range out.Pix {
		switch m.At((float64(i%side)+0.5)/scale-reach, reach-(float64(i/side)+0.5)/scale) {
		case occupancy.Free:
			out.Pix[i] = free
		case occupancy.Occupied:
			out.Pix[i] = occupied
		}
	}
	// A cell can be smaller than a pixel, and no obstacle may vanish.
	for i, cell := range m.Cells {
		if x, y := m.Centre(i); cell == occupancy.Occupied {
			out.SetColorIndex(int(math.Floor((reach+x)*scale)), int(math.Floor((reach-y)*scale)), occupied)
		}
	}
	return out
}

// levelScales gives every picture the shortest of their colour scales, so that
// they can be compared, and returns its floor in dB.
func (s *Sheet) levelScales() float64 {
	floor := math.Inf(-1)
	for _, t := range s.tiles {
		floor = max(floor, t.picture.FloorDB)
	}
	for i := range s.tiles {
		picture := &s.tiles[i].picture
		for j, grey := range picture.Pix {
			picture.Pix[j] = uint8(max(0, 255-float64(255-grey)*picture.FloorDB/floor))
		}
		picture.FloorDB = floor
	}
	return floor
}

// columns lets each row hold the values of the last axis, where they fit.
func (s *Sheet) columns() int {
	const most = 5
	if n := len(s.grid.Axes[len(s.grid.Axes)-1].Values); n <= most {
		return n
	}
	return most - 1
}

func (s *Sheet) caption(i int) []string {
	t := s.grid.Trials[i]
	lines := s.grid.assignments(t)
	lines[0] = fmt.Sprintf("Trial %d:  %s", t.Number, lines[0])
	metrics := fmt.Sprintf("entropy %.3f,  %.0f cells", t.Entropy, t.Occupied)
	if !math.IsNaN(t.Steady) {
		metrics += fmt.Sprintf(",  %.1f%% steady,  %.1f%% flicker", 100*t.Steady, 100*t.Flicker)
	}
	return append(lines, fmt.Sprintf("%s,  %.0f ms", metrics, 1e3*t.Time.Seconds()))
}

// WritePNG draws the sheet, with the chosen trial marked.
func (s *Sheet) WritePNG(w io.Writer, title string, chosen Trial) error {
	face, err := report.Typeface(fontSize)
	if err != nil {
		return err
	}
	defer face.Close()

	heading := []string{title, fmt.Sprintf("Each square is %.1f m wide, with x to the right and y up. "+
		"Each image spans %.0f dB below its own peak. In the maps black is occupied, white free and grey unknown.", 2*s.reach, -s.levelScales())}
	top, columns := 2*gap+len(heading)*lineHeight, s.columns()
	step := image.Pt(tileWidth+gap, side+len(s.caption(0))*lineHeight+gap+4)
	page := image.NewRGBA(image.Rect(0, 0, gap+max(columns, 2)*step.X, top+(len(s.tiles)+columns-1)/columns*step.Y))
	paint := func(area image.Rectangle, src image.Image) { draw.Draw(page, area, src, image.Point{}, draw.Src) }
	write := func(at image.Point, width int, lines []string) {
		clip := page.SubImage(image.Rect(at.X, at.Y, at.X+width, page.Rect.Max.Y)).(*image.RGBA)
		for i, line := range lines {
			pen := font.Drawer{Dst: clip, Src: image.Black, Face: face, Dot: fixed.P(at.X, at.Y+(i+1)*lineHeight-4)}
			pen.DrawString(line)
		}
	}
	paint(page.Rect, image.White)
	write(image.Pt(gap, gap), page.Rect.Dx(), heading)
	for i, t := range s.tiles {
		at := image.Pt(gap+i%columns*step.X, top+i/columns*step.Y)
		if i+1 == chosen.Number {
			paint(image.Rectangle{at, at.Add(step).Sub(image.Pt(gap, gap))}.Inset(-gap/3), image.NewUniform(chosenGreen))
		}
		paint(t.picture.Rect.Add(at), t.picture.Paletted)
		paint(t.cells.Rect.Add(at.Add(image.Pt(tileWidth-side, 0))), t.cells)
		write(at.Add(image.Pt(0, side+4)), tileWidth, s.caption(i))
	}
	return png.Encode(w, page)
}
