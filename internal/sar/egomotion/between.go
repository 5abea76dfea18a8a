package egomotion

import "rosar/internal/sar/pose"

// Between returns the axis's pose at one time in the frame of its pose at an earlier one, by
// the wheels alone. It reports false unless odometry covers the time between them.
func (o *Odometry) Between(from, to int64, opts Options) (pose.Pose, bool) {
	t := trail(o.readings)
	if t.longestGap(from, to) > opts.MaxGap {
		return pose.Pose{}, false
	}
	var rover pose.Pose
	before := t.at(from)
	for _, r := range t[t.after(from):t.after(to)] {
		rover, before = advance(rover, r.plus(-1, before)), r.travel
	}
	rover = advance(rover, t.at(to).plus(-1, before))
	return opts.Mount.Inverse().Compose(rover).Compose(opts.Mount), true
}
