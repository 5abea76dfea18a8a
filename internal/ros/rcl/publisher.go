//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"rosar/internal/ros/msg"
)

const (
	// minQueue lets a burst through a publisher of small depth.
	minQueue = 4
	// flushTime is how long a closing publisher goes on sending its queue.
	flushTime = time.Second
)

// Publisher sends messages of type M, such as *msg.Image. It is safe for
// concurrent use, and lasts until its node is closed.
type Publisher[M msg.Message] struct{ *outlet }

// NewPublisher advertises a topic. Up to the QoS's depth of messages, and at
// least four, may wait for the middleware.
func NewPublisher[M msg.Message](n *Node, topic string, qos QoS) (*Publisher[M], error) {
	var m M
	out, err := n.advertise(m.TypeName(), topic, qos)
	if err != nil {
		return nil, fmt.Errorf("cannot publish %s: %w", topic, err)
	}
	return &Publisher[M]{out}, nil
}

// Publish queues a copy of m and returns. It never waits for the middleware or
// a subscriber: if the queue is full, the oldest message is dropped. Once warm
// it does not allocate. After the node is closed it does nothing.
func (p *Publisher[M]) Publish(m M) { p.queue.put(m) }

type outlet struct {
	queue  *queue
	topic  string
	done   chan struct{}
	giveUp atomic.Bool

	mu sync.Mutex // guards c against close
	c  *C.rcl_publisher_t
	n  *Node
}

func (n *Node) advertise(typeName, topic string, qos QoS) (*outlet, error) {
	support, err := typeSupport("message", typeName)
	if err != nil {
		return nil, err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closed {
		return nil, ErrClosed
	}
	var mem arena
	defer mem.free()
	out := &outlet{n: n, c: allocate[C.rcl_publisher_t](), queue: newQueue(max(qos.depth(), minQueue)), done: make(chan struct{})}
	if err := asError(C.shim_publisher_init(out.c, n.c, support, mem.text(topic), qos.c())); err != nil {
		C.free(unsafe.Pointer(out.c))
		return nil, err
	}
	out.topic = C.GoString(C.rcl_publisher_get_topic_name(out.c))
	n.outlets = append(n.outlets, out)
	go out.send()
	return out, nil
}

func (o *outlet) send() {
	defer close(o.done)
	var complaints throttle
	for data := range o.queue.waiting {
		if o.giveUp.Load() {
			return
		}
		if err := asError(C.shim_publish(o.c, (*C.uint8_t)(&data[0]), C.size_t(len(data)))); err != nil {
			o.queue.dropped.Add(1)
			if complaints.allow() {
				o.n.Warnf("cannot publish on %s: %v", o.topic, err)
			}
		}
		o.queue.recycle(data)
	}
}

// Topic returns the topic's full name, after remapping.
func (o *outlet) Topic() string { return o.topic }

// Dropped returns how many messages never reached the middleware.
func (o *outlet) Dropped() uint64 { return o.queue.dropped.Load() }

// Subscribers returns the number of matched subscriptions. It asks the
// middleware, so keep it off a path that must not wait.
func (o *outlet) Subscribers() int {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.c == nil {
		return 0
	}
	return int(C.shim_subscribers(o.c))
}

func (o *outlet) close() error {
	o.queue.close()
	deadline := time.AfterFunc(flushTime, func() { o.giveUp.Store(true) })
	<-o.done
	deadline.Stop()
	o.mu.Lock()
	defer o.mu.Unlock()
	err := asError(C.shim_publisher_fini(o.c, o.n.c))
	C.free(unsafe.Pointer(o.c))
	o.c = nil
	return err
}
