package egomotion_test

import (
	"fmt"
	"log"
	"time"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sim/scene"
)

func Example() {
	rig := sensor.Paper()
	world, err := scene.Load("reflectors")
	if err != nil {
		log.Fatal(err)
	}
	world.Rover.Drive = []scene.Leg{{Speed: 0.3}}
	world.Rover.Odometry.SpeedError = 0.05
	radar, err := scene.NewRenderer(world, rig, 1)
	if err != nil {
		log.Fatal(err)
	}
	var odometry egomotion.Odometry
	for t := time.Duration(0); t < time.Second; t += 20 * time.Millisecond {
		odometry.Add(pose.Stamped{Time: int64(t), Pose: radar.Odometry(t)})
	}
	rot, opts := radar.Rotation(scene.Spin{}, 0), egomotion.DefaultOptions()
	fmt.Println(odometry.Decide(rot, opts).State)

	grid, err := imaging.GridFor(rig, 4.5)
	if err != nil {
		log.Fatal(err)
	}
	imager, err := egomotion.NewImager(rig, grid, imaging.Hann, 1)
	if err != nil {
		log.Fatal(err)
	}
	e, err := imager.Image(new(polar.Image), rot, &odometry, opts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the wheels say %.3f m/s, and the focus %.2f\n", e.OdometrySpeed, e.Speed)
	// Output:
	// moving
	// the wheels say 0.315 m/s, and the focus 0.30
}
