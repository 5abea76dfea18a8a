//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"unsafe"
)

// ErrClosed is returned for work asked of a closed node.
var ErrClosed = errors.New("ros: the node is closed")

// Node is a ROS node with a context of its own. It is safe for concurrent use.
type Node struct {
	c        *C.shim_node
	fullName string
	log      *logger
	started  chan struct{} // closed when callbacks may run
	start    func()
	closing  chan struct{}
	failed   chan error

	mu            sync.Mutex
	closed        bool
	subscriptions []*subscription
	publishers    []*publisher
}

// opening is held while a node is made, which reads the process's environment.
var opening sync.Mutex

// builtFor returns the name of the distribution whose headers were used, or "".
func builtFor() string { return C.GoString(C.shim_distro()) }

// Open joins the ROS graph. The arguments are a command line without the
// program's name: rcl applies the remappings and log settings that follow
// --ros-args. No callback runs before [Node.Start].
func Open(name string, args []string) (*Node, error) {
	if built, sourced := builtFor(), os.Getenv("ROS_DISTRO"); built != "" && sourced != "" && built != sourced {
		return nil, fmt.Errorf("this program was built for ROS 2 %s, but %s is sourced; build it again, or source %s", built, sourced, built)
	}
	opening.Lock()
	defer opening.Unlock()
	defer offerProfile()()
	var mem arena
	defer mem.free()
	argv := []*C.char{mem.text(name)}
	for _, arg := range args {
		argv = append(argv, mem.text(arg))
	}
	n := &Node{c: allocate[C.shim_node](), started: make(chan struct{}), closing: make(chan struct{}), failed: make(chan error, 1)}
	n.start = sync.OnceFunc(func() { close(n.started) })
	if err := asError(C.shim_node_init(n.c, argv[0], C.int(len(argv)), &argv[0])); err != nil {
		C.free(unsafe.Pointer(n.c))
		return nil, fmt.Errorf("cannot start ROS: %w", err)
	}
	n.fullName = C.GoString(C.rcl_node_get_fully_qualified_name(&n.c.node))
	if err := n.openLog(); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

// FullName returns the node's name after remapping, such as /front/imager.
func (n *Node) FullName() string { return n.fullName }

// Start lets the callbacks of subscriptions and services run, also of those
// added later. Each runs on a goroutine of its own, so different callbacks may
// run at the same time.
func (n *Node) Start() { n.start() }

// Failed delivers the first panic of a callback, as an error. That callback is
// not called again, and the rest of the node goes on working, so that its owner
// can shut down in good order.
func (n *Node) Failed() <-chan error { return n.failed }

// Close waits for running callbacks, sends what is queued and leaves the graph.
// Calling it again is harmless. A callback must not call it.
func (n *Node) Close() error {
	n.mu.Lock()
	again := n.closed
	n.closed = true
	n.mu.Unlock()
	if again {
		return nil
	}
	close(n.closing)
	var err error
	for _, s := range n.subscriptions {
		err = errors.Join(err, s.close())
	}
	n.log.close()
	for _, out := range n.publishers {
		err = errors.Join(err, out.close())
	}
	err = errors.Join(err, asError(C.shim_node_fini(n.c)))
	C.free(unsafe.Pointer(n.c))
	return err
}
