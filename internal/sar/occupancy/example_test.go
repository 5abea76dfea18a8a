package occupancy_test

import (
	"fmt"
	"log"
	"math"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

func ExampleMapper_Process() {
	rig, made := sensor.Paper(), imaging.Options{Method: imaging.FFTBPA, MaxRange: 3}
	imager, err := imaging.New(rig, made)
	if err != nil {
		log.Fatal(err)
	}
	mapper, err := occupancy.New(rig, imager.Grid(), made, occupancy.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	rot := imagingtest.Rotation(rig, imagingtest.Angles(800, 0, 2*math.Pi, 0), []imagingtest.Point{{Range: 2, Amplitude: 500}}, 20)
	var img polar.Image
	if err := imager.Image(&img, rot); err != nil {
		log.Fatal(err)
	}
	imager.Close()

	r := mapper.Process(&img, occupancy.Conditions{Rotation: rot})
	fmt.Println(r.Map.At(1, 0), r.Map.At(2, 0), r.Map.At(2.5, 0))
	fmt.Printf("%.2f m ahead, %v behind\n", r.Scan.Ranges[0], r.Scan.Ranges[360])
	// Output:
	// 0 100 -1
	// 2.00 m ahead, +Inf behind
}
