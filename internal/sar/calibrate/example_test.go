package calibrate_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"rosar/internal/sar/calibrate"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
)

func ExampleRadius() {
	rig := sensor.Paper() // its arm is 0.145 m
	turn := imagingtest.Rotation(rig, imagingtest.Angles(800, 0, 2*math.Pi, 0),
		[]imagingtest.Point{{Range: 2, Azimuth: 1, Amplitude: 100}}, 20)

	rig.Radius = 0.155 // by tape measure
	src := stream.Replay(stream.Traits{Raw: true}, stream.Event{Setup: &sensor.Setup{Rig: rig}}, stream.Event{Block: &turn.Block})
	arm, err := calibrate.Radius(context.Background(), src)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f m, decided: %v\n", arm.After, arm.Decided)
	// Output: 0.1450 m, decided: true
}
