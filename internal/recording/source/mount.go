package source

import (
	"errors"
	"io"
	"math"
	"strings"
	"time"

	"rosar/internal/recording/bag"
	"rosar/internal/ros/msg"
	"rosar/internal/sar/pose"
)

// latchTime is how long after its first chirps a bag is searched for static
// transforms. A recorder gets them as soon as it has found their publishers.
const latchTime = int64(5 * time.Second)

// link is a static transform: a frame's pose in its parent.
type link struct {
	parent string
	pose.Pose
}

// findMount returns the pose of the chirps' frame in the frame that odometry
// follows, or zero if level static transforms do not join the two.
func (r *recorded) findMount() (pose.Pose, error) {
	cursor := r.bag.Messages(func(t bag.Topic) bool {
		return t.Name == r.topics.chirps || t.Name == r.topics.odometry ||
			strings.HasSuffix(t.Name, "tf_static") && carries(t, (*msg.TFMessage)(nil))
	})
	defer cursor.Close()
	var axis, rover string
	var static msg.TFMessage
	links := map[string]link{}
	for deadline := int64(math.MaxInt64); ; {
		m, err := cursor.Next()
		switch {
		case errors.Is(err, io.EOF) || m.Time > deadline:
			return chain(links, axis, rover), nil
		case err != nil:
			return pose.Pose{}, err
		case m.Topic.Name == r.topics.chirps:
			if axis == "" && msg.Decode(&r.frame, m.Data) == nil {
				axis, deadline = r.frame.Header.FrameID, min(deadline, m.Time+latchTime)
			}
		case m.Topic.Name == r.topics.odometry:
			if msg.Decode(&r.odom, m.Data) == nil {
				rover = r.odom.ChildFrameID
			}
		case msg.Decode(&static, m.Data) == nil:
			for _, t := range static.Transforms {
				const level = 0.01 // about 1° of tilt
				if math.Hypot(t.Rotation.X, t.Rotation.Y) < level && math.Hypot(t.Translation.X, t.Translation.Y) < 100 &&
					!math.IsNaN(t.Rotation.Yaw()) {
					links[t.ChildFrameID] = link{t.Header.FrameID, pose.Pose{X: t.Translation.X, Y: t.Translation.Y, Yaw: t.Rotation.Yaw()}}
				}
			}
		}
	}
}

// chain returns the pose of a frame in one of its ancestors, or zero.
func chain(links map[string]link, frame, ancestor string) pose.Pose {
	var p pose.Pose
	for range links { // the transforms may form a loop
		up, ok := links[frame]
		if !ok {
			break
		}
		frame, p = up.parent, up.Compose(p)
		if frame == ancestor {
			return p
		}
	}
	return pose.Pose{}
}
