package pipeline

import (
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/movers"
)

// fuse finds a frame's pose, and adds it to the map of the whole drive.
func (p *Pipeline) fuse(f *Frame, found *movers.Result) {
	odometry, warning := p.fused.Add(mapping.Input{
		Stamp: f.Rotation.End(), Motion: f.Drive, Result: f.Result, Movers: found, Mount: p.mount,
		RangeExponent: p.settings.Occupancy.RangeExponent,
	})
	f.Odometry, f.Fused = odometry, p.fused
	f.warn(warning)
}
