package score

import (
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/polar"
	"rosar/internal/sim/scene"
	"rosar/internal/tool/report"
)

const (
	pictureReach = 5.0 // metres from the axis to each edge
	pictureSide  = 750 // pixels
	pixelsPerM   = pictureSide / (2 * pictureReach)
)

var (
	kindColours = map[scene.Kind]color.RGBA{
		scene.KindWall: {230, 40, 40, 255}, scene.KindFurniture: {230, 40, 40, 255}, scene.KindGlass: {0, 190, 220, 255},
		scene.KindLow: {0, 170, 0, 255}, scene.KindOverhead: {60, 90, 255, 255},
	}
	personColour = color.RGBA{220, 0, 220, 255}
	wrongColour  = color.RGBA{255, 150, 0, 255}
	cellColours  = map[int8]color.RGBA{occupancy.Free: {255, 255, 255, 255}, occupancy.Occupied: {0, 0, 0, 255}}
)

// clipped returns an image without what is over 50 dB above its median, so that a flash does not leave the room dark.
func clipped(img *polar.Image) *polar.Image {
	const stride, span = 37, 1e5
	power := make([]float32, len(img.Pixels))
	polar.Power(power, img.Pixels)
	var sample []float32
	for i := 0; i < len(power); i += stride {
		sample = append(sample, power[i])
	}
	slices.Sort(sample)
	out, most := polar.New(img.Grid), span*sample[len(sample)/2]
	for i, p := range power {
		out.Pixels[i] = complex(float32(math.Sqrt(float64(min(p, most)))), 0)
	}
	return out
}

// WritePicture draws a frame's image beside its map, with x to the right and y up.
// The truth is dotted over both: obstacles red, glass cyan, low things green, things
// overhead blue and people magenta. Occupied cells that are near no obstacle are orange.
func WritePicture(path string, f *pipeline.Frame, truth Truth) error {
	out := image.NewRGBA(image.Rect(0, 0, 2*pictureSide, pictureSide))
	stamp, s := f.Rotation.End(), truth.Scene
	axis, survey := truth.Axis(stamp), s.Survey()
	raster := report.NewRaster(clipped(f.Image), int(2*f.Image.Range(f.Image.Rows)*pixelsPerM))
	scale := float64(raster.Rect.Dx()) / (2 * raster.Reach)
	for i := range pictureSide * pictureSide {
		col, row := i%pictureSide, i/pictureSide
		x, y := (float64(col)+0.5)/pixelsPerM-pictureReach, pictureReach-(float64(row)+0.5)/pixelsPerM
		out.Set(col, row, raster.At(int((raster.Reach+x)*scale), int((raster.Reach-y)*scale)))
		cell := f.Map.At(x, y)
		colour, known := cellColours[cell]
		if !known {
			colour = color.RGBA{160, 160, 160, 255}
		}
		if cell == occupancy.Occupied {
			x, y = f.Map.Centre(f.Map.Index(x, y))
			if survey.Clearance(inWorld(axis, x, y)) > Tolerance {
				colour = wrongColour
			}
		}
		out.SetRGBA(pictureSide+col, row, colour)
	}

	toMap := axis.Inverse()
	dot := func(x, y float64, colour color.RGBA) {
		x, y = toMap.Apply(x, y)
		if max(math.Abs(x), math.Abs(y)) < pictureReach {
			col, row := int((pictureReach+x)*pixelsPerM), int((pictureReach-y)*pixelsPerM)
			out.SetRGBA(col, row, colour)
			out.SetRGBA(pictureSide+col, row, colour)
		}
	}
	const dotSpacing = 2 / pixelsPerM
	ring := func(at scene.Point, radius float64, colour color.RGBA) {
		for angle := 0.0; angle < 2*math.Pi; angle += dotSpacing / radius {
			dot(at.X+radius*math.Cos(angle), at.Y+radius*math.Sin(angle), colour)
		}
	}
	for _, w := range s.Walls {
		for i, to := range w.Points {
			from := w.Points[(i+len(w.Points)-1)%len(w.Points)]
			dots := math.Hypot(to.X-from.X, to.Y-from.Y) / dotSpacing
			for n := 0.0; n < dots && (i > 0 || w.Closed); n++ {
				dot(from.X+n/dots*(to.X-from.X), from.Y+n/dots*(to.Y-from.Y), kindColours[w.Kind(s.Height)])
			}
		}
	}
	for _, r := range s.Reflectors {
		ring(r.At, Tolerance, kindColours[scene.KindWall])
	}
	for _, p := range s.People {
		at, _ := p.State(truth.Time(stamp))
		ring(at, scene.BodyRadius, personColour)
	}
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	return atomicfile.Write(path, func(w io.Writer) error { return encoder.Encode(w, out) })
}
