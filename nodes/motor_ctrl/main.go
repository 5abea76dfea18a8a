//go:build ros

// Command motor_ctrl is the ROS 2 node that turns the plate.
package main

import (
	"rosar/internal/node"
	"rosar/internal/node/motor"
)

func main() {
	node.UseOneProcessor()
	node.Main("motor_ctrl", "Turns the plate on motor/start, and stops it on motor/stop, on a fault and on exit.", motor.New())
}
