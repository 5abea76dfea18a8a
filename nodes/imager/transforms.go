//go:build ros

package main

import (
	"errors"
	"sync"
	"time"

	"rosar/internal/ros/msg"
	"rosar/internal/ros/node"
	"rosar/internal/ros/rcl"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/pipeline"
)

const (
	// discoveryTime is how long others get to place the rig before the node does.
	discoveryTime = 2 * time.Second
	// tfDepth holds one message from each of many publishers, as tf2's own listener does.
	tfDepth = 100
)

// transforms learns the mount from /tf_static. It publishes the mount and the rover's pose, each only while nobody else does.
// It is safe for concurrent use.
type transforms struct {
	node    *node.Node
	options mount.Options
	axis    string // the frame of the outputs
	publish bool
	static  *rcl.Publisher[*msg.TFMessage]

	mu      sync.Mutex
	dynamic publisher[msg.TFMessage, *msg.TFMessage]
	moving  moving
	height  float64
	frames  mount.Frames // without the node's own transforms
	chirps  string       // their frame
	mount   mount.Mount
	settled bool                          // others have had their chance
	latched msg.TransformStamped          // without its stamp; zero for none
	sent    map[msg.TransformStamped]bool // to know them when they come back
	warned  bool                          // that parameters and transforms differ
}

func newTransforms(n *node.Node, options mount.Options, own pipeline.NodeSettings) (*transforms, error) {
	t := &transforms{
		node: n, options: options, axis: n.Frame(own.BaseFrame), publish: own.PublishMount, height: own.MountZ,
		sent:   map[msg.TransformStamped]bool{},
		moving: moving{frame: n.Frame(own.OdomFrame), policy: own.OdomTransform, parents: map[string]string{}},
	}
	t.update()
	var err error
	t.static, err = rcl.NewPublisher[*msg.TFMessage](n.Node, "/tf_static", rcl.Latched)
	if !n.SimTime() { // a bag may begin at any time
		time.AfterFunc(discoveryTime, t.settle)
	}
	return t, errors.Join(err,
		t.dynamic.open(n, "/tf", rcl.QoS{}),
		rcl.Subscribe(n.Node, "/tf_static", rcl.QoS{Depth: tfDepth, Latched: true}, t.onStatic),
		rcl.Subscribe(n.Node, "/tf", rcl.QoS{Depth: tfDepth, BestEffort: true}, t.onMoving),
	)
}

func (t *transforms) onStatic(m *msg.TFMessage) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, link := range m.Transforms {
		if t.sent[link] {
			continue
		}
		if err := link.AddTo(&t.frames.Tree); err != nil {
			t.node.Warnf("%v", err)
		}
	}
	t.update()
}

// current returns the mount of the chirps' frame.
func (t *transforms) current(chirps string) mount.Mount {
	t.mu.Lock()
	defer t.mu.Unlock()
	if chirps != t.chirps {
		t.chirps = chirps
		t.update()
	}
	return t.mount
}

// setWheels names the frame that odometry follows.
func (t *transforms) setWheels(frame string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.moving.wheels = true
	if frame != t.frames.Wheels {
		t.frames.Wheels = frame
		t.update()
	}
}

func (t *transforms) setHeight(z float64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.height = z
	t.update()
}

// settle ends the wait for others to place the rig.
func (t *transforms) settle() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.settled {
		t.settled = true
		t.update()
	}
}

func (t *transforms) update() {
	t.frames.Axis = t.axis
	if t.frames.HasParent(t.chirps) {
		t.frames.Axis = t.chirps
	}
	t.mount = mount.Resolve(&t.frames, t.options)
	told := mount.Resolve(&t.frames, mount.Options{RoverFrame: t.options.RoverFrame})
	if told.Warning == "" && !told.Near(t.mount) && !t.warned {
		t.warned = true
		t.node.Warnf("the mount.* parameters differ from /tf_static: imaging uses them, but other nodes place the outputs by the transform")
	}
	if t.settled && t.publish {
		t.latch(t.missingLink())
	}
}

// missingLink returns the transform that would put the outputs on the rover, or zero if it would conflict with others'.
func (t *transforms) missingLink() msg.TransformStamped {
	_, onRover := t.frames.Lookup(t.options.RoverFrame, t.axis)
	_, onWheels := t.frames.Lookup(t.frames.Wheels, t.axis)
	if onRover || onWheels || t.frames.HasParent(t.axis) || t.moving.parents[t.axis] != "" {
		return msg.TransformStamped{}
	}
	place := mount.Level(t.mount.OnRover)
	place.Translation.Z = t.height
	return msg.NewTransform(0, t.options.RoverFrame, t.axis, place)
}

// latch makes link what late subscribers get from this node. Zero withdraws the one before.
func (t *transforms) latch(link msg.TransformStamped) {
	if link == t.latched {
		return
	}
	t.latched = link
	var m msg.TFMessage
	if link != (msg.TransformStamped{}) {
		link.Header.Stamp = t.node.Now()
		t.sent[link] = true
		m.Transforms = append(m.Transforms, link)
	}
	t.static.Publish(&m)
}
