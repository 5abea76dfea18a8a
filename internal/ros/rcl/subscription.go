//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// subscription takes the messages of a topic, or the requests of a service.
type subscription struct {
	n       *Node
	c       *C.shim_subscription
	name    string
	handle  func(data []byte) error
	destroy []func()
	done    chan struct{}

	arrivals *os.File // an eventfd; nil if the subscription uses its wait set
	count    [8]byte
	found    C.bool
}

// watch lets a subscription sleep in Go's poller. Sleeping in C would make the
// runtime notice the blocked thread and hand its work to another, at every
// message. Not every middleware offers the callback that this needs.
func (s *subscription) watch() error {
	fd, err := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	if err != nil {
		return err
	}
	if !C.shim_notify(s.c, C.int(fd)) {
		return unix.Close(fd)
	}
	s.arrivals = os.NewFile(uintptr(fd), s.name)
	return nil
}

// wait returns when there may be something to take, or the node is closing.
func (s *subscription) wait() error {
	if s.arrivals == nil {
		return asError(C.shim_wait(s.c))
	}
	if _, err := s.arrivals.Read(s.count[:]); !errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	}
	return nil
}

// prepare creates a service's request or response in C form, which is the only
// one that rcl takes for them.
func (s *subscription) prepare(half *C.shim_half, typeName string) error {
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
	s.destroy = append(s.destroy, func() { C.shim_destroy(destroy, half.message) })
	return nil
}

func (n *Node) listen(s *subscription, create func(name *C.char) error) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closed {
		return ErrClosed
	}
	var mem arena
	defer mem.free()
	s.n, s.c, s.done = n, allocate[C.shim_subscription](), make(chan struct{})
	if err := create(mem.text(s.name)); err != nil {
		_ = s.free() // it may object to the parts that were never made
		return err
	}
	n.subscriptions = append(n.subscriptions, s)
	go s.run()
	return nil
}

func (s *subscription) run() {
	defer close(s.done)
	defer func() {
		if r := recover(); r != nil {
			select {
			case s.n.failed <- fmt.Errorf("panic while handling %s: %v\n%s", s.name, r, debug.Stack()):
			default:
			}
		}
	}()
	select {
	case <-s.n.started:
	case <-s.n.closing:
		return
	}
	var complaints throttle
	for {
		select {
		case <-s.n.closing:
			return
		default:
		}
		if err := s.step(); err != nil && complaints.allow() {
			s.n.Warnf("%s: %v", s.name, err)
		}
	}
}

// step handles one message, or waits if there is none.
func (s *subscription) step() error {
	err := asError(C.shim_take(s.c, &s.found))
	if s.found {
		return s.handle(unsafe.Slice((*byte)(s.c.taken.buffer), s.c.taken.buffer_length))
	}
	if err == nil {
		err = s.wait()
	}
	if err != nil {
		time.Sleep(100 * time.Millisecond) // a lasting failure must not spin
	}
	return err
}

func (s *subscription) close() error {
	err := asError(C.shim_interrupt(s.c))
	if err == nil && s.arrivals != nil {
		err = s.arrivals.SetReadDeadline(time.Now())
	}
	if err != nil {
		return err
	}
	<-s.done
	return s.free()
}

func (s *subscription) free() error {
	err := asError(C.shim_subscription_fini(s.c, s.n.c))
	if s.arrivals != nil { // only now is the middleware done with its number
		err = errors.Join(err, s.arrivals.Close())
	}
	for _, destroy := range s.destroy {
		destroy()
	}
	C.free(unsafe.Pointer(s.c))
	return err
}
