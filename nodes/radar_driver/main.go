//go:build ros

// Command radar_driver is the ROS 2 node that runs the radar.
package main

import (
	"rosar/internal/node"
	"rosar/internal/node/radar"
)

func main() {
	node.UseOneProcessor()
	node.Main("radar_driver", "Runs an IWR6843ISK and publishes its chirps with their times and angles.", radar.New())
}
