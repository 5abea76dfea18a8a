package paper

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot/palette/moreland"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/tool/chart"
)

// imageCase is one way to image the point target, with the paper's entropy and
// time. The paper's fft methods read the nearest bin.
type imageCase struct {
	method           imaging.Method
	nearestBin       bool
	entropy, seconds float64
}

// imageCases begins with the paper's six, in its order of entropy.
var imageCases = []imageCase{
	{imaging.BPA, false, 3.7489, 43.66},
	{imaging.FFTBPA, true, 3.9812, 29.43},
	{imaging.SAS, false, 4.4073, 18.03},
	{imaging.FFTSAS, true, 4.4703, 3.61},
	{imaging.RBPA, false, 5.7850, 18.03},
	{imaging.FFTRBPA, true, 5.8728, 5.86},
	{method: imaging.FFTBPA},
	{method: imaging.FFTSAS},
	{method: imaging.FFTRBPA},
}

func (c imageCase) String() string {
	if c.nearestBin {
		return string(c.method) + " --nearest-bin"
	}
	return string(c.method)
}

// The part of an image around the target that is drawn, and ranked a second time.
const (
	patchRange   = 0.3 // metres to either side
	patchBearing = 10  // degrees to either side
	patchFloorDB = -50
)

// images gives the paper's pictures of a point target and its table of entropy and time.
func (r *run) images(ctx context.Context) error {
	rig := sensor.Paper()
	set, _, err := weightfile.FindPaper(rig, 0)
	if err != nil {
		return err
	}
	target := imagingtest.Point{Range: targetRange, Azimuth: math.Pi / 2, Amplitude: 1e4}
	turn := imagingtest.Rotation(rig, imagingtest.Angles(sensor.PaperChirps, 0, 2*math.Pi, 0), []imagingtest.Point{target}, 0)

	r.table("A point at 2 m", "Method", "Entropy, paper", "Entropy", "Entropy near the target", "Half main lobe", "Sidelobes",
		"Time, paper", "Time")
	var panels []chart.Panel
	whole, near := map[imageCase]float64{}, map[imageCase]float64{}
	for _, c := range imageCases {
		options := imaging.Options{Method: c.method, NearestBin: c.nearestBin, Tapers: set, MaxRange: r.Reach, Threads: 1}
		img, took, err := timedImage(ctx, rig, options, turn)
		if err != nil {
			return err
		}
		peaks := polar.Peaks(img, 1, 0)
		if len(peaks) == 0 {
			return fmt.Errorf("%v does not show the target within %g m", c, r.Reach)
		}
		lobe, patch := polar.Measure(img, peaks[0], polar.DefaultGuard), cut(img, target)
		whole[c], near[c] = polar.Entropy(img), polar.Entropy(patch)
		entropy, seconds := "", ""
		if c.seconds > 0 {
			entropy, seconds = fmt.Sprintf("%.2f", c.entropy), fmt.Sprintf("%.2f s", c.seconds)
		}
		r.row("%v | %s | %.2f | %.2f | %.2f° | %.1f dB | %s | %.3g s", c, entropy, whole[c], near[c],
			lobe.HalfMainLobe*180/math.Pi, lobe.SidelobeDB, seconds, took.Seconds())
		panels = append(panels, patchPanel(c.String(), patch, peaks[0].Amplitude))
		r.advance(1)
	}

	r.table("The six methods by rising entropy, with --nearest-bin", "Image", "Order")
	r.row("The paper's | %s", order(func(c imageCase) float64 { return c.entropy }))
	r.row("Whole | %s", order(func(c imageCase) float64 { return whole[c] }))
	r.row("Near the target | %s", order(func(c imageCase) float64 { return near[c] }))

	// Each row of the figure is one aperture: direct, by the nearest bin, interpolated.
	return r.figure("point.png", 3, panels[0], panels[1], panels[6], panels[2], panels[3], panels[7], panels[4], panels[5], panels[8])
}

// timedImage returns an image and the time it took, once plans and memory are ready.
func timedImage(ctx context.Context, rig sensor.Rig, o imaging.Options, turn *sweep.Rotation) (*polar.Image, time.Duration, error) {
	imager, err := imaging.New(rig, o)
	if err != nil {
		return nil, 0, err
	}
	defer imager.Close()
	repeats := 1
	if o.Method.Fast() && !o.NearestBin {
		repeats = 5
	}
	img, best := new(polar.Image), time.Duration(math.MaxInt64)
	for range repeats {
		start := time.Now()
		if err := imager.ImageContext(ctx, img, turn); err != nil {
			return nil, 0, err
		}
		best = min(best, time.Since(start))
	}
	return img, best, nil
}

// order lists the paper's six methods by a rising measure.
func order(measure func(imageCase) float64) string {
	var names []string
	for _, c := range slices.SortedFunc(slices.Values(imageCases[:6]), func(a, b imageCase) int {
		return cmp.Compare(measure(a),
			measure(b))
	}) {
		names = append(names, string(c.method))
	}
	return strings.Join(names, ", ")
}

// cut copies the pixels around the target. Its columns no longer span a circle.
func cut(img *polar.Image, target imagingtest.Point) *polar.Image {
	row := func(rangeM float64) int { return int(math.Round((rangeM - img.RangeStart) / img.RangeStep)) }
	first, last := row(target.Range-patchRange), min(img.Rows-1, row(target.Range+patchRange))
	centre, half := int(math.Round(target.Azimuth/img.AzimuthStep())), img.Cols*patchBearing/360
	patch := polar.New(polar.Grid{RangeStart: img.Range(first), RangeStep: img.RangeStep, Rows: last - first + 1, Cols: 2*half + 1})
	for i := range patch.Rows {
		copy(patch.Row(i), img.Row(first + i)[centre-half:])
	}
	return patch
}

func patchPanel(title string, patch *polar.Image, peak float64) chart.Panel {
	const greys = 64
	scale := moreland.ExtendedBlackBody()
	scale.SetMax(1)
	picture := image.NewPaletted(image.Rect(0, 0, patch.Cols, patch.Rows), scale.Palette(greys).Colors())
	for row := range patch.Rows {
		for col, pixel := range patch.Row(row) {
			brightness := 1 - chart.DB(complex128(pixel)/complex(peak, 0))/patchFloorDB
			picture.SetColorIndex(col, patch.Rows-1-row, uint8((greys-1)*min(max(brightness, 0), 1)))
		}
	}
	return chart.Panel{
		Title:   fmt.Sprintf("%s, 0 to %d dB", title, patchFloorDB),
		X:       chart.Axis{Label: "bearing (°)", Min: 90 - patchBearing, Max: 90 + patchBearing},
		Y:       chart.Axis{Label: "range (m)", Min: patch.RangeStart - patch.RangeStep/2, Max: patch.Range(patch.Rows) - patch.RangeStep/2},
		Picture: picture,
	}
}
