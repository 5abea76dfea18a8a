package egomotion_test

import (
	"fmt"
	"log"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/egomotion"
	"rosar/internal/sim/scene"
)

func Example() {
	config, err := cfg.Shipped("dca1000-4rx")
	if err != nil {
		log.Fatal(err)
	}
	setup, err := config.StreamSetup(cfg.DefaultRadius)
	if err != nil {
		log.Fatal(err)
	}
	room := scene.RandomRoom(1)
	room.Rover = room.Rover.Arriving(0.6)
	radar, err := scene.NewRenderer(room, setup.Rig, 1)
	if err != nil {
		log.Fatal(err)
	}
	var noWheels egomotion.Odometry
	tracker := egomotion.NewTracker(setup.Rig)
	for turn := range 2 {
		m := tracker.Follow(radar.Rotation(scene.Spin{Timing: setup.Timing}, turn), &noWheels, egomotion.DefaultOptions())
		fmt.Printf("%v at %.2f m/s and %.1f rad/s\n", m.State, m.Speed, m.TurnRate)
	}
	// Output:
	// moving at 0.60 m/s and 0.3 rad/s
	// moving at 0.60 m/s and 0.3 rad/s
}
