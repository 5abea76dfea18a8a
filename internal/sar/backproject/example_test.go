package backproject_test

import (
	"fmt"
	"math"

	"rosar/internal/sar/backproject"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
)

func Example() {
	rig := sensor.Paper()
	rot := imagingtest.Rotation(rig, imagingtest.Angles(800, 0, 2*math.Pi, 0), []imagingtest.Point{{Range: 2, Azimuth: 3, Amplitude: 1000}}, 0)
	var arms []pose.Pose
	for _, c := range rot.Chirps {
		arms = append(arms, pose.Pose{X: 0.5, Yaw: c.Angle}) // the axis stood half a metre from the image's origin
	}
	grid, err := imaging.GridFor(rig, 3)
	if err != nil {
		panic(err)
	}
	imager, err := backproject.NewImager(rig, grid, backproject.Options{Window: imaging.Hann})
	if err != nil {
		panic(err)
	}
	defer imager.Close()

	var image polar.Image
	sight := imager.Image(&image, &rot.Block, arms)
	peak := polar.Peaks(&image, 1, 0)[0]
	fmt.Printf("%.1f m away, seen %.1f s ago\n", peak.Range, sight.At(peak.Row, peak.Col).Age)
	// Output: 1.5 m away, seen 0.5 s ago
}
