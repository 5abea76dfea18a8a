//go:build ros

package main

import "rosar/internal/param"

// Frames are the names of the frames that the node refers to.
type Frames struct{ Base, Plate, Antenna string }

// DefaultFrames returns the names that the other nodes expect.
func DefaultFrames() Frames { return Frames{"radar_base", "radar_plate", "radar_antenna"} }

// Declare declares the names as parameters.
func (f *Frames) Declare(set *param.Set) {
	set.String(&f.Base, "base_frame", "The frame on the axis that does not spin. Chirps' angles refer to it.")
	set.String(&f.Plate, "plate_frame", "The frame that turns with the plate.")
	set.String(&f.Antenna, "antenna_frame", "The frame at the end of the arm, with x pointing outward.")
}
