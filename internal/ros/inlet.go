//go:build ros

package ros

// #include "shim.h"
import "C"

import (
	"fmt"
	"runtime/debug"
	"strings"
	"time"
	"unsafe"

	"rosar/internal/msg"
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
	in := &inlet{name: topic, handle: func(data []byte) error {
		if err := msg.Decode(m, data); err != nil {
			return err
		}
		receive(m)
		return nil
	}}
	err := n.listen(in, func(name *C.char) error {
		support, err := typeSupport("message", m.TypeName())
		if err != nil {
			return err
		}
		return asError(C.shim_subscription_init(in.c, n.c, support, name, qos.c()))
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
	in := &inlet{name: name}
	in.handle = func(data []byte) error {
		request, response := Request(new(Q)), Response(new(R))
		if err := msg.Decode(request, data); err != nil {
			return err
		}
		answer(request, response)
		data = msg.Append(nil, response)
		return asError(C.shim_respond(in.c, (*C.uint8_t)(&data[0]), C.size_t(len(data))))
	}
	service := strings.TrimSuffix(Request(nil).TypeName(), "_Request")
	err := n.listen(in, func(name *C.char) error {
		support, err := typeSupport("service", service)
		if err != nil {
			return err
		}
		if err := in.prepare(&in.c.request, Request(nil).TypeName()); err != nil {
			return err
		}
		if err := in.prepare(&in.c.response, Response(nil).TypeName()); err != nil {
			return err
		}
		return asError(C.shim_service_init(in.c, n.c, support, name, serviceDepth))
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

// inlet is a subscription or a service.
type inlet struct {
	n       *Node
	c       *C.shim_inlet
	name    string
	handle  func(data []byte) error
	destroy []func()
	done    chan struct{}
}

// prepare creates a service's request or response in C form, which is the only
// one that rcl takes for them.
func (in *inlet) prepare(half *C.shim_half, typeName string) error {
	support, err := typeSupport("message", typeName)
	if err != nil {
		return err
	}
	create, err := symbol(typeName, "rosidl_generator_c", "%s__create")
	if err != nil {
		return err
	}
	destroy, err := symbol(typeName, "rosidl_generator_c", "%s__destroy")
	if err != nil {
		return err
	}
	half._type, half.message = (*C.rosidl_message_type_support_t)(support), C.shim_call(create)
	in.destroy = append(in.destroy, func() { C.shim_destroy(destroy, half.message) })
	return nil
}

func (n *Node) listen(in *inlet, create func(name *C.char) error) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closed {
		return ErrClosed
	}
	var mem arena
	defer mem.free()
	in.n, in.c, in.done = n, allocate[C.shim_inlet](), make(chan struct{})
	if err := create(mem.text(in.name)); err != nil {
		_ = in.free() // it may object to the parts that were never made
		return err
	}
	n.inlets = append(n.inlets, in)
	go in.run()
	return nil
}

func (in *inlet) run() {
	defer close(in.done)
	defer func() {
		if r := recover(); r != nil {
			select {
			case in.n.failed <- fmt.Errorf("panic while handling %s: %v\n%s", in.name, r, debug.Stack()):
			default:
			}
		}
	}()
	select {
	case <-in.n.started:
	case <-in.n.closing:
		return
	}
	var complaints throttle
	var stopped C.bool
	for {
		var pause time.Duration
		err := asError(C.shim_next(in.c, &stopped))
		switch {
		case bool(stopped):
			return
		case err == nil:
			err = in.handle(unsafe.Slice((*byte)(in.c.taken.buffer), in.c.taken.buffer_length))
		default:
			pause = 100 * time.Millisecond // a lasting failure must not spin
		}
		if err != nil && complaints.allow() {
			in.n.Warnf("%s: %v", in.name, err)
		}
		time.Sleep(pause)
		select {
		case <-in.n.closing:
			return
		default:
		}
	}
}

func (in *inlet) close() error {
	if err := asError(C.shim_interrupt(in.c)); err != nil {
		return err
	}
	<-in.done
	return in.free()
}

func (in *inlet) free() error {
	err := asError(C.shim_inlet_fini(in.c, in.n.c))
	for _, destroy := range in.destroy {
		destroy()
	}
	C.free(unsafe.Pointer(in.c))
	return err
}
