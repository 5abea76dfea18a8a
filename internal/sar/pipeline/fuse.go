package pipeline

import (
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/movers"
)

// fuse finds a frame's pose, and adds it to the map of the whole drive.
func (p *Pipeline) fuse(f *Frame, found *movers.Result) {
	in := mapping.Input{
		Stamp: f.Rotation.End(), Motion: f.Drive, Result: f.Result, Movers: found, Mount: p.mount,
		Arm: f.Setup.Rig.Radius, RangeExponent: p.settings.Occupancy.RangeExponent, WheelTolerance: p.settings.Motion.Tolerance,
	}
	if f.Drive.Since > p.lastEnd {
		in.Wheels, in.HasWheels = p.odometry.Between(p.lastEnd, f.Drive.Since, p.motion())
	}
	odometry, warning := p.fused.Add(in)
	f.Odometry, f.Fused = odometry, p.fused
	f.warn(warning)
	if odometry.Blank {
		known := f.conditions(found)
		known.Distrust = "it contradicts the fused map"
		f.Result = p.plan.mapper.Process(f.Image, known)
	}
}
