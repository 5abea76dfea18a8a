package pipeline

import (
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/pose"
)

// SetMount replaces the mount that [New] resolved, for a node that learns of transforms as it runs.
func (p *Pipeline) SetMount(m mount.Mount) {
	if m.UpsideDown != p.mount.UpsideDown {
		p.odometry.Reset()
	}
	p.mount = m
}

// Odometry adds a pose of the rover.
func (p *Pipeline) Odometry(rover pose.Stamped) {
	rover.Pose = p.mount.Mirror(rover.Pose)
	p.odometry.Add(rover)
}

// motion returns the options for following the rover, whose path is kept as it is seen along the axis's z.
func (p *Pipeline) motion() egomotion.Options {
	opts := p.settings.Motion
	opts.Mount = p.mount.Mirror(p.mount.OnWheels)
	opts.Reach, opts.Untimed = p.settings.reach(), !p.traits.Timed
	return opts
}

// warnOfMount warns while the rover drives, most of all when a wrong mount has made the wheels useless. Without wheels the mount
// still places the rover's pose. A raw capture has no rover.
func (p *Pipeline) warnOfMount(f *Frame) {
	_, wheels := p.odometry.Newest()
	if f.Motion == egomotion.Moving && !p.traits.Raw || f.Motion == egomotion.Uncompensated && wheels {
		f.warn(p.mount.Warning)
	}
}
