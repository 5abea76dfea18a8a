//go:build ros

// Command encoder is the ROS 2 node that publishes the plate's angle: the readings of
// rosar/internal/device/encoder, or without an encoder the motor's positions, on
// encoder/angle, joint_states and /tf.
package main

import (
	"context"
	"errors"
	"math"
	"time"

	"rosar/internal/device/encoder"
	"rosar/internal/diag"
	"rosar/internal/param"
	"rosar/internal/ros/msg"
	"rosar/internal/ros/node"
	"rosar/internal/ros/rcl"
	"rosar/internal/sar/sweep"
)

func main() {
	node.UseOneProcessor()
	node.Main("encoder", "Reads the plate's encoder and publishes its angle.", newProgram())
}

// posePeriod is the least time between two poses on joint_states and /tf. They
// go out with a batch of readings, which makes about 30 a second.
const posePeriod = 25 * time.Millisecond

// program implements node.Program.
type program struct {
	opts                         encoder.Options
	baseFrame, plateFrame, joint string

	reader   *encoder.Reader // nil without an encoder
	counters diag.Counters

	angles *rcl.Publisher[*msg.AngleSamples]
	joints *rcl.Publisher[*msg.JointState]
	tf     *rcl.Publisher[*msg.TFMessage]

	samples   msg.AngleSamples
	state     msg.JointState
	transform msg.TFMessage
	posed     sweep.Reading
}

func newProgram() *program {
	return &program{opts: encoder.DefaultOptions(), baseFrame: "radar_base", plateFrame: "radar_plate", joint: "radar_plate_joint"}
}

// Declare implements node.Program.
func (p *program) Declare(set *param.Set) {
	p.opts.Declare(set)
	set.String(&p.baseFrame, "base_frame", "Frame on the axis that does not turn.")
	set.String(&p.plateFrame, "plate_frame", "Frame that turns with the plate, with +x along the arm.")
	set.String(&p.joint, "joint", "Name of the plate's joint on joint_states.")
}

// Setup implements node.Program.
func (p *program) Setup(n *node.Node) error {
	if p.baseFrame == "" || p.plateFrame == "" || p.baseFrame == p.plateFrame {
		return errors.New("base_frame and plate_frame must be two different names")
	}
	header := msg.Header{FrameID: n.Frame(p.baseFrame)}
	p.samples = msg.AngleSamples{Header: header, Measured: p.opts.Driver != encoder.Motor}
	p.state = msg.JointState{Name: []string{n.Frame(p.joint)}, Position: []float64{0}, Velocity: []float64{0}}
	p.transform.Transforms = []msg.TransformStamped{{Header: header, ChildFrameID: n.Frame(p.plateFrame)}}

	var errs [3]error
	p.angles, errs[0] = rcl.NewPublisher[*msg.AngleSamples](n.Node, "encoder/angle", rcl.QoS{Depth: 100})
	p.joints, errs[1] = rcl.NewPublisher[*msg.JointState](n.Node, "joint_states", rcl.QoS{Depth: 10})
	p.tf, errs[2] = rcl.NewPublisher[*msg.TFMessage](n.Node, "/tf", rcl.QoS{Depth: 100})
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	status, err := p.connectSource(n)
	if err != nil {
		return err
	}
	n.Diagnose(func() []diag.Status {
		s := status()
		s.Values = append(s.Values, diag.Count("dropped_messages", p.angles.Dropped()))
		if n.SimTime() {
			s.Raise(diag.Warn, "use_sim_time is set, but angles from hardware are stamped with the wall clock")
		}
		p.counters.Report(&s)
		return []diag.Status{s}
	})
	return nil
}

// connectSource prepares whichever source of angles the driver names.
func (p *program) connectSource(n *node.Node) (status func() diag.Status, err error) {
	if p.opts.Driver != encoder.Motor {
		p.reader, err = encoder.NewReader(p.opts)
		return p.reader.Status, err
	}
	relay := encoder.NewRelay(p.opts)
	malformed := p.counters.Counter("malformed_messages", "")
	var readings []sweep.Reading
	return relay.Status, rcl.Subscribe(n.Node, "motor/state", rcl.QoS{Depth: 50}, func(m *msg.MotorState) {
		var err error
		readings, err = m.Position.AppendReadings(readings[:0])
		if err != nil {
			malformed.Add()
		} else if len(readings) > 0 {
			relay.Convert(readings)
			p.publish(readings)
		}
	})
}

// Run implements node.Program.
func (p *program) Run(ctx context.Context) error {
	if p.reader != nil {
		p.reader.Run(ctx, p.publish)
	}
	<-ctx.Done()
	return nil
}

func (p *program) publish(readings []sweep.Reading) {
	p.samples.SetReadings(readings)
	p.angles.Publish(&p.samples)

	last := readings[len(readings)-1]
	elapsed := time.Duration(last.Time - p.posed.Time)
	if elapsed.Abs() < posePeriod {
		return
	}
	if elapsed > 0 && elapsed <= sweep.MaxReadingGap {
		p.state.Velocity[0] = sweep.Diff(last.Angle, p.posed.Angle) / elapsed.Seconds()
	}
	p.posed = last
	p.state.Header.Stamp, p.state.Position[0] = last.Time, math.Remainder(last.Angle, 2*math.Pi)
	p.joints.Publish(&p.state)
	plate := &p.transform.Transforms[0]
	plate.Header.Stamp, plate.Rotation = last.Time, msg.FromYaw(last.Angle)
	p.tf.Publish(&p.transform)
}
