//go:build ros

// Command probe is a node with one of everything, for the tests beside it to
// drive with rclpy.
package main

import (
	"context"
	"errors"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"rosar/internal/diag"
	"rosar/internal/param"
	"rosar/internal/ros/msg"
	"rosar/internal/ros/node"
	"rosar/internal/ros/rcl"
)

type probe struct {
	low, high float64
	count     int
	colour    string
	gains     []float64
	farewell  string
	period    time.Duration

	n      *node.Node
	stream *rcl.Publisher[*msg.ChirpFrame]
	sent   atomic.Uint64
}

func (p *probe) Declare(set *param.Set) {
	set.Float(&p.low, "band.low", "Lower edge, in metres.", param.Range(0, 10), param.Live())
	set.Float(&p.high, "band.high", "Upper edge, in metres.", param.Range(0, 10), param.Live())
	set.Int(&p.count, "count", "A number that is fixed at the start.", param.Range(1, 8))
	set.String(&p.colour, "look.paint.colour", "A choice.", param.OneOf("red", "green"), param.Live())
	set.Floats(&p.gains, "gains", "A list.", param.Live())
	set.String(&p.farewell, "farewell", "A file to create while shutting down.")
	set.Duration(&p.period, "period", "Seconds between messages on stream, or 0 for none.")
}

func (p *probe) Setup(n *node.Node) error {
	p.n = n
	n.Params.OnChange(func() error {
		if p.low > p.high {
			return errors.New("band.low must not exceed band.high")
		}
		return nil
	})
	n.Diagnose(func() []diag.Status {
		return []diag.Status{{Part: "stream", Level: diag.Warn, Message: "only a probe \xff", Hardware: "none",
			Values: []diag.Value{diag.Count("sent", p.sent.Load()), diag.Count("dropped", p.stream.Dropped())}}}
	})
	echo, err := rcl.NewPublisher[*msg.ChirpFrame](n.Node, "out", rcl.Latched)
	if err != nil {
		return err
	}
	if p.stream, err = rcl.NewPublisher[*msg.ChirpFrame](n.Node, "stream", rcl.QoS{Depth: 100}); err != nil {
		return err
	}
	return errors.Join(
		rcl.Subscribe(n.Node, "in", rcl.QoS{}, echo.Publish),
		rcl.ServeTrigger(n.Node, "succeed", func() (string, error) { return "done", nil }),
		rcl.ServeTrigger(n.Node, "fail", func() (string, error) { return "", errors.New("cannot") }),
		rcl.ServeTrigger(n.Node, "panic", func() (string, error) { panic("a bug") }),
		rcl.ServeTrigger(n.Node, "flood_log", func() (string, error) {
			for range 500 {
				n.Infof("%s", strings.Repeat("x", 1000))
			}
			return "", nil
		}),
		n.PublishStatic(msg.TransformStamped{Header: msg.Header{FrameID: "base_link"}, ChildFrameID: n.Frame("probe"), Rotation: msg.FromYaw(0)}),
	)
}

func (p *probe) Run(ctx context.Context) error {
	p.n.Debugf("a detail")
	p.n.Infof("%s", "running at 100%s")
	var ticks <-chan time.Time
	if p.period > 0 {
		ticks = time.Tick(p.period)
	}
	frame := msg.ChirpFrame{IQ: make([]int16, 16*2*224)}
	for {
		select {
		case <-ticks:
			frame.FirstIndex = p.sent.Add(1)
			p.stream.Publish(&frame)
		case <-ctx.Done():
			p.n.Infof("stopping")
			if p.farewell == "" {
				return ctx.Err()
			}
			time.Sleep(200 * time.Millisecond) // as a plate takes time to stop
			return os.WriteFile(p.farewell, nil, 0o644)
		}
	}
}

func main() {
	node.Main("probe", "A node for tests.", &probe{low: 1, high: 2, count: 3, colour: "red", gains: []float64{1, 0.5}})
}
