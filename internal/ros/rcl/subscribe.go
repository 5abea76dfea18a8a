//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"strings"

	"rosar/internal/ros/msg"
)

// Pointer is satisfied by *T for a message type T.
type Pointer[T any] interface {
	*T
	msg.Message
}

// Subscribe calls receive for each message on a topic, in order, until the node
// is closed. The message and its slices are reused for the next call. While
// receive runs, up to the QoS's depth of messages wait in the middleware.
func Subscribe[T any, M Pointer[T]](n *Node, topic string, qos QoS, receive func(M)) error {
	m := M(new(T))
	s := &subscription{name: topic, handle: func(data []byte) error {
		if err := msg.Decode(m, data); err != nil {
			return err
		}
		receive(m)
		return nil
	}}
	err := n.listen(s, func(name *C.char) error {
		support, err := typeSupport("message", m.TypeName())
		if err != nil {
			return err
		}
		if err := asError(C.shim_subscription_init(s.c, n.c, support, name, qos.c())); err != nil {
			return err
		}
		return s.watch()
	})
	if err != nil {
		return fmt.Errorf("cannot subscribe to %s: %w", topic, err)
	}
	return nil
}

// serviceDepth is how many requests may wait, as in rmw_qos_profile_parameters.
const serviceDepth = 1000

// Serve offers a service until the node is closed. For each request in turn,
// answer fills in an empty response.
func Serve[Q, R any, Request Pointer[Q], Response Pointer[R]](n *Node, name string, answer func(Request, Response)) error {
	s := &subscription{name: name}
	s.handle = func(data []byte) error {
		request, response := Request(new(Q)), Response(new(R))
		if err := msg.Decode(request, data); err != nil {
			return err
		}
		answer(request, response)
		data = msg.Append(nil, response)
		return asError(C.shim_respond(s.c, (*C.uint8_t)(&data[0]), C.size_t(len(data))))
	}
	service := strings.TrimSuffix(Request(nil).TypeName(), "_Request")
	err := n.listen(s, func(name *C.char) error {
		support, err := typeSupport("service", service)
		if err != nil {
			return err
		}
		if err := s.prepare(&s.c.request, Request(nil).TypeName()); err != nil {
			return err
		}
		if err := s.prepare(&s.c.response, Response(nil).TypeName()); err != nil {
			return err
		}
		return asError(C.shim_service_init(s.c, n.c, support, name, serviceDepth))
	})
	if err != nil {
		return fmt.Errorf("cannot offer the service %s: %w", name, err)
	}
	return nil
}

// ServeTrigger offers a std_srvs/Trigger. The caller gets success and act's
// message, or failure and its error.
func ServeTrigger(n *Node, name string, act func() (message string, err error)) error {
	return Serve(n, name, func(_ *msg.TriggerRequest, response *msg.TriggerResponse) {
		message, err := act()
		if err != nil {
			message = err.Error()
		}
		response.Success, response.Message = err == nil, message
	})
}
