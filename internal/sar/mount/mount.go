package mount

import (
	"cmp"
	"fmt"
	"math"
	"path"

	"gonum.org/v1/gonum/spatial/r3"

	"rosar/internal/sar/pose"
)

const (
	// DefaultAxis is the frame of chirps that name none.
	DefaultAxis = "radar_base"
	// maxReach is the farthest that an axis may be from the rover's origin, in metres.
	maxReach = 10
	// maxTilt is the lean at which a post at the antenna's height begins to blur: with the shipped arm, its phase is then
	// off by an eighth of a cycle at 60° from the beam's centre.
	maxTilt = 5 * math.Pi / 180
)

// Frames is what a recording or the running system says of its frames.
type Frames struct {
	Tree
	Axis   string // the frame that the chirps' angles refer to
	Wheels string // the child frame of odometry; "" if it names none, or there is none
}

// Mount is the axis's place on the rover, seen from above. Its yaw is the direction of the arm at angle 0.
type Mount struct {
	Rover    string    // the rover's frame: rover_frame, unless transforms join the axis only to another
	OnRover  pose.Pose // in that frame
	OnWheels pose.Pose // in the frame that odometry follows, levelled
	// UpsideDown says that the axis's z points down. Angles, images and all else in its frame then run clockwise, seen from above.
	UpsideDown bool
	// Warning says why the mount may be wrong. It matters only while the rover drives.
	Warning string
}

// Mirror converts a pose between the plane seen from above and the plane seen along the axis's z, either way. Once odometry and
// the mount have both passed through it, a rig that hangs upside down is imaged like any other.
func (m Mount) Mirror(p pose.Pose) pose.Pose {
	if m.UpsideDown {
		return pose.Pose{X: p.X, Y: -p.Y, Yaw: -p.Yaw}
	}
	return p
}

// Near reports whether two mounts agree to a millimetre and a milliradian, as when one was typed with fewer digits.
func (m Mount) Near(other Mount) bool {
	const tolerance = 1e-3
	off := m.OnRover.Inverse().Compose(other.OnRover)
	return m.UpsideDown == other.UpsideDown && max(math.Hypot(off.X, off.Y), math.Abs(math.Remainder(off.Yaw, 2*math.Pi))) < tolerance
}

// Resolve finds the mount. frames may be nil.
func Resolve(frames *Frames, opts Options) Mount {
	frames = cmp.Or(frames, &Frames{})
	axis := cmp.Or(Canonical(frames.Axis), DefaultAxis)
	rover, place, warning := frames.locate(axis, opts.RoverFrame)
	found, upsideDown, tilt := flatten(place)
	m := Mount{Rover: Canonical(rover), OnRover: opts.override(found), UpsideDown: upsideDown}

	// The user's word needs no warning. Where there is nothing to override, the values left out are meant to be 0.
	stated := opts.X != nil && opts.Y != nil && opts.Yaw != nil
	if stated || place == identity && (opts.X != nil || opts.Y != nil || opts.Yaw != nil) {
		warning = ""
	}
	if tilt > maxTilt {
		warning = fmt.Sprintf("%s leans %.0f° in %s, but is imaged as if level; level the rig, or correct its transform",
			axis, tilt*180/math.Pi, rover)
	}
	wheels, wheelsWarning := frames.wheelsIn(rover)
	m.OnWheels = wheels.Inverse().Compose(m.OnRover)
	if stated {
		wheelsWarning = ""
	}
	m.Warning = cmp.Or(warning, wheelsWarning)
	return m
}

// locate returns the frame that stands for the rover, the axis's place in it, and any warning about that.
func (f *Frames) locate(axis, rover string) (string, Transform, string) {
	const remedy = "publish or record it on /tf_static, or set mount.x, mount.y and mount.yaw"
	root, _ := f.Root(axis)
	for _, frame := range []string{rover, f.Wheels, root} {
		place, joined := f.Lookup(frame, axis)
		switch reach := math.Hypot(place.Translation.X, place.Translation.Y); {
		case !joined || frame == axis && !f.names(axis, rover):
			continue
		case reach > maxReach:
			return rover, identity, fmt.Sprintf("the mount is not known: %s is %.4g m from %s, too far for a rover; give its transform in metres",
				axis, reach, frame)
		case f.names(frame, rover):
			return frame, place, ""
		}
		return frame, place, fmt.Sprintf("static transforms join %s to %s but not to %s, so the two are taken to coincide; "+
			"set rover_frame, or publish the missing transform on /tf_static", axis, frame, rover)
	}
	return rover, identity, fmt.Sprintf("the mount is not known, so %s is taken to be at the rover's origin, facing ahead; %s", axis, remedy)
}

// names reports whether the user or odometry calls a frame the rover's.
func (f *Frames) names(frame, rover string) bool {
	return Canonical(frame) == Canonical(rover) || Canonical(frame) == Canonical(f.Wheels)
}

// wheelsIn returns the pose of odometry's frame in the rover's, and any warning about it. Its yaw is the heading of its x axis,
// as is the yaw that is read from odometry.
func (f *Frames) wheelsIn(rover string) (pose.Pose, string) {
	place, joined := f.Lookup(rover, f.Wheels)
	switch name := path.Base(f.Wheels); {
	case joined:
		ahead := place.rotate(r3.Vec{X: 1})
		return pose.Pose{X: place.Translation.X, Y: place.Translation.Y, Yaw: math.Atan2(ahead.Y, ahead.X)}, ""
	case f.Wheels == "" || name == "base_link" || name == "base_footprint": // one above the other, by REP 120
		return pose.Pose{}, ""
	}
	return pose.Pose{}, fmt.Sprintf("the mount may be wrong: odometry follows %s, which no static transform joins to %s; "+
		"publish one on /tf_static, or set rover_frame", f.Wheels, rover)
}

// flatten returns the level pose nearest to a place, which way up that is, and the angle between the two.
func flatten(place Transform) (p pose.Pose, upsideDown bool, tilt float64) {
	x, y, z := place.rotate(r3.Vec{X: 1}), place.rotate(r3.Vec{Y: 1}), place.rotate(r3.Vec{Z: 1})
	upsideDown = z.Z < 0
	if upsideDown {
		y = r3.Scale(-1, y)
	}
	p = pose.Pose{X: place.Translation.X, Y: place.Translation.Y, Yaw: math.Atan2(x.Y-y.X, x.X+y.Y)}
	return p, upsideDown, math.Acos(min(math.Abs(z.Z), 1))
}
