//go:build ros

// Command radar_driver is the ROS 2 node that runs the radar: it connects a radar.Driver to
// radar/chirps, radar/info, encoder/angle, /tf_static and /diagnostics.
package main

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"rosar/internal/device/radar"
	"rosar/internal/diag"
	"rosar/internal/param"
	"rosar/internal/ros/msg"
	"rosar/internal/ros/node"
	"rosar/internal/ros/rcl"
	"rosar/internal/sar/sweep"
)

func main() {
	node.UseOneProcessor()
	node.Main("radar_driver", "Runs an IWR6843ISK and publishes its chirps with their times and angles.", newProgram())
}

const (
	// chirpDepth holds eight seconds of blocks. On a lossy network Fast DDS may
	// wait for its next heartbeat, three seconds, before it repairs one.
	chirpDepth = 400
	angleDepth = 100
)

// program is the node.
type program struct {
	opts   radar.Options
	frames Frames
	driver *radar.Driver

	chirps *rcl.Publisher[*msg.ChirpFrame]
	info   *rcl.Publisher[*msg.RadarInfo]

	// Each is reused, by one goroutine.
	frame    msg.ChirpFrame
	about    msg.RadarInfo
	informed time.Time // when about was last published
	readings []sweep.Reading

	badAngles atomic.Int64
}

func newProgram() *program { return &program{opts: radar.DefaultOptions(), frames: DefaultFrames()} }

// Declare implements node.Program.
func (p *program) Declare(set *param.Set) {
	p.opts.Declare(set)
	p.frames.Declare(set)
}

// Setup implements node.Program.
func (p *program) Setup(n *node.Node) (err error) {
	p.driver, err = radar.New(p.opts)
	if err != nil {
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

	p.chirps, err = rcl.NewPublisher[*msg.ChirpFrame](n.Node, "radar/chirps", rcl.QoS{Depth: chirpDepth})
	if err != nil {
		return err
	}
	p.info, err = rcl.NewPublisher[*msg.RadarInfo](n.Node, "radar/info", rcl.Latched)
	if err != nil {
		return err
	}
	n.Diagnose(p.driver.Status)
	n.Diagnose(p.topicStatus())
	return errors.Join(
		rcl.Subscribe(n.Node, "encoder/angle", rcl.QoS{Depth: angleDepth}, p.takeAngles),
		n.PublishStatic(msg.TransformStamped{
			Header: msg.Header{FrameID: n.Frame(p.frames.Plate)}, ChildFrameID: n.Frame(p.frames.Antenna),
			Translation: msg.Vector3{X: setup.Rig.Radius}, Rotation: msg.FromYaw(0),
		}),
	)
}

// Run implements node.Program.
func (p *program) Run(ctx context.Context) error {
	p.driver.Run(ctx, p)
	return nil
}

// Started implements radar.Sink.
func (p *program) Started(stamp int64) {
	p.about.Header.Stamp = stamp
	p.inform()
}

func (p *program) inform() {
	p.informed = time.Now()
	p.info.Publish(&p.about)
}

// Block implements radar.Sink.
func (p *program) Block(b *sweep.Block, firstIndex uint64) {
	p.frame.SetBlock(b)
	p.frame.FirstIndex = firstIndex
	p.chirps.Publish(&p.frame)
	if time.Since(p.informed) >= msg.InfoPeriod {
		p.inform()
	}
}

func (p *program) takeAngles(m *msg.AngleSamples) {
	readings, err := m.AppendReadings(p.readings[:0])
	if err != nil {
		p.badAngles.Add(1)
		return
	}
	p.readings = readings
	p.driver.AddAngles(readings)
}

// topicStatus returns a reporter that warns of what happened since its last call.
func (p *program) topicStatus() func() []diag.Status {
	var lastDropped uint64
	var lastBad int64
	return func() []diag.Status {
		dropped, bad := p.chirps.Dropped(), p.badAngles.Load()
		s := diag.Status{Part: "topics", Message: "publishing " + p.chirps.Topic(), Values: []diag.Value{
			diag.Count("subscribers", p.chirps.Subscribers()),
			diag.Count("dropped_messages", dropped),
			diag.Count("malformed_angle_messages", bad),
		}}
		if dropped != lastDropped {
			s.Raise(diag.Warn, "the middleware is not keeping up, so the oldest chirps are dropped; look for a hung subscriber or a slow network")
		}
		if bad != lastBad {
			s.Raise(diag.Warn, "messages on encoder/angle are malformed; each needs one time for each angle")
		}
		lastDropped, lastBad = dropped, bad
		return []diag.Status{s}
	}
}
