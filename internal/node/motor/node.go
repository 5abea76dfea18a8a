//go:build ros

package motor

import (
	"context"
	"errors"
	"fmt"

	"rosar/internal/health"
	"rosar/internal/motor"
	"rosar/internal/msg"
	"rosar/internal/node"
	"rosar/internal/param"
	"rosar/internal/ros"
	"rosar/internal/sweep"
	"rosar/internal/tally"
)

// Program implements node.Program.
type Program struct {
	opts  motor.Options
	frame string

	node       *node.Node
	controller *motor.Controller
	states     *ros.Publisher[*msg.MotorState]
	sheet      tally.Sheet
}

// New returns the node with its default parameters.
func New() *Program { return &Program{opts: motor.DefaultOptions(), frame: "radar_base"} }

// Declare implements node.Program.
func (p *Program) Declare(set *param.Set) {
	p.opts.Declare(set)
	set.String(&p.frame, "base_frame", "Frame on the axis that does not turn.")
}

// Setup implements node.Program.
func (p *Program) Setup(n *node.Node) (err error) {
	p.node = n
	if p.controller, err = motor.New(p.opts); err != nil {
		return err
	}
	if p.states, err = ros.NewPublisher[*msg.MotorState](n.Node, "motor/state", ros.QoS{Depth: 50}); err != nil {
		return err
	}
	n.Params.OnChange(func() error { return p.controller.SetRPM(p.opts.RPM) })
	n.Diagnose(p.status)
	return errors.Join(
		ros.Subscribe(n.Node, "encoder/angle", ros.QoS{Depth: 100}, p.observer()),
		ros.ServeTrigger(n.Node, "motor/start", func() (string, error) {
			if err := p.controller.Start(); err != nil {
				return "", err
			}
			return fmt.Sprintf("started: the target is %g RPM", p.controller.State().TargetRPM), nil
		}),
		ros.ServeTrigger(n.Node, "motor/stop", func() (string, error) {
			if err := p.controller.Stop(); err != nil {
				return "", err
			}
			return p.controller.State().Phase.String(), nil
		}),
	)
}

func (p *Program) observer() func(*msg.AngleSamples) {
	malformed := p.sheet.Counter("malformed_messages", "encoder/angle carries malformed messages (who else publishes it?)")
	var readings []sweep.Reading
	return func(m *msg.AngleSamples) {
		var err error
		if readings, err = m.AppendReadings(readings[:0]); err != nil {
			malformed.Add()
			return
		}
		p.controller.Observe(readings, m.Measured)
	}
}

func (p *Program) status() []health.Status {
	s := p.controller.Status()
	s.Values = append(s.Values, health.Count("dropped_messages", p.states.Dropped()))
	p.sheet.Report(&s)
	return []health.Status{s}
}

// Run implements node.Program.
func (p *Program) Run(ctx context.Context) error {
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
