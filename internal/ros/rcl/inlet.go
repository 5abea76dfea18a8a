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

// inlet is a subscription or a service.
type inlet struct {
	n       *Node
	c       *C.shim_inlet
	name    string
	handle  func(data []byte) error
	destroy []func()
	done    chan struct{}

	arrivals *os.File // an eventfd; nil if the inlet uses its wait set
	count    [8]byte
	found    C.bool
}

// watch lets a subscription sleep in Go's poller. Sleeping in C would make the
// runtime notice the blocked thread and hand its work to another, at every
// message. Not every middleware offers the callback that this needs.
func (in *inlet) watch() error {
	fd, err := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	if err != nil {
		return err
	}
	if !C.shim_notify(in.c, C.int(fd)) {
		return unix.Close(fd)
	}
	in.arrivals = os.NewFile(uintptr(fd), in.name)
	return nil
}

// wait returns when there may be something to take, or the node is closing.
func (in *inlet) wait() error {
	if in.arrivals == nil {
		return asError(C.shim_wait(in.c))
	}
	if _, err := in.arrivals.Read(in.count[:]); !errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	}
	return nil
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
	for {
		select {
		case <-in.n.closing:
			return
		default:
		}
		if err := in.step(); err != nil && complaints.allow() {
			in.n.Warnf("%s: %v", in.name, err)
		}
	}
}

// step handles one message, or waits if there is none.
func (in *inlet) step() error {
	err := asError(C.shim_take(in.c, &in.found))
	if in.found {
		return in.handle(unsafe.Slice((*byte)(in.c.taken.buffer), in.c.taken.buffer_length))
	}
	if err == nil {
		err = in.wait()
	}
	if err != nil {
		time.Sleep(100 * time.Millisecond) // a lasting failure must not spin
	}
	return err
}

func (in *inlet) close() error {
	err := asError(C.shim_interrupt(in.c))
	if err == nil && in.arrivals != nil {
		err = in.arrivals.SetReadDeadline(time.Now())
	}
	if err != nil {
		return err
	}
	<-in.done
	return in.free()
}

func (in *inlet) free() error {
	err := asError(C.shim_inlet_fini(in.c, in.n.c))
	if in.arrivals != nil { // only now is the middleware done with its number
		err = errors.Join(err, in.arrivals.Close())
	}
	for _, destroy := range in.destroy {
		destroy()
	}
	C.free(unsafe.Pointer(in.c))
	return err
}
