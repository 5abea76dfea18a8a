//go:build ros

package node

import (
	"errors"
	"math"
	"slices"
	"strings"
	"sync"

	"rosar/internal/param"
	"rosar/internal/ros/msg"
	"rosar/internal/ros/rcl"
)

// parameterServer answers the six standard services from a node's Set.
type parameterServer struct {
	n      *Node
	events *rcl.Publisher[*msg.ParameterEvent]
	mu     sync.Mutex // keeps events in the order of their changes
}

func (n *Node) serveParameters() error {
	events, err := rcl.NewPublisher[*msg.ParameterEvent](n.Node, "/parameter_events", rcl.QoS{Depth: 1000})
	if err != nil {
		return err
	}
	s := &parameterServer{n: n, events: events}
	declared := msg.ParameterEvent{Stamp: n.Now(), Node: n.FullName()}
	for _, d := range n.Params.List() {
		declared.New = append(declared.New, msg.Parameter{Name: d.Name, Value: s.value(d.Name)})
	}
	events.Publish(&declared)
	return errors.Join(
		rcl.Serve(n.Node, "~/describe_parameters", s.describe),
		rcl.Serve(n.Node, "~/get_parameter_types", s.types),
		rcl.Serve(n.Node, "~/get_parameters", s.get),
		rcl.Serve(n.Node, "~/list_parameters", s.list),
		rcl.Serve(n.Node, "~/set_parameters", s.set),
		rcl.Serve(n.Node, "~/set_parameters_atomically", s.setAtomically),
	)
}

// value returns a parameter's value, of type "not set" for an unknown name.
func (s *parameterServer) value(name string) msg.ParameterValue {
	v, _ := s.n.Params.Get(name)
	return msg.ParameterValue{Type: uint8(v.Type), Bool: v.Bool, Integer: v.Int, Double: v.Float, String: v.Text, Doubles: v.Floats}
}

func (s *parameterServer) get(q *msg.GetParametersRequest, r *msg.GetParametersResponse) {
	for _, name := range q.Names {
		r.Values = append(r.Values, s.value(name))
	}
}

func (s *parameterServer) types(q *msg.GetParameterTypesRequest, r *msg.GetParameterTypesResponse) {
	for _, name := range q.Names {
		r.Types = append(r.Types, s.value(name).Type)
	}
}

func (s *parameterServer) describe(q *msg.DescribeParametersRequest, r *msg.DescribeParametersResponse) {
	for _, name := range q.Names {
		d, known := s.n.Params.Describe(name)
		out := msg.ParameterDescriptor{Name: name, Type: uint8(d.Default.Type), Description: d.Description, ReadOnly: known && !d.Live}
		switch {
		case d.Ranged && d.Default.Type == param.TypeFloat:
			out.FloatingPointRange = []msg.FloatingPointRange{{From: d.Min, To: d.Max}}
		case d.Ranged && d.Default.Type == param.TypeInt:
			const limit = 1 << 62
			out.IntegerRange = []msg.IntegerRange{{From: int64(math.Ceil(max(d.Min, -limit))), To: int64(min(d.Max, limit)), Step: 1}}
		default:
			out.AdditionalConstraints = d.Constraint()
		}
		r.Descriptors = append(r.Descriptors, out)
	}
}

func (s *parameterServer) list(q *msg.ListParametersRequest, r *msg.ListParametersResponse) {
	shallow := func(name string) bool { return q.Depth == 0 || uint64(strings.Count(name, ".")) < q.Depth }
	for _, d := range s.n.Params.List() {
		wanted := len(q.Prefixes) == 0 && shallow(d.Name) || slices.ContainsFunc(q.Prefixes, func(prefix string) bool {
			rest, below := strings.CutPrefix(d.Name, prefix+".")
			return d.Name == prefix || below && shallow(rest)
		})
		if !wanted {
			continue
		}
		r.Names = append(r.Names, d.Name)
		if dot := strings.LastIndex(d.Name, "."); dot >= 0 && !slices.Contains(r.Prefixes, d.Name[:dot]) {
			r.Prefixes = append(r.Prefixes, d.Name[:dot])
		}
	}
}

func (s *parameterServer) set(q *msg.SetParametersRequest, r *msg.SetParametersResponse) {
	for _, p := range q.Parameters {
		r.Results = append(r.Results, s.update(p))
	}
}

func (s *parameterServer) setAtomically(q *msg.SetParametersAtomicallyRequest, r *msg.SetParametersAtomicallyResponse) {
	r.Result = s.update(q.Parameters...)
}

func (s *parameterServer) update(parameters ...msg.Parameter) msg.SetParametersResult {
	s.mu.Lock()
	defer s.mu.Unlock()
	changes := make([]param.Change, len(parameters))
	for i, p := range parameters {
		changes[i] = param.Change{Name: p.Name, Value: fromROS(p.Value)}
	}
	if err := s.n.Params.Update(changes...); err != nil {
		return msg.SetParametersResult{Reason: err.Error()}
	}
	event := msg.ParameterEvent{Stamp: s.n.Now(), Node: s.n.FullName()}
	for _, p := range parameters {
		event.Changed = append(event.Changed, msg.Parameter{Name: p.Name, Value: s.value(p.Name)})
	}
	s.events.Publish(&event)
	return msg.SetParametersResult{Successful: true}
}

func fromROS(v msg.ParameterValue) param.Value {
	const integerArray = 7
	out := param.Value{Type: param.Type(v.Type)}
	switch out.Type {
	case param.TypeBool:
		out.Bool = v.Bool
	case param.TypeInt:
		out.Int = v.Integer
	case param.TypeFloat:
		out.Float = v.Double
	case param.TypeString:
		out.Text = v.String
	case param.TypeFloats:
		out.Floats = v.Doubles
	case integerArray:
		out.Type = param.TypeFloats
		for _, n := range v.Integers {
			out.Floats = append(out.Floats, float64(n))
		}
	}
	return out
}
