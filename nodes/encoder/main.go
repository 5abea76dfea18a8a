//go:build ros

// Command encoder is the ROS 2 node that publishes the plate's angle.
package main

import (
	"rosar/internal/node"
	"rosar/internal/node/encoder"
)

func main() {
	node.UseOneProcessor()
	node.Main("encoder", "Reads the plate's encoder and publishes its angle.", encoder.New())
}
