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

	"rosar/internal/diag"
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
type Publisher[M msg.Message] struct{ *publisher }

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
func (p *Publisher[M]) Publish(m M) { p.queue.Put(msg.Append(p.queue.Spare()[:0], m)) }

type publisher struct {
	queue   *diag.Queue[[]byte]
	dropped *diag.Counter
	topic   string
	done    chan struct{}
	giveUp  atomic.Bool

	mu sync.Mutex // guards c against close
	c  *C.rcl_publisher_t
	n  *Node
}

func (n *Node) advertise(typeName, topic string, qos QoS) (*publisher, error) {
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
	out := &publisher{n: n, c: allocate[C.rcl_publisher_t](), dropped: new(diag.Counters).Counter("dropped", ""), done: make(chan struct{})}
	out.queue = diag.NewQueue[[]byte](max(qos.depth(), minQueue), out.dropped)
	if err := asError(C.shim_publisher_init(out.c, n.c, support, mem.text(topic), qos.c())); err != nil {
		C.free(unsafe.Pointer(out.c))
		return nil, err
	}
	out.topic = C.GoString(C.rcl_publisher_get_topic_name(out.c))
	n.publishers = append(n.publishers, out)
	go out.send()
	return out, nil
}

func (p *publisher) send() {
	defer close(p.done)
	var complaints throttle
	for data := range p.queue.All {
		if p.giveUp.Load() {
			return
		}
		if err := asError(C.shim_publish(p.c, (*C.uint8_t)(&data[0]), C.size_t(len(data)))); err != nil {
			p.dropped.Add()
			if complaints.allow() {
				p.n.Warnf("cannot publish on %s: %v", p.topic, err)
			}
		}
	}
}

// Topic returns the topic's full name, after remapping.
func (p *publisher) Topic() string { return p.topic }

// Dropped returns how many messages never reached the middleware.
func (p *publisher) Dropped() uint64 { return uint64(p.dropped.Load()) }

// Subscribers returns the number of matched subscriptions. It asks the
// middleware, so keep it off a path that must not wait.
func (p *publisher) Subscribers() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.c == nil {
		return 0
	}
	return int(C.shim_subscribers(p.c))
}

func (p *publisher) close() error {
	p.queue.Close()
	deadline := time.AfterFunc(flushTime, func() { p.giveUp.Store(true) })
	<-p.done
	deadline.Stop()
	p.mu.Lock()
	defer p.mu.Unlock()
	err := asError(C.shim_publisher_fini(p.c, p.n.c))
	C.free(unsafe.Pointer(p.c))
	p.c = nil
	return err
}
