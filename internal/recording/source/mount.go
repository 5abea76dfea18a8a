package source

import (
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"rosar/internal/recording/bag"
	"rosar/internal/ros/msg"
	"rosar/internal/sar/mount"
)

// latchTime is how long after its first chirps a bag is searched for static transforms. A recorder gets them as soon as it has
// found their publishers.
const latchTime = int64(5 * time.Second)

func isStatic(t bag.Topic) bool {
	return strings.HasSuffix(t.Name, "tf_static") && carries(t, (*msg.TFMessage)(nil))
}

// findFrames reads what the bag says of the mount.
func (r *recorded) findFrames() error {
	var wheels msg.Odometry
	var chirps msg.ChirpFrame
	if _, err := r.first(r.topics.odometry, &wheels); err != nil {
		return err
	}
	start, err := r.first(r.topics.chirps, &chirps)
	if err != nil {
		return err
	}
	r.frames = mount.Frames{Axis: chirps.Header.FrameID, Wheels: wheels.ChildFrameID}
	return r.readStatic(start + latchTime)
}

// first decodes the first sound message of a topic, if it has one, and returns when that was recorded.
func (r *recorded) first(topic string, into msg.Message) (int64, error) {
	if topic == "" {
		return 0, nil
	}
	cursor := r.bag.Messages(func(t bag.Topic) bool { return t.Name == topic })
	defer cursor.Close()
	for {
		m, err := cursor.Next()
		switch {
		case errors.Is(err, io.EOF):
			return 0, nil
		case err != nil || msg.Decode(into, m.Data) == nil:
			return m.Time, err
		}
	}
}

// readStatic reads the static transforms up to a time, and beyond it for as long as odometry lacks a mount: a robot
// description may start late.
func (r *recorded) readStatic(deadline int64) error {
	topics, err := r.bag.Topics()
	if err != nil || !slices.ContainsFunc(topics, isStatic) {
		return err
	}
	cursor := r.bag.Messages(func(t bag.Topic) bool { return isStatic(t) || t.Name == r.topics.chirps })
	defer cursor.Close()
	var placed *mount.Mount
	for {
		m, err := cursor.Next()
		switch {
		case errors.Is(err, io.EOF) || m.Time > deadline && (placed != nil || r.topics.odometry == ""):
			return nil
		case err != nil:
			return err
		case m.Topic.Name == r.topics.chirps:
			continue
		}
		r.addStatic(m)
		found := mount.Resolve(&r.frames, mount.DefaultOptions())
		if placed != nil && !found.Near(*placed) {
			r.opts.warnf("%s: %s gives the rig two different mounts, and the later is used; mount.x, mount.y and mount.yaw override it",
				r.path, m.Topic.Name)
		}
		if found.Warning == "" {
			placed = &found
		}
	}
}

func (r *recorded) addStatic(m bag.Message) {
	var static msg.TFMessage
	if err := msg.Decode(&static, m.Data); err != nil {
		r.opts.warnf("%s: a message on %s is left out: %v", r.path, m.Topic.Name, err)
		return
	}
	for _, t := range static.Transforms {
		if err := t.AddTo(&r.frames.Tree); err != nil {
			r.opts.warnf("%s: %v", r.path, err)
		}
	}
}
