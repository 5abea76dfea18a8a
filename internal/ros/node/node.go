//go:build ros

package node

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"rosar/internal/diag"
	"rosar/internal/param"
	"rosar/internal/ros/msg"
	"rosar/internal/ros/rcl"
)

// Node is a running node as its [Program] sees it. Pass the embedded node to
// [rcl.NewPublisher], [rcl.Subscribe] and [rcl.ServeTrigger].
type Node struct {
	*rcl.Node
	Params *param.Set

	framePrefix    string
	stopWithParent bool
	useSimTime     bool // the parameter; simulated is its copy for other goroutines
	simulated      atomic.Bool
	simTime        atomic.Int64

	diagnostics *rcl.Publisher[*msg.DiagnosticArray]

	mu        sync.Mutex
	reporters []func() []diag.Status
	static    *rcl.Publisher[*msg.TFMessage]
	mounts    []msg.TransformStamped
}

func (n *Node) declare(p Program) {
	_, n.stopWithParent = p.(Attended)
	n.Params.Bool(&n.stopWithParent, "stop_with_parent", "Stop when the process that started this node ends, as when ros2 launch is killed.")
	n.Params.Bool(&n.useSimTime, "use_sim_time", "Take the time from /clock.", param.Live())
	n.Params.String(&n.framePrefix, "frame_prefix",
		"Goes before the names of the rig's own frames, such as front/ to tell two rigs apart. The rover's frames keep theirs.")
}

// Frame returns the name of one of the rig's own frames as it is published.
func (n *Node) Frame(name string) string { return n.framePrefix + name }

// SimTime reports whether use_sim_time is set.
func (n *Node) SimTime() bool { return n.simulated.Load() }

// Now returns ROS time in nanoseconds: the wall clock or, with use_sim_time,
// the last /clock, which is 0 before the first.
func (n *Node) Now() int64 {
	if n.SimTime() {
		return n.simTime.Load()
	}
	return time.Now().UnixNano()
}

// followClock subscribes to /clock once use_sim_time is first set.
func (n *Node) followClock() error {
	subscribed := false
	follow := func() error {
		if n.useSimTime && !subscribed {
			tick := func(m *msg.Clock) { n.simTime.Store(m.Clock) }
			if err := rcl.Subscribe(n.Node, "/clock", rcl.QoS{Depth: 1, BestEffort: true}, tick); err != nil {
				return err
			}
			subscribed = true
		}
		n.simulated.Store(n.useSimTime)
		return nil
	}
	n.Params.OnChange(follow)
	return follow()
}

// PublishStatic latches a transform on /tf_static, beside the node's others or
// in place of one with the same child frame.
func (n *Node) PublishStatic(t msg.TransformStamped) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.static == nil {
		var err error
		n.static, err = rcl.NewPublisher[*msg.TFMessage](n.Node, "/tf_static", rcl.Latched)
		if err != nil {
			return err
		}
	}
	t.Header.Stamp = n.Now()
	n.mounts = append(slices.DeleteFunc(n.mounts, func(old msg.TransformStamped) bool { return old.ChildFrameID == t.ChildFrameID }), t)
	n.static.Publish(&msg.TFMessage{Transforms: n.mounts})
	return nil
}
