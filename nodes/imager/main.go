//go:build ros

// Command imager is the ROS 2 node that turns chirps into a 360° occupancy
// image every rotation.
package main

import (
	"rosar/internal/node"
	"rosar/internal/node/imager"
)

func main() {
	node.Main("imager", "Turns a rotating radar's chirps into a map, a picture, a scan and points, every rotation.", imager.New())
}
