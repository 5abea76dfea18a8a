//go:build ros

package rcl

import (
	"sync"
	"sync/atomic"

	"rosar/internal/ros/msg"
)

// queue holds serialised messages for one consumer, and reuses their buffers.
type queue struct {
	waiting chan []byte
	spare   chan []byte
	dropped atomic.Uint64

	mu     sync.Mutex // held by producers
	closed bool
}

func newQueue(size int) *queue {
	// One more buffer may be with the consumer, and one with a producer.
	return &queue{waiting: make(chan []byte, size), spare: make(chan []byte, size+2)}
}

// put adds m, in place of the oldest message if there is no room.
func (q *queue) put(m msg.Message) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed {
		return
	}
	var data []byte
	select {
	case data = <-q.spare:
	default:
	}
	data = msg.Append(data[:0], m)
	if len(q.waiting) == cap(q.waiting) {
		select {
		case oldest := <-q.waiting:
			q.dropped.Add(1)
			q.recycle(oldest)
		default:
		}
	}
	q.waiting <- data
}

func (q *queue) recycle(data []byte) { q.spare <- data }

func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	close(q.waiting)
}
