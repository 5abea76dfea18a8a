//go:build ros

package node

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	"rosar/internal/diag"
	"rosar/internal/ros/msg"
	"rosar/internal/ros/rcl"
)

const diagnosticsPeriod = time.Second

// Diagnose adds a source of statuses for /diagnostics. It is called once a
// second from another goroutine. Each change of a part's level is also logged,
// with its message.
func (n *Node) Diagnose(statuses func() []diag.Status) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.reporters = append(n.reporters, statuses)
}

func (n *Node) openDiagnostics() (err error) {
	n.diagnostics, err = rcl.NewPublisher[*msg.DiagnosticArray](n.Node, "/diagnostics", rcl.QoS{})
	return err
}

// report publishes diagnostics until stop is closed, or a source panics.
func (n *Node) report(stop <-chan struct{}) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic in diagnostics: %v\n%s", r, debug.Stack())
		}
	}()
	ticker := time.NewTicker(diagnosticsPeriod)
	defer ticker.Stop()
	levels := map[string]diag.Level{}
	for {
		select {
		case <-stop:
			return nil
		case <-ticker.C:
		}
		n.mu.Lock()
		reporters := n.reporters
		n.mu.Unlock()
		array := msg.DiagnosticArray{Header: msg.Header{Stamp: n.Now()}}
		for _, statuses := range reporters {
			for _, s := range statuses() {
				array.Status = append(array.Status, n.status(s))
				if s.Level != levels[s.Part] {
					levels[s.Part] = s.Level
					n.logStatus(s)
				}
			}
		}
		n.diagnostics.Publish(&array)
	}
}

// status names s after the node with its namespace, since all rigs share the topic.
func (n *Node) status(s diag.Status) msg.DiagnosticStatus {
	out := msg.DiagnosticStatus{
		Level: uint8(s.Level), Name: strings.TrimPrefix(n.FullName(), "/") + ": " + s.Part,
		Message: s.Message, HardwareID: s.Hardware,
	}
	for _, v := range s.Values {
		out.Values = append(out.Values, msg.KeyValue{Key: v.Key, Value: v.Text})
	}
	return out
}

func (n *Node) logStatus(s diag.Status) {
	switch s.Level {
	case diag.OK:
		n.Infof("%s: %s", s.Part, cmp.Or(s.Message, "OK"))
	case diag.Error:
		n.Errorf("%s: %s", s.Part, s.Message)
	default:
		n.Warnf("%s: %s", s.Part, s.Message)
	}
}
