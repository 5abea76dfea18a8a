//go:build ros

package encoder

import (
	"context"
	"errors"
	"math"
	"time"

	"rosar/internal/encoder"
	"rosar/internal/health"
	"rosar/internal/msg"
	"rosar/internal/node"
	"rosar/internal/param"
	"rosar/internal/ros"
	"rosar/internal/sweep"
	"rosar/internal/tally"
)

// posePeriod is the least time between two poses on joint_states and /tf. They
// go out with a batch of readings, which makes about 30 a second.
const posePeriod = 25 * time.Millisecond

// Program implements node.Program.
type Program struct {
	opts                         encoder.Options
	baseFrame, plateFrame, joint string

	reader *encoder.Reader // nil without an encoder
	sheet  tally.Sheet

	angles *ros.Publisher[*msg.AngleSamples]
	joints *ros.Publisher[*msg.JointState]
	tf     *ros.Publisher[*msg.TFMessage]

	samples   msg.AngleSamples
	state     msg.JointState
	transform msg.TFMessage
	posed     sweep.Reading
}

// New returns the node with its default parameters.
func New() *Program {
	return &Program{opts: encoder.DefaultOptions(), baseFrame: "radar_base", plateFrame: "radar_plate", joint: "radar_plate_joint"}
}

// Declare implements node.Program.
func (p *Program) Declare(set *param.Set) {
	p.opts.Declare(set)
	set.String(&p.baseFrame, "base_frame", "Frame on the axis that does not turn.")
	set.String(&p.plateFrame, "plate_frame", "Frame that turns with the plate, with +x along the arm.")
	set.String(&p.joint, "joint", "Name of the plate's joint on joint_states.")
}

// Setup implements node.Program.
func (p *Program) Setup(n *node.Node) error {
	if p.baseFrame == "" || p.plateFrame == "" || p.baseFrame == p.plateFrame {
		return errors.New("base_frame and plate_frame must be two different names")
	}
	header := msg.Header{FrameID: n.Frame(p.baseFrame)}
	p.samples = msg.AngleSamples{Header: header, Measured: p.opts.Driver != encoder.Motor}
	p.state = msg.JointState{Name: []string{n.Frame(p.joint)}, Position: []float64{0}, Velocity: []float64{0}}
	p.transform.Transforms = []msg.TransformStamped{{Header: header, ChildFrameID: n.Frame(p.plateFrame)}}

	var errs [3]error
	p.angles, errs[0] = ros.NewPublisher[*msg.AngleSamples](n.Node, "encoder/angle", ros.QoS{Depth: 100})
	p.joints, errs[1] = ros.NewPublisher[*msg.JointState](n.Node, "joint_states", ros.QoS{Depth: 10})
	p.tf, errs[2] = ros.NewPublisher[*msg.TFMessage](n.Node, "/tf", ros.QoS{Depth: 100})
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	status, err := p.connectSource(n)
	if err != nil {
		return err
	}
	n.Diagnose(func() []health.Status {
		s := status()
		s.Values = append(s.Values, health.Count("dropped_messages", p.angles.Dropped()))
		if n.SimTime() {
			s.Raise(health.Warn, "use_sim_time is set, but angles from hardware are stamped with the wall clock")
		}
		p.sheet.Report(&s)
		return []health.Status{s}
	})
	return nil
}

// connectSource prepares whichever source of angles the driver names.
func (p *Program) connectSource(n *node.Node) (status func() health.Status, err error) {
	if p.opts.Driver != encoder.Motor {
		p.reader, err = encoder.NewReader(p.opts)
		return p.reader.Status, err
	}
	relay := encoder.NewRelay(p.opts)
	malformed := p.sheet.Counter("malformed_messages", "")
	var readings []sweep.Reading
	return relay.Status, ros.Subscribe(n.Node, "motor/state", ros.QoS{Depth: 50}, func(m *msg.MotorState) {
		var err error
		if readings, err = m.Position.AppendReadings(readings[:0]); err != nil {
			malformed.Add()
		} else if len(readings) > 0 {
			relay.Convert(readings)
			p.publish(readings)
		}
	})
}

// Run implements node.Program.
func (p *Program) Run(ctx context.Context) error {
	if p.reader != nil {
		p.reader.Run(ctx, p.publish)
	}
	<-ctx.Done()
	return nil
}

func (p *Program) publish(readings []sweep.Reading) {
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
