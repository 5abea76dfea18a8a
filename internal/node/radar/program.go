//go:build ros

package radar

import (
	"context"
	"errors"
	"sync/atomic"

	"rosar/internal/health"
	"rosar/internal/msg"
	"rosar/internal/node"
	"rosar/internal/param"
	"rosar/internal/radar"
	"rosar/internal/ros"
	"rosar/internal/sweep"
)

const (
	// chirpDepth holds eight seconds of blocks. On a lossy network Fast DDS may
	// wait for its next heartbeat, three seconds, before it repairs one.
	chirpDepth = 400
	angleDepth = 100
)

// Program is the node.
type Program struct {
	opts   radar.Options
	frames Frames
	driver *radar.Driver

	chirps *ros.Publisher[*msg.ChirpFrame]
	info   *ros.Publisher[*msg.RadarInfo]

	// Each is reused, by one goroutine.
	frame    msg.ChirpFrame
	about    msg.RadarInfo
	readings []sweep.Reading

	badAngles atomic.Int64
}

// New returns the node with its default parameters.
func New() *Program { return &Program{opts: radar.DefaultOptions(), frames: DefaultFrames()} }

// Declare implements node.Program.
func (p *Program) Declare(set *param.Set) {
	p.opts.Declare(set)
	p.frames.Declare(set)
}

// Setup implements node.Program.
func (p *Program) Setup(n *node.Node) (err error) {
	if p.driver, err = radar.New(p.opts); err != nil {
		return err
	}
	config, setup := p.driver.Config(), p.driver.Setup()
	for _, advice := range config.CheckFor(config.Platform()) {
		n.Warnf("%s: %s", config.Name, advice)
	}
	if n.SimTime() {
		n.Warnf("use_sim_time is set, but a radar's chirps are stamped by the wall clock")
	}
	p.about.SetSetup(setup)
	p.about.Config = config.Text()
	p.about.Header.FrameID, p.frame.Header.FrameID = n.Frame(p.frames.Base), n.Frame(p.frames.Base)

	if p.chirps, err = ros.NewPublisher[*msg.ChirpFrame](n.Node, "radar/chirps", ros.QoS{Depth: chirpDepth}); err != nil {
		return err
	}
	if p.info, err = ros.NewPublisher[*msg.RadarInfo](n.Node, "radar/info", ros.Latched); err != nil {
		return err
	}
	n.Diagnose(p.driver.Status)
	n.Diagnose(p.topicStatus())
	return errors.Join(
		ros.Subscribe(n.Node, "encoder/angle", ros.QoS{Depth: angleDepth}, p.takeAngles),
		n.PublishStatic(msg.TransformStamped{
			Header: msg.Header{FrameID: n.Frame(p.frames.Plate)}, ChildFrameID: n.Frame(p.frames.Antenna),
			Translation: msg.Vector3{X: setup.Rig.Radius}, Rotation: msg.FromYaw(0),
		}),
	)
}

// Run implements node.Program.
func (p *Program) Run(ctx context.Context) error {
	p.driver.Run(ctx, p)
	return nil
}

// Started implements radar.Sink.
func (p *Program) Started(stamp int64) {
	p.about.Header.Stamp = stamp
	p.info.Publish(&p.about)
}

// Block implements radar.Sink.
func (p *Program) Block(b *sweep.Block, firstIndex uint64) {
	p.frame.SetBlock(b)
	p.frame.FirstIndex = firstIndex
	p.chirps.Publish(&p.frame)
}

func (p *Program) takeAngles(m *msg.AngleSamples) {
	readings, err := m.AppendReadings(p.readings[:0])
	if err != nil {
		p.badAngles.Add(1)
		return
	}
	p.readings = readings
	p.driver.AddAngles(readings)
}

// topicStatus returns a reporter that warns of what happened since its last call.
func (p *Program) topicStatus() func() []health.Status {
	var lastDropped uint64
	var lastBad int64
	return func() []health.Status {
		dropped, bad := p.chirps.Dropped(), p.badAngles.Load()
		s := health.Status{Part: "topics", Message: "publishing " + p.chirps.Topic(), Values: []health.Value{
			health.Count("subscribers", p.chirps.Subscribers()),
			health.Count("dropped_messages", dropped),
			health.Count("malformed_angle_messages", bad),
		}}
		if dropped != lastDropped {
			s.Raise(health.Warn, "the middleware is not keeping up, so the oldest chirps are dropped; look for a hung subscriber or a slow network")
		}
		if bad != lastBad {
			s.Raise(health.Warn, "messages on encoder/angle are malformed; each needs one time for each angle")
		}
		lastDropped, lastBad = dropped, bad
		return []health.Status{s}
	}
}
