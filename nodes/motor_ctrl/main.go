//go:build ros

// Command motor_ctrl is the ROS 2 node that turns the plate. It wires a controller from
// rosar/internal/device/motor to motor/state, motor/start, motor/stop, encoder/angle
// and the parameter rpm.
package main

import (
	"context"
	"errors"
	"fmt"

	"rosar/internal/device/motor"
	"rosar/internal/diag"
	"rosar/internal/param"
	"rosar/internal/ros/msg"
	"rosar/internal/ros/node"
	"rosar/internal/ros/rcl"
	"rosar/internal/sar/sweep"
)

func main() {
	node.UseOneProcessor()
	node.Main("motor_ctrl", "Turns the plate on motor/start, and stops it on motor/stop, on a fault and on exit.", newProgram())
}

// program implements node.Program.
type program struct {
	opts  motor.Options
	frame string

	node       *node.Node
	controller *motor.Controller
	states     *rcl.Publisher[*msg.MotorState]
	counters   diag.Counters
}

func newProgram() *program { return &program{opts: motor.DefaultOptions(), frame: "radar_base"} }

// Attended implements node.Attended.
func (*program) Attended() {}

// Declare implements node.Program.
func (p *program) Declare(set *param.Set) {
	p.opts.Declare(set)
	set.String(&p.frame, "base_frame", "Frame on the axis that does not turn.")
}

// Setup implements node.Program.
func (p *program) Setup(n *node.Node) (err error) {
	p.node = n
	p.controller, err = motor.New(p.opts)
	if err != nil {
		return err
	}
	p.states, err = rcl.NewPublisher[*msg.MotorState](n.Node, "motor/state", rcl.QoS{Depth: 50})
	if err != nil {
		return err
	}
	n.Params.OnChange(func() error { return p.controller.SetRPM(p.opts.RPM) })
	n.Diagnose(p.status)
	return errors.Join(
		rcl.Subscribe(n.Node, "encoder/angle", rcl.QoS{Depth: 100}, p.observer()),
		rcl.ServeTrigger(n.Node, "motor/start", func() (string, error) {
			if err := p.controller.Start(); err != nil {
				return "", err
			}
			return fmt.Sprintf("started: the target is %g RPM", p.controller.State().TargetRPM), nil
		}),
		rcl.ServeTrigger(n.Node, "motor/stop", func() (string, error) {
			if err := p.controller.Stop(); err != nil {
				return "", err
			}
			return p.controller.State().Phase.String() + ": the plate is at rest", nil
		}),
	)
}

func (p *program) observer() func(*msg.AngleSamples) {
	malformed := p.counters.Counter("malformed_messages", "encoder/angle carries malformed messages (who else publishes it?)")
	var readings []sweep.Reading
	return func(m *msg.AngleSamples) {
		var err error
		readings, err = m.AppendReadings(readings[:0])
		if err != nil {
			malformed.Add()
			return
		}
		p.controller.Observe(readings, m.Measured)
	}
}

func (p *program) status() []diag.Status {
	s := p.controller.Status()
	s.Values = append(s.Values, diag.Count("dropped_messages", p.states.Dropped()))
	p.counters.Report(&s)
	return []diag.Status{s}
}

// Run implements node.Program.
func (p *program) Run(ctx context.Context) error {
	header := msg.Header{FrameID: p.node.Frame(p.frame)}
	m := msg.MotorState{Header: header, Position: msg.AngleSamples{Header: header}}
	return p.controller.Run(ctx, func(s motor.State) {
		switch before := motor.Phase(m.State); {
		case s.Phase == before:
		case s.Fault == "":
			p.node.Infof("%v, at %.1f RPM", s.Phase, s.DriveRPM)
		case before == motor.Disconnected: // The diagnostics log every other error.
			p.node.Warnf("connected, but %s", s.Fault)
		}
		m.Header.Stamp, m.Position.Header.Stamp = s.Stamp, s.Stamp
		m.State, m.Fault = uint8(s.Phase), s.Fault
		m.TargetRPM, m.DriveRPM, m.MeasuredRPM = s.TargetRPM, s.DriveRPM, s.MeasuredRPM
		m.Position.SetReadings(s.Position)
		p.states.Publish(&m)
	})
}
