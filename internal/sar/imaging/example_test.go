package imaging_test

import (
	"fmt"
	"log"
	"math"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

func Example() {
	rig := sensor.Paper()
	angles := imagingtest.Angles(sensor.PaperChirps, 0, 2*math.Pi, 0.02)
	rot := imagingtest.Rotation(rig, angles, []imagingtest.Point{{Range: 2, Azimuth: math.Pi / 6, Amplitude: 1000}}, 5)

	imager, err := imaging.New(rig, imaging.Options{Method: imaging.FFTBPA, Window: imaging.Hann, MaxRange: 3})
	if err != nil {
		log.Fatal(err)
	}
	defer imager.Close()
	img := polar.New(imager.Grid())
	if err := imager.Image(img, rot); err != nil {
		log.Print(err)
		return
	}
	peak := polar.Peaks(img, 1, 0)[0]
	fmt.Printf("%.2f m, %.1f°\n", peak.Range, peak.Azimuth*180/math.Pi)
	// Output: 2.00 m, 30.0°
}
