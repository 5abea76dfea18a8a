//go:build ros

package main

import (
	"path"
	"slices"

	"rosar/internal/ros/msg"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/pose"
)

const (
	// maxMoving bounds the memory for others' moving frames.
	maxMoving = 1000
	// ownLinks is how many of the node's own transforms may be on their way back to it.
	ownLinks = 64
)

// moving is what the node knows of /tf. Nothing is forgotten: an odometry that falls silent may come back.
type moving struct {
	frame   string            // of the radar's odometry
	policy  string            // odom.transform
	wheels  bool              // odometry has arrived
	parents map[string]string // by child, in others' transforms
	sent    [ownLinks]msg.TransformStamped
	next    int
}

// hear notes a transform, and reports whether it gives a frame a new parent.
func (m *moving) hear(link msg.TransformStamped) bool {
	parent, child := mount.Canonical(link.Header.FrameID), mount.Canonical(link.ChildFrameID)
	// Of two rigs on one rover, the first in the alphabet keeps it.
	yields := path.Base(parent) == path.Base(m.frame) && parent > m.frame
	if m.parents[child] == parent || yields || len(m.parents) == maxMoving || slices.Contains(m.sent[:], link) {
		return false
	}
	m.parents[child] = parent
	return true
}

// link returns the transform that joins the radar's odometry to the rover, if one is wanted and contradicts no other.
func (m *moving) link(static *mount.Tree, rover string, at pose.Stamped) (link msg.TransformStamped, ok bool) {
	root, inRoot := static.Root(rover)
	another := m.wheels || m.parents[root] != ""
	switch {
	case m.policy == pipeline.TransformNever || m.parents[root] == m.frame || m.parents[m.frame] == rover:
		return link, false
	case !another:
		link = msg.NewTransform(at.Time, m.frame, root, mount.Level(at.Pose).Compose(inRoot.Inverse()))
	case m.policy == pipeline.TransformAlways && m.parents[m.frame] == "":
		// A frame has one parent, but any number of children.
		link = msg.NewTransform(at.Time, rover, m.frame, mount.Level(at.Inverse()))
	default:
		return link, false
	}
	m.sent[m.next] = link
	m.next = (m.next + 1) % ownLinks
	return link, true
}

func (t *transforms) onMoving(m *msg.TFMessage) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, link := range m.Transforms {
		if t.moving.hear(link) {
			t.update()
		}
	}
}

// broadcast publishes the rover's pose on /tf.
func (t *transforms) broadcast(f *pipeline.Frame) {
	t.mu.Lock()
	defer t.mu.Unlock()
	link, ok := t.moving.link(&t.frames.Tree, f.Mount.Rover, pose.Stamped{Time: f.Rotation.End(), Pose: f.Odometry.Pose})
	if ok {
		t.dynamic.send(msg.TFMessage{Transforms: append(t.dynamic.message.Transforms[:0], link)})
	}
}
